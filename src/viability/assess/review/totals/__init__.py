"""The yearly totals of groups and ESUs, and of the populations that share a value in a column of the goals."""
