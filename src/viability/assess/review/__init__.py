"""The review: one answer to each question, for each population and group."""
