"""Each ESU's stocks in one model: its ranking, estimates, risks, smoothed states and review tables."""

from viability.assess.evidence.models.multistock.tables import assess_together

__all__ = ["assess_together"]
