"""Paths and downloads to bytes."""
