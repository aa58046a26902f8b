"""Age-structured stocks whose habitat has a capacity, and their true risk.

References
----------
Beverton and Holt (1957), applied here to the egg survival of Holmes's (2004) model.
"""

import math
from typing import NamedTuple

import numpy as np

from viability._settings.estimator_study import LifeTable
from viability.methods.quasi_extinction import YEARS_RUNNING
from viability.methods.series import Floats
from viability.studies.simulators.salmon import Stocks, environment

RISK_YEARS = 100
RISK_FISH = 50
_FUTURES = 200
_BATCH = 100
_FIRST_LEVEL = 0.2  # in units of the spawners that halve egg survival


class Crowded(NamedTuple):
    by_age: Floats
    """True spawners by stock, year and age from 1."""
    risk: Floats
    """Each stock's chance of quasi-extinction, if its last productivity goes on."""


def simulate_crowded(table: LifeTable, productivities: Floats, sizes: Floats, random: np.random.Generator) -> Crowded:
    """``productivities`` are each year's recruits per spawner when spawners are few.

    Each habitat is scaled so that its stock's last generation averages its entry in ``sizes``.
    """
    table = table.model_copy(update={"density_dependence": False})
    batches = [
        _batch(table, productivities, sizes[start : start + _BATCH], random) for start in range(0, len(sizes), _BATCH)
    ]
    return Crowded(*map(np.concatenate, zip(*batches, strict=True)))


def _batch(table: LifeTable, productivities: Floats, sizes: Floats, random: np.random.Generator) -> Crowded:
    stocks = Stocks(table, len(sizes), 1 / math.fsum(table.returns_by_age.values()))

    def advance(productivity: float, egg_luck: Floats, survival: Floats) -> Floats:
        stocks.advance(egg_luck * productivity / (1 + stocks.spawners.sum(axis=(0, 1))), survival)
        return np.asarray(stocks.spawners[0])

    stocks.young, stocks.spawners = stocks.young * _FIRST_LEVEL, stocks.spawners * _FIRST_LEVEL
    years = environment(table, len(sizes), 0, random)
    by_age = np.zeros((len(sizes), len(productivities), len(table.survival) + 1))
    for year, productivity in enumerate(productivities):
        by_age[:, year, 1:] = advance(productivity, *next(years)).T
    scale = sizes / by_age[:, -round(table.generation_years) :].sum(axis=2).mean(axis=1)

    stocks.young, stocks.spawners, stocks.earlier = (
        np.repeat(fish, _FUTURES, axis=-1) for fish in (stocks.young, stocks.spawners, stocks.earlier)
    )
    threshold = np.repeat(RISK_FISH / scale, _FUTURES)
    years, low_years = environment(table, len(threshold), 0, random), np.zeros(len(threshold))
    for _ in range(RISK_YEARS):
        is_low = advance(productivities[-1], *next(years)).sum(axis=0) <= threshold
        low_years = np.where(is_low | (low_years >= YEARS_RUNNING), low_years + 1, 0)
    return Crowded(by_age * scale[:, None, None], (low_years >= YEARS_RUNNING).reshape(-1, _FUTURES).mean(axis=1))
