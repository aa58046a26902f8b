"""Readings saved as files, which a user can correct and give back."""
