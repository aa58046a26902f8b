"""Might it go? The one risk that leads, and the futures that it is counted from, by `gompertz`."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from viability._settings import Settings
from viability.assess.review.population import Population
from viability.assess.review.priors import Priors
from viability.assess.review.threshold import has_threshold, is_quasi_extinct
from viability.methods import gompertz
from viability.methods.series import Floats, Series
from viability.model.productivity import LARGEST_RISK_MULTIPLE

HORIZONS = (10, 25, 100)
_MOST_TO_LEARN_FROM = 1000


def _history(population: Population) -> slice | None:
    """The last 50 years up to its last count, or None if they hold too few counts."""
    counted = np.flatnonzero(population.is_counted)
    counted = counted[counted > counted.max(initial=0) - ceil(gompertz.HISTORY_YEARS / population.step)]
    return slice(counted[0], counted[-1] + 1) if len(counted) >= gompertz.FEWEST_COUNTS else None


def _series(populations: Sequence[Population]) -> Series:
    spans = [(each, _history(each)) for each in populations]
    counts = [each.positive[span] for each, span in spans]
    errors = np.concatenate([np.zeros(0), *(each.errors[span] for each, span in spans)])
    offsets = np.cumsum([0, *map(len, counts)], dtype=np.int64)
    generations = np.array([each.generation_years for each in populations])
    return Series(
        np.concatenate([np.zeros(0), *counts]),
        offsets,
        generations,
        np.zeros(len(counts)),
        errors=errors if (errors > 0).any() else None,
    )


def learned_risk_prior(populations: Sequence[Population]) -> gompertz.Prior:
    usable = [each for each in populations if _history(each) and (each.counted > 0).any()]
    # Identifiers are hashes, so the lowest are a fair sample.
    return gompertz.learn_prior(
        _series(sorted(usable, key=lambda each: each.names.population_id)[:_MOST_TO_LEARN_FROM])
    )


def futures_of(population: Population, priors: Priors, settings: Settings, n_years: int) -> Floats | None:
    """Its counts by year after its last count, and by path. NaN between a pink salmon line's years."""
    if not _history(population):
        return None
    step = population.step
    (counts,) = gompertz.future_counts(_series([population]), priors.of(population), n_years // step, settings.seed)
    yearly = np.full((n_years, counts.shape[1]), np.nan)
    yearly[step - 1 :: step] = counts
    return yearly


def risks_of(
    populations: Sequence[Population],
    priors: Priors,
    settings: Settings,
    horizons: Sequence[int] = HORIZONS,
) -> Floats:
    """A row for each population, and a column for each horizon, in years from its last count. NaN without a risk."""
    threshold, risks = settings.risk.quasi_extinction_threshold, np.full((len(populations), len(horizons)), np.nan)
    for row, each in enumerate(populations):
        if has_threshold(each, settings) and _history(each):
            steps = np.array([horizons], np.int64) // each.step
            (risks[row],) = gompertz.risks(_series([each]), priors.of(each), threshold, steps, settings.seed)
    risks[[bool(is_quasi_extinct(each, settings)) for each in populations]] = 1
    return risks


def risk_multiple(population: Population, risk_25: float, priors: Priors, settings: Settings) -> float | None:
    """The least factor on all its future counts that makes its 25-year risk acceptable."""
    limit, threshold = settings.risk.acceptable_risk, settings.risk.quasi_extinction_threshold
    if np.isnan(risk_25) or is_quasi_extinct(population, settings):
        return None
    if risk_25 <= limit:
        return 1.0
    series, n_steps = _series([population]), 25 // population.step
    factor = gompertz.least_factor(series, priors.of(population), threshold, n_steps, limit, settings.seed)
    return factor if factor <= LARGEST_RISK_MULTIPLE else None
