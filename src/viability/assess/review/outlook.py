"""What range to plan for: the outlook, made from each population's own series."""

from dataclasses import dataclass

import numpy as np

from viability._settings import Settings
from viability.assess.futures import HORIZON, LEANS_DOWN, futures_of, usable_history
from viability.assess.review.population import Population
from viability.assess.review.priors import BySpecies
from viability.methods.draws import scramble
from viability.methods.pooled import Prior
from viability.methods.pooled.ahead import last_generation_mean
from viability.methods.series import Floats
from viability.model.identity import generation_size

_PATHS = 12_000


@dataclass(frozen=True)
class Outlook:
    year: int
    low: float
    median: float
    high: float
    leans_down: bool


def usable_counts(population: Population) -> Floats:
    """Its yearly counts from first to last, without the very poor ones, since the forecast cannot weigh counts."""
    is_used = population.is_counted & ~population.is_poor
    years, counts = population.years[is_used], population.counted[is_used]
    yearly = np.full(years[-1] - years[0] + 1 if len(years) else 0, np.nan)
    yearly[years - years[:1]] = counts
    return yearly


def outlook_of(population: Population, priors: BySpecies[Prior], settings: Settings) -> Outlook | None:
    """The 5th, 50th and 95th percentiles of its generation mean ten years on. All get the same random numbers."""
    past = usable_counts(population)
    if not (len(past) and (history := usable_history(past, settings))):
        return None
    year = int(population.years[population.is_counted & ~population.is_poor][-1]) + HORIZON
    if year <= (settings.review.year or 0):
        return None
    size, seeds = generation_size(population.generation_years), scramble(np.array([settings.seed]), 3)
    ((future, leaning),) = futures_of([past], [history], [size], priors.of(population), _PATHS, seeds)
    means = np.sort(last_generation_mean(past, future, size))
    low, median, high = means[[round(level * _PATHS) for level in (0.05, 0.5, 0.95)]].tolist()
    return Outlook(year, low, median, high, leaning < LEANS_DOWN)
