"""The Wild Salmon Policy's rapid status of each stock in each year."""

from viability.assess.rapid_status.plan import rapid_status_jobs

__all__ = ["rapid_status_jobs"]
