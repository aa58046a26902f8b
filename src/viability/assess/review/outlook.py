"""What range to plan for: the outlook, taken from the same futures as the risk."""

from dataclasses import dataclass

import numpy as np

from viability._settings import Settings
from viability.assess.futures import HORIZON, LEANS_DOWN, usable_history
from viability.assess.review.population import Population
from viability.assess.review.priors import Priors
from viability.assess.review.risk import futures_of
from viability.methods.pooled.ahead import last_generation_mean
from viability.methods.series import Floats
from viability.model.identity import generation_size


@dataclass(frozen=True)
class Outlook:
    year: int
    low: float
    median: float
    high: float
    leans_down: bool


def usable_counts(population: Population) -> Floats:
    """Its yearly counts from first to last, without the very poor ones."""
    is_used = population.is_counted & ~population.is_poor
    years, counts = population.years[is_used], population.counted[is_used]
    yearly = np.full(years[-1] - years[0] + 1 if len(years) else 0, np.nan)
    yearly[years - years[:1]] = counts
    return yearly


def outlook_of(population: Population, priors: Priors, settings: Settings) -> Outlook | None:
    """The 5th, 50th and 95th percentiles of its generation mean ten years after its last count."""
    past, year = usable_counts(population), (population.last_year or 0) + HORIZON
    if not (len(past) and usable_history(past, settings)) or year <= (settings.review.year or 0):
        return None
    if (future := futures_of(population, priors, settings, HORIZON)) is None:
        return None
    size = generation_size(population.generation_years)
    means = np.sort(last_generation_mean(past, future, size))
    low, median, high = means[[round(level * len(means)) for level in (0.05, 0.5, 0.95)]].tolist()
    return Outlook(year, low, median, high, bool(median < LEANS_DOWN * past[past >= 0][-size:].mean()))
