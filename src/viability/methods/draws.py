"""Stratified parameter draws, which carry an estimate's uncertainty into its risks.

Each series gets every quantile (j + 1/2) / size exactly once in each dimension. The dimensions
are paired as in a low-discrepancy sequence, turned by an amount that the series' own seed sets.
A few hundred such draws are as steady as a few thousand independent ones.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammaincinv, ndtri

from viability.methods.series import Floats, Ints

_STEPS = (0.0, 0.7548776662466927, 0.5698402909980532)  # inverse powers of the plastic number


@dataclass(frozen=True)
class Draws:
    """Arrays of shape (series, draws)."""

    mu: Floats
    sigma2_process: Floats
    sigma2_nonprocess: Floats

    def pick(self, columns: Ints) -> "Draws":
        """One draw of each series."""
        place = np.arange(len(columns))[:, None], columns[:, None]
        return Draws(self.mu[place], self.sigma2_process[place], self.sigma2_nonprocess[place])

    def take(self, chosen: Ints) -> "Draws":
        """Some series, in rising order."""
        if len(chosen) == len(self.mu):
            return self
        return Draws(self.mu[chosen], self.sigma2_process[chosen], self.sigma2_nonprocess[chosen])


def scramble(seeds: Ints, salt: int) -> Ints:
    """Derive unrelated non-negative integers from seeds (SplitMix64)."""
    mixed = seeds.astype(np.uint64) + np.uint64((salt + 1) * 0x9E3779B97F4A7C15 % 2**64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    mixed >>= np.uint64(1)
    return np.asarray(mixed).view(np.int64)


def _levels(size: int) -> Floats:
    return (np.arange(size) + 0.5) / size


@cache
def _normal_quantiles(size: int) -> Floats:
    return np.asarray(ndtri(_levels(size)))


@cache
def _turned_orders(size: int, dimension: int) -> Ints:
    order = np.argsort(np.argsort(np.arange(size) * _STEPS[dimension] % 1, kind="stable"))
    return np.lib.stride_tricks.sliding_window_view(np.tile(order, 2), size)


@cache
def _chi2_ratios(size: int, df: float) -> Floats:
    ratios: Floats = df / (2 * gammaincinv(df / 2, _levels(size)))
    return ratios


@dataclass(frozen=True)
class Strata:
    """A source of draws in three independent dimensions, 0, 1 and 2."""

    seeds: Ints
    size: int

    def _ranks(self, dimension: int) -> Ints:
        ranks: Ints = _turned_orders(self.size, dimension)[scramble(self.seeds, dimension) % self.size]
        return ranks

    def uniform(self, dimension: int) -> Floats:
        return _levels(self.size)[self._ranks(dimension)]

    def normal(self, dimension: int) -> Floats:
        return _normal_quantiles(self.size)[self._ranks(dimension)]

    def variance_ratio(self, dimension: int, df: Floats) -> Floats:
        """df / chi-squared(df): how far the true variance may be from its estimate."""
        distinct_df, which = np.unique(df, return_inverse=True)
        table = np.array([_chi2_ratios(self.size, float(value)) for value in distinct_df]).reshape(-1)
        ratios: Floats = table[self._ranks(dimension) + self.size * which[:, None]]
        return ratios

    def choice(self, dimension: int, weights: Floats) -> Ints:
        """Column numbers drawn in proportion to each row of weights."""
        cumulative = np.cumsum(weights, axis=1)
        taken = np.rint(cumulative / cumulative[:, -1:] * self.size).astype(np.int64)
        repeats = np.diff(taken, axis=1, prepend=0)
        columns = np.broadcast_to(np.arange(weights.shape[1]), weights.shape)
        ordered = np.repeat(columns.reshape(-1), repeats.reshape(-1)).reshape(-1, self.size)
        return np.take_along_axis(ordered, self._ranks(dimension), axis=1)
