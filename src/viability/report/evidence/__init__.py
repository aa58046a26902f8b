"""A stored run's evidence in words and tables: other methods and windows, verdicts, curves and what-ifs."""
