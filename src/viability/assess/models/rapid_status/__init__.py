"""The Wild Salmon Policy's rapid status of each stock in each year."""

from viability.assess.models.rapid_status.jobs import rapid_status_jobs

__all__ = ["rapid_status_jobs"]
