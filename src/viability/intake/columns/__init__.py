"""A table to tidy rows: roles, names, values and errors."""
