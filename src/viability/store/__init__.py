"""The only code that opens DuckDB: migrations, writes and digests. Private: the SQL views are the interface."""
