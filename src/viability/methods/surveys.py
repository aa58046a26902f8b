"""One population seen by several surveys, each with its own scale and known errors.

The log level is a random walk with drift. The start, the drift and the scales have flat priors, and are integrated out
exactly; the process and the remaining counting error are integrated over a grid.

References
----------
Winker, Pacoureau and Sherley (2020), JARA: Just Another Red-List Assessment, whose priors the two variances have.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from viability.methods.series import Floats, Ints

_SIGMAS, _TAUS = np.geomspace(0.01, 1.5, 40), np.geomspace(0.01, 2.5, 32)
_DRAWS = 2048
_PRIMES = (2, 3, 5, 7, 11, 13)


def _log_gamma_prior(deviations: Floats) -> Floats:
    """Of the log of a standard deviation whose precision is gamma(0.001, 0.001)."""
    return -0.002 * np.log(deviations) - 0.001 / deviations**2


_LOG_PRIOR = (
    _log_gamma_prior(_TAUS)[:, None] + _log_gamma_prior(_SIGMAS) - (np.log(np.maximum(_SIGMAS / 0.5, 1)) / 0.2) ** 2 / 2
).ravel()


@cache
def _normals() -> Floats:
    """Evenly spread points, which need no seed."""
    ranks = np.argsort(np.argsort(np.arange(_DRAWS)[:, None] * np.sqrt(_PRIMES) % 1, axis=0), axis=0)
    return np.asarray(ndtri((ranks + 0.5) / _DRAWS))


@dataclass(frozen=True)
class Sightings:
    """One entry for each positive count of any survey."""

    years: Ints
    """From 0."""
    logs: Floats
    variances: Floats
    """The known part of each one's error."""
    scales: Ints
    """Which scale it is on. The level is on scale 0, and every scale has a count."""
    n_years: int


class Fitted:
    """The posterior of the scales, and of up to six weighted sums of the log level."""

    def __init__(self, seen: Sightings, sums: Floats) -> None:
        """``sums`` has a row of weights for each, with a column for each year."""
        years = np.arange(seen.n_years, dtype=np.float64)
        walk, line = np.minimum.outer(years, years), np.column_stack([np.ones(len(years)), years / len(years)])
        design = np.column_stack([line[seen.years], np.eye(seen.scales.max() + 1)[seen.scales, 1:]])
        self._mean, size = float(seen.logs.mean()), design.shape[1]
        columns = np.column_stack([design, seen.logs - self._mean, walk[seen.years] @ sums.T])
        self._products, log_determinant = _whitened_products(
            columns, walk[np.ix_(seen.years, seen.years)], seen.variances
        )

        information, with_logs = self._products[:, :size, :size], self._products[:, :size, size]
        self._covariance = np.linalg.inv(information)
        self._coefficients = np.einsum("cij,cj->ci", self._covariance, with_logs)
        squares = self._products[:, size, size] - np.einsum("ci,ci->c", self._coefficients, with_logs)
        log_weights = _LOG_PRIOR - (log_determinant + np.linalg.slogdet(information)[1] + squares) / 2
        self._weights = np.exp(log_weights - log_weights.max())
        self._weights /= self._weights.sum()
        self._sums, self._walk_of_sums = sums, sums @ walk @ sums.T
        self._line_of_sums = np.pad(sums @ line, ((0, 0), (0, size - 2)))

    @property
    def log_scales(self) -> Floats:
        return np.append(0, self._weights @ self._coefficients[:, 2:])

    @property
    def remaining_variance(self) -> float:
        return float(self._weights @ np.repeat(_TAUS, len(_SIGMAS)) ** 2)

    def draws(self) -> Floats:
        """A row for each draw of the sums."""
        drawn = np.searchsorted(np.cumsum(self._weights), (np.arange(_DRAWS) + 0.5) / _DRAWS)
        cells, which = np.unique(drawn, return_inverse=True)
        size, process = self._coefficients.shape[1], _SIGMAS[cells % len(_SIGMAS), None, None] ** 2
        of_sums = process * self._products[cells, size + 1 :]
        left = self._line_of_sums - of_sums[:, :, :size]
        means = of_sums[:, :, size] + np.einsum("ckp,cp->ck", left, self._coefficients[cells])
        covariance = process * (self._walk_of_sums - of_sums[:, :, size + 1 :])
        covariance += left @ self._covariance[cells] @ left.transpose(0, 2, 1)
        roots = np.linalg.cholesky(covariance + 1e-8 * np.eye(len(self._sums)))
        noise = np.einsum("dkj,dj->dk", roots[which], _normals()[:, : len(self._sums)])
        return np.asarray(means[which] + noise + self._mean * self._sums.sum(axis=1))


def _whitened_products(columns: Floats, walk: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """Sums of products under the counts' covariance in each cell, and its log determinant."""
    noises = variances + _TAUS[:, None] ** 2
    is_even = np.ptp(variances) == 0  # then one basis serves every cell
    roots = np.ones((1, len(variances))) if is_even else np.sqrt(noises)
    values, bases = np.linalg.eigh(walk / roots[:, None] / roots[:, :, None])
    turned = bases.transpose(0, 2, 1) @ (columns / roots[:, :, None])
    spreads = _SIGMAS[:, None] ** 2 * np.maximum(values[:, None], 0) + (noises / roots**2)[:, None]
    products = 1 / spreads @ (turned[..., None] * turned[..., None, :]).reshape(*values.shape, -1)
    log_determinant = np.log(spreads).sum(axis=2) + 2 * np.log(roots).sum(axis=1, keepdims=True)
    return products.reshape(-1, columns.shape[1], columns.shape[1]), log_determinant.ravel()


def change_draws(seen: Sightings, years_back: int) -> Floats:
    """Of the level's change over its last so many years: -0.4 is a 40% fall."""
    levels = np.eye(seen.n_years)
    return np.expm1(Fitted(seen, levels[-1:] - levels[-1 - years_back]).draws()[:, 0])


def red_list_draws(seen: Sightings, span: int) -> Floats:
    """The change as JARA measures it: between medians of three years, whose middles are ``span`` - 1 years apart.

    Each path is first carried on at its own mean rate: for one year, or until it is long enough.
    """
    n = seen.n_years
    levels, n_more = np.eye(n), max(span + 2 - n, 1)
    path = np.vstack([levels, levels[-1] + np.arange(1, n_more + 1)[:, None] * (levels[-1] - levels[0]) / (n - 1)])
    draws = Fitted(seen, np.vstack([path[-span - 2 : -span + 1], path[-3:]])).draws()
    return np.expm1(np.minimum(np.median(draws[:, 3:], axis=1) - np.median(draws[:, :3], axis=1), 700))


def without_zeros(counts: Floats) -> Floats:
    """JARA takes a zero as a tenth of its series' mean. Here it is also no more than the positive counts beside it."""
    positive, zeros = np.flatnonzero(counts > 0), np.flatnonzero(counts == 0)
    if not len(positive):
        return np.full(len(counts), np.nan)
    after = np.searchsorted(positive, zeros)
    beside = np.maximum(*(counts[positive[np.clip(at, 0, len(positive) - 1)]] for at in (after - 1, after)))
    filled = counts.copy()
    filled[zeros] = np.minimum(np.nanmean(counts) / 10, beside)
    return filled
