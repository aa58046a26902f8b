"""Agencies' layouts, described in TOML: `definition` (the format), `matching` (which one a grid has), `choosing`
(among rows and series) and `reading` (the table)."""
