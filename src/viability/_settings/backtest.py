"""Settings for backtests."""

from typing import Annotated

from pydantic import Field

from viability._settings.section import Section
from viability._settings.values import Distinct, Share, Years


class BacktestSettings(Section):
    """Forecasts made from earlier years, and compared with what happened."""

    fit_years: int = Field(16, ge=15, le=100)
    """Years fitted."""
    horizon: int = Field(10, ge=1, le=50)
    """Years forecast."""
    step: int = Field(5, ge=1, le=1000)
    """Years between origins, which are the calendar years divisible by this."""
    methods: Annotated[tuple[str, ...], Distinct] = Field(
        ("dennis", "dennis_holmes", "kalman", "kalman_reml", "pooled"), min_length=1
    )
    """The methods to compare. The baselines random_walk and base_rate are always added."""
    thresholds: Annotated[tuple[Share, ...], Distinct] = Field((0.5, 0.25, 0.1, 0.05), min_length=1)
    """Shares of the origin year's count to fall to: 0.1 is a 90% decline."""
    shorter_horizons: Annotated[tuple[Years, ...], Distinct] = (5,)
    """Horizons to report besides the full one. Any beyond it are ignored."""
    paths: int = Field(1000, ge=100, le=20_000)
    """Simulated paths behind each forecast."""
    resamples: int = Field(1000, ge=200, le=10_000)
    """Bootstrap resamples behind each interval on a score."""

    @property
    def horizons(self) -> tuple[int, ...]:
        """Every horizon that is scored, in years, from the shortest to the full one."""
        return (*sorted(years for years in self.shorter_horizons if years < self.horizon), self.horizon)
