"""Brood tables, curves, benchmarks, projections and what-ifs, for each stock."""
