"""Settings for the study of wrong delistings and wrong refusals to delist."""

from pydantic import Field

from viability._settings.estimator_study import LifeHistory, Variance
from viability._settings.section import Section


class DelistingStudySettings(Section):
    """How often each rule set passes a simulated stock that is failing, and holds back one that has recovered."""

    life_history: LifeHistory = "spring-chinook"
    """The built-in life table to simulate."""
    counting_variance: Variance = 0.15
    """Variance of the error in log counts."""
    target_share: float | None = Field(None, gt=0, le=10, examples=[0.5])
    """Gives each stock a recovery target, at this share of its last generation's true mean. None unless given."""
    replicates: int = Field(100, ge=5, le=5000)
    """Stocks simulated in each of the four conditions."""
