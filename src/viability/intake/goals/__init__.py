"""A table of goals to one tidy row for each population."""
