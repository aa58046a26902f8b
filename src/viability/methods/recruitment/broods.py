"""From yearly returns to the recruits of each brood."""

import numpy as np

from viability.methods.series import Floats, Series


def wild_run(wild_spawners: Floats, catch: Floats, harvest_rate: Floats, broodstock: Floats) -> tuple[Floats, Floats]:
    """The wild fish that came back before any were caught, and the share caught. NaN where neither figure is known.

    >>> wild_run(np.array([60.0, 50]), np.array([40.0, np.nan]), np.array([np.nan, 0.5]), np.array([np.nan, 10]))
    (array([100., 120.]), array([0.4, 0.5]))
    """
    escaped = wild_spawners + np.nan_to_num(broodstock)
    run = np.where(catch >= 0, escaped + catch, escaped / np.where(harvest_rate < 1, 1 - harvest_rate, np.nan))
    caught = catch / np.where(run > 0, run, np.nan)
    return run, np.where(np.isnan(caught), harvest_rate, caught)


def rebuilt_recruits(series: Series, returns: Floats, age_shares: Floats) -> tuple[Floats, Floats]:
    """Each brood's returns, and the years until its last fish return. NaN where a year's return is unknown.

    ``age_shares`` has a row for each year of return and a column for each age from 1.
    """
    by_age, wait = recruits_by_age(series, returns, age_shares)
    return np.cumsum(by_age, axis=1)[:, -1], wait


def recruits_by_age(series: Series, returns: Floats, age_shares: Floats) -> tuple[Floats, Floats]:
    """The same, with a column for each age."""
    recruits, wait = np.zeros(age_shares.shape), np.full(len(returns), np.nan)
    for age, shares in enumerate(age_shares.T, 1):
        occurs = (series.total(shares > 0) > 0)[series.owner]
        recruits[:, age - 1] = np.where(occurs, series.shifted(returns * shares, age), 0)
        wait[occurs] = age
    return np.where(np.isnan(wait)[:, None], np.nan, recruits), wait
