"""Agencies' layouts, described in TOML: which one a grid has, and the table that it gives."""
