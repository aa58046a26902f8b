"""Plans: an agency's rules, worked on the review's tables. Nothing here needs the compiled kernels."""
