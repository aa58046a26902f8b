"""Seeded populations whose true growth and risk are known."""
