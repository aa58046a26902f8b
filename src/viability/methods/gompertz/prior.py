"""The weights of the grid, and how they are learned."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viability.methods.gompertz import grid
from viability.methods.gompertz.likelihood import filtered
from viability.methods.series import Floats, Series

FEWEST_COUNTS = 5
_DEFAULT_STOCKS = 10.0  # the default counts as this many stocks, so that no kind of stock is ruled out
_ROUNDS = 15


@dataclass(frozen=True)
class Prior:
    weights: Floats
    """One for each of ``LABELS``. Those of each part add up to 1."""
    n_stocks: int

    @cached_property
    def cells(self) -> Floats:
        return np.asarray(self.weights[grid.PLACES].prod(axis=0))


DEFAULT_PRIOR = Prior(1 / np.repeat(grid.SHAPE, grid.SHAPE), 0)


def learn_prior(series: Series) -> Prior:
    """Empirical Bayes by expectation-maximisation, from the series that have ``FEWEST_COUNTS``."""
    used = series.take(np.flatnonzero(series.total(series.counts > 0) >= FEWEST_COUNTS))
    if not len(used):
        return DEFAULT_PRIOR
    table = np.array([each.likelihood for each in filtered(used)])
    prior = DEFAULT_PRIOR
    for _ in range(_ROUNDS):
        # einsum adds in one order, where a matrix product's order depends on the number of threads.
        cells = prior.cells
        stocks = np.einsum("ic,i->c", table, 1 / np.einsum("ic,c->i", table, cells)) * cells
        seen = np.bincount(grid.PLACES.ravel(), np.tile(stocks, len(grid.SHAPE)))
        prior = Prior((seen + _DEFAULT_STOCKS * DEFAULT_PRIOR.weights) / (len(used) + _DEFAULT_STOCKS), len(used))
    return prior
