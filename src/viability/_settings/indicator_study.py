"""Settings for the study of the decline indicators."""

from typing import Annotated

from pydantic import Field

from viability._settings.section import Section
from viability._settings.values import Distinct, Positive, Share

Variances = Annotated[tuple[Annotated[float, Field(ge=0, le=2)], ...], Distinct, Field(min_length=1)]


class IndicatorStudySettings(Section):
    """How reliably each indicator tells simulated sockeye stocks that truly decline from those that do not."""

    replicates: int = Field(500, ge=20, le=20_000)
    """Stocks simulated in each condition."""
    process_variances: Variances = (0.01, 0.05, 0.1, 0.3, 0.5)
    """Variances of the yearly shocks."""
    counting_variances: Variances = (0.0, 0.05, 0.1, 0.3, 0.5)
    """Variances of the counting error."""
    autocorrelations: Annotated[tuple[Annotated[float, Field(gt=-1, lt=1)], ...], Distinct] = Field(
        (0.0, -0.5, 0.5, 0.75), min_length=1
    )
    """Autocorrelations of the shocks. Every combination of the three lists is a condition; the first is printed."""
    productivity: float = Field(1.0, ge=0.1, le=20)
    """Mean of the Ricker a, the recruits per spawner when spawners are few."""
    productivity_sd: float = Field(0.3, gt=0, le=5)
    """Its standard deviation among stocks."""
    capacity: float = Field(100_000, ge=20_000)
    """1 / b, the spawners that give the most recruits."""
    true_decline: Share = 0.9
    """A stock truly declines if it loses more than this share."""
    weights: Annotated[tuple[Positive, ...], Distinct] = Field((0.2, 0.5, 1.0, 2.0, 5.0), min_length=1)
    """How many times more important it is to avoid a false positive than a false negative."""
