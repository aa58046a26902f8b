"""The Wild Salmon Policy's rapid status of each stock in each year."""

from viability.assess.evidence.models.rapid_status.jobs import rapid_status_jobs

__all__ = ["rapid_status_jobs"]
