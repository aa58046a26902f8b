"""Spawners and recruits: brood tables, curves, their benchmarks and the projection. Plain numpy, with no MCMC."""
