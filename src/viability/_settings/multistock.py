"""Settings for the model of several stocks at once, and for the review tables."""

from typing import Annotated, Literal

from pydantic import Field

from viability._settings.section import Section
from viability._settings.values import Distinct, Period

Alternative = Literal[
    "common_drift",
    "no_correlation",
    "step",
    "variances_per_stock",
    "step_per_stock",
    "year_effects",
    "correlation_per_pair",
]


class MultistockSettings(Section):
    """One state-space model for each ESU, and the status-review tables that follow from it."""

    likelihood: Literal["reml", "ml"] = "reml"
    """Where estimates, smoothed states and risks come from: reml, or ml to agree with MARSS."""
    alternatives: Annotated[tuple[Alternative, ...], Distinct] = ("common_drift", "no_correlation", "step")
    """Models to rank. Add step_per_stock, year_effects, or the slow correlation_per_pair and variances_per_stock."""
    step_years: Annotated[tuple[int, ...], Distinct] = (1977, 1998)
    """One step model for each: the drift changes after that year."""
    minimum_counts: int = Field(5, ge=4)
    """Fewest positive counts with which a stock joins the model."""
    paths: int = Field(1000, ge=200, le=50_000)
    """Simulated paths behind each ESU's risks."""
    band_years: int = Field(5, ge=2)
    """Length of the bands in the review tables."""
    band_start: int = 1990
    """The first year of any one band."""
    trend_periods: Annotated[tuple[Period, ...], Distinct] = Field((), examples=[["1990-2005"]])
    """Ranges of years for trends, besides the last 15 of each window."""
    separate_stocks: Annotated[tuple[str, ...], Distinct] = ()
    """Stocks that contain no others, though they look like a dam count or a total. Applies to every sum and mean."""
