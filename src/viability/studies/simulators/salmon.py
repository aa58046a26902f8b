"""The stochastic age-structured model of a fish that spawns once.

References
----------
Holmes (2004), Eqs. 4, 5, 20 and 21 and Table 1.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from viability._settings.estimator_study import LifeTable
from viability.methods.series import Floats
from viability.studies.simulators.walk import miscounted

_SETTLING_YEARS = 60
_REMEMBERED_YEARS = 10
# Eq. 5 prints an intercept of 1 - slope. Only 1 + slope leaves survival unchanged at the mean density,
# as the text describes, and gives the paper's growth rates.
_DENSITY_SLOPE = 0.2607
_DENSITY_LIMITS = (0.39, 1.17)


@dataclass(frozen=True)
class Population:
    """True numbers, by stock and year."""

    wild_by_age: Floats
    """Wild-born spawners, with a last axis for each age from 1."""
    hatchery: Floats
    """Hatchery-born spawners."""
    total: Floats
    """Wild-born spawners, and younger fish weighted by their chance of spawning."""

    @property
    def wild(self) -> Floats:
        return np.asarray(self.wild_by_age.sum(axis=2))

    @property
    def age_shares(self) -> Floats:
        """NaN in a year without wild spawners."""
        return self.wild_by_age / np.where(self.wild > 0, self.wild, np.nan)[:, :, None]

    def counted(self, variance: float, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Counts and their wild shares. Wild and hatchery fish are miscounted independently."""
        wild = miscounted(self.wild, variance, random)
        counts = wild + miscounted(self.hatchery, variance, random)
        return counts, wild / np.where(counts > 0, counts, np.nan)


def environment(
    table: LifeTable, n_stocks: int, synchrony: float, random: np.random.Generator
) -> Iterator[tuple[Floats, Floats]]:
    """Each year's multiplier of egg survival, and survival by age and stock."""

    def normal(rows: int = 1) -> Floats:
        shared, own = random.standard_normal((rows, 1)), random.standard_normal((rows, n_stocks))
        return math.sqrt(synchrony) * shared + math.sqrt(1 - synchrony) * own

    def correlated(first: Floats, correlation: float, rows: int = 1) -> Floats:
        return correlation * first + math.sqrt(1 - correlation**2) * normal(rows)

    medians, ocean = np.array(table.survival)[:, None], normal()
    while True:
        eggs, ocean = normal(), correlated(ocean, table.ocean_autocorrelation)
        logs = math.sqrt(table.ocean_variance) * correlated(ocean, math.sqrt(table.ocean_age_correlation), len(medians))
        river = correlated(eggs, table.egg_freshwater_correlation)
        logs[: table.freshwater_years] = math.sqrt(table.freshwater_variance) * river
        yield np.exp(math.sqrt(table.egg_variance) * eggs[0]), np.minimum(medians * np.exp(logs), 1)


def _chances_of_spawning(table: LifeTable) -> Floats:
    """For a fish of each age from 1 that has not yet matured."""
    chances = [0.0]
    for survives, escapes, matures in reversed(list(zip(table.survival, table.escaping, table.maturing, strict=True))):
        chances.append(survives * escapes * (matures + (1 - matures) * chances[-1]))
    return np.array(chances[:0:-1])


class Stocks:
    """The living fish. ``young`` and ``spawners`` are by origin (wild, hatchery), age and stock."""

    def __init__(self, table: LifeTable, n_stocks: int, productivity: Floats | float) -> None:
        self.table, self.productivity = table, productivity
        self.escaping, self.maturing = np.array(table.escaping)[:, None], np.array(table.maturing)[:, None]
        self.young, self.spawners = np.zeros((2, 2, len(table.survival), n_stocks))
        # Starting near the stable ages matters where all fish mature together, as cohorts then never mix.
        growth = (math.fsum(table.returns_by_age.values()) * productivity) ** (1 / table.generation_years)
        alive = np.full(n_stocks, table.young_per_spawner) * productivity / growth
        for age, survives in enumerate(table.survival):
            self.young[0, age] = alive
            alive = alive * survives * self.escaping[age] / growth
            self.spawners[0, age] = alive * self.maturing[age]
            alive = alive * (1 - self.maturing[age])
        self.earlier = np.ones((_REMEMBERED_YEARS, n_stocks))

    def advance(self, egg_luck: Floats, survival: Floats) -> None:
        table, parents = self.table, self.spawners.sum(axis=(0, 1))
        egg_survival = table.egg_survival * egg_luck * self.productivity
        if table.density_dependence:
            density = parents / np.maximum(self.earlier.mean(axis=0), np.finfo(float).tiny)
            egg_survival *= np.clip(1 + _DENSITY_SLOPE * (1 - density), *_DENSITY_LIMITS)
        self.earlier = np.vstack([self.earlier[1:], parents])
        survivors = self.young * (survival * self.escaping)
        self.spawners = survivors * self.maturing
        self.young[:, 1:] = (survivors - self.spawners)[:, :-1]
        self.young[0, 0] = parents * table.prespawning_survival * table.eggs_per_spawner * np.minimum(egg_survival, 1)
        self.young[1, 0] = 0

    def rescale(self, spawners: Floats | float) -> None:
        """Set the level of the last generation's spawners. The model is the same at any scale."""
        last_generation = np.vstack([self.earlier, self.spawners.sum(axis=(0, 1))])[-len(self.maturing) :]
        scale = spawners / last_generation.mean(axis=0)
        self.young, self.spawners, self.earlier = self.young * scale, self.spawners * scale, self.earlier * scale


def simulate_salmon(
    table: LifeTable,
    n_stocks: int,
    n_years: int,
    random: np.random.Generator,
    *,
    start: Floats | float = 1000.0,
    hatchery_input: Floats | float = 0.0,
    perturbed_ages: bool = False,
    productivity: Floats | float = 1.0,
    synchrony: float = 0.0,
) -> Population:
    """Simulate stocks from age structures that earlier years have settled.

    ``hatchery_input`` is the mean yearly release of age-1 fish, as a multiple of what ``start`` spawners produce.
    ``productivity`` multiplies egg survival, and ``synchrony`` correlates the stocks' good and bad years.
    """
    stocks, years = Stocks(table, n_stocks, productivity), environment(table, n_stocks, synchrony, random)
    for _ in range(_SETTLING_YEARS):
        stocks.advance(*next(years))
    stocks.rescale(start)
    if perturbed_ages:
        stocks.young[:, 0] = 0
    wild, (hatchery, total) = np.zeros((n_stocks, n_years, len(table.survival) + 1)), np.zeros((2, n_stocks, n_years))
    chances = _chances_of_spawning(table)[:, None]
    for year in range(n_years):
        stocks.young[1, 0] = random.uniform(0, 2, n_stocks) * hatchery_input * start * table.young_per_spawner
        wild[:, year, 1:], hatchery[:, year] = stocks.spawners[0].T, stocks.spawners[1].sum(axis=0)
        total[:, year] = (stocks.young[0] * chances + stocks.spawners[0]).sum(axis=0)
        stocks.advance(*next(years))
    return Population(wild, hatchery, total)
