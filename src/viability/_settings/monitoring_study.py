"""Settings for the study of how much monitoring is enough."""

from typing import Annotated

from pydantic import Field

from viability._settings.estimator_study import Variance
from viability._settings.section import Section
from viability._settings.values import Distinct, Share, Years


class MonitoringStudySettings(Section):
    """How often the status would detect a decline, by years of counts, counting error and survey frequency."""

    decline: float = Field(0.5, gt=0, le=0.95)
    """The share lost in decline_years. The decline goes on at that rate."""
    decline_years: Years = 10
    """The years in which that share is lost."""
    wanted_power: Share = 0.8
    """The chance of detection that is enough."""
    process_variance: Variance = 0.03
    """Variance of the yearly shocks to log numbers."""
    counting_variance: Variance = 0.15
    """Variance of the error in log counts."""
    years_counted: int = Field(0, ge=0, le=150)
    """Years of counts so far."""
    stock_id: int | None = Field(None, examples=[1234567890])
    """Take the last three from this stock's counts instead, as --stock does."""
    series_years: Annotated[tuple[Annotated[int, Field(ge=2, le=150)], ...], Distinct] = Field(
        (10, 15, 20, 25, 30, 35, 40, 50, 60), min_length=1
    )
    """The lengths of series to try."""
    survey_intervals: Annotated[tuple[Annotated[int, Field(ge=1, le=10)], ...], Distinct] = Field(
        (1, 2, 3), min_length=1
    )
    """Years from one survey to the next. The answer is given for the first."""
    replicates: int = Field(1000, ge=20, le=20_000)
    """Simulated stocks that decline, and as many that do not."""
