"""Counts and settings to result frames. Private: use ``viability.assess_counts``."""

from viability.assess.plan import assess, check_settings

__all__ = ["assess", "check_settings"]
