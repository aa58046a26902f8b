"""Counts and settings to result frames. Private: use ``viability.assess_counts``."""

from viability.assess.plan import assess
from viability.assess.resolve import resolve_settings

__all__ = ["assess", "resolve_settings"]
