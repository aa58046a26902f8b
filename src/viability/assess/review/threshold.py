"""Is it nearly gone? And whether the threshold for that can be applied to it at all."""

from viability._settings import Settings
from viability.assess.review.population import Population
from viability.model.answers import RUN_OF_YEARS
from viability.model.identity import Basis


def is_always_few(population: Population, settings: Settings) -> bool:
    """Whether it is no salmon, and has never been above a threshold that is only assumed for it."""
    is_number = population.basis != Basis.INDEX and population.is_counted.any()
    has_been_above = (population.counted > settings.risk.quasi_extinction_threshold).any()
    return bool(is_number and not population.is_salmon and settings.risk.assumes_threshold and not has_been_above)


def has_threshold(population: Population, settings: Settings) -> bool:
    return population.basis != Basis.INDEX and not is_always_few(population, settings)


def is_quasi_extinct(population: Population, settings: Settings) -> bool | None:
    """Whether its last four counts, in steps running, were at or under the threshold. None if one is missing."""
    latest = population.counted[-RUN_OF_YEARS:]
    if not has_threshold(population, settings) or (latest >= 0).sum() < RUN_OF_YEARS:
        return None
    return bool((latest <= settings.risk.quasi_extinction_threshold).all())
