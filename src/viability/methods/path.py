"""The smoothed log path of one series, and the posterior of the least-squares line through it.

The model and its priors are those of the realised change. The start and the drift are removed by working with the
counts' departures from their own least-squares line, and the two variances are integrated over on a grid.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri, stdtr, stdtrit

from viability.methods.change import SHARE_WIDTHS, SHARES
from viability.methods.draws import scramble
from viability.methods.kalman import CELLS_WITH_ERRORS
from viability.methods.known_error import Weighed
from viability.methods.series import Floats, Series

_NEGLIGIBLE = 1e-9
_NO_SLOPE = 1e-12  # rounding error in the logs


@dataclass(frozen=True)
class Slope:
    """A posterior, as a mixture of Student's distributions."""

    weight: Floats
    centre: Floats
    scale: Floats
    df: float

    @property
    def mean(self) -> float:
        slope = float(self.weight @ self.centre)
        return slope if abs(slope) > _NO_SLOPE else 0.0

    def chance_below(self, slope: float) -> float:
        gaps = slope - self.centre
        return float(self.weight @ stdtr(self.df, np.where(abs(gaps) > _NO_SLOPE, gaps, 0) / self.scale))

    def interval(self, confidence: float) -> tuple[float, float]:
        return self._quantile((1 - confidence) / 2), self._quantile((1 + confidence) / 2)

    def _quantile(self, level: float) -> float:
        def excess(slope: float) -> float:
            return float(self.weight @ stdtr(self.df, (slope - self.centre) / self.scale)) - level

        of_parts = self.centre + self.scale * stdtrit(self.df, level)
        low, high = float(of_parts.min()), float(of_parts.max())
        if excess(low) >= 0:  # with one part, or by rounding
            return low
        return brentq(excess, low, high, xtol=1e-14) if excess(high) > 0 else high


class Path(Protocol):
    @property
    def logs(self) -> Floats:
        """The posterior mean, for each step."""

    def slope(self, n_steps: int) -> Slope:
        """For each step, over the last so many."""

    def draws(self, normals: Floats) -> Floats:
        """Whole paths, from a row of standard normal numbers for each."""


def slope_weights(size: int, n_steps: int) -> Floats:
    steps = np.arange(n_steps) - (n_steps - 1) / 2
    return np.concatenate([np.zeros(size - n_steps), steps / (steps @ steps)])


def standard_normals(n_draws: int, size: int, seed: int) -> Floats:
    """Counted back from the last step, so that a longer series leaves its latest years' numbers as they were."""
    places = (np.arange(n_draws)[:, None] << 16) + np.arange(size)[::-1]
    return np.asarray(ndtri((scramble(places ^ (seed << 32) % 2**63, 11) + 0.5) / 2**63))


def _root(covariance: Floats) -> Floats:
    """Unlike an eigenvector basis, a Cholesky factor is the same on every processor."""
    jitter = 1e-9 * float(covariance.diagonal().max()) + 1e-30
    return np.linalg.cholesky(covariance + jitter * np.eye(len(covariance)))


@dataclass(frozen=True)
class NormalPath:
    """A path whose variances are taken as known, as a joint model gives it."""

    logs: Floats
    covariance: Floats
    df: float

    def slope(self, n_steps: int) -> Slope:
        weights = slope_weights(len(self.logs), n_steps)
        scale = np.sqrt(max(float(weights @ self.covariance @ weights), 1e-30))
        return Slope(np.ones(1), np.array([weights @ self.logs]), np.array([scale]), self.df)

    def draws(self, normals: Floats) -> Floats:
        return self.logs + normals @ _root(self.covariance).T

    def without(self, step: int, seen: float, noise: float) -> "NormalPath":
        """As it would be had that log count, with that variance, never been seen."""
        with_step = self.covariance[step]
        pull = with_step / max(noise - with_step[step], 1e-9 * noise + 1e-30)
        return NormalPath(
            self.logs - pull * (seen - self.logs[step]), self.covariance + np.outer(pull, with_step), self.df
        )


@dataclass(frozen=True)
class _Design:
    """What depends only on which steps are counted."""

    line: Floats
    """From the counts to their least-squares line, at every step."""
    contrasts: Floats
    """Rows that are blind to that line, and in which a walk's steps are independent."""
    spreads: Floats
    """A walk's variance in each contrast."""
    cross: Floats
    """A walk's covariance between its departures from the line and the contrasts."""
    walk: Floats
    """A walk's covariance among those departures."""


@lru_cache(maxsize=64)
def _design(is_counted: bytes) -> _Design:
    steps = np.arange(float(len(is_counted)))
    seen = np.flatnonzero(np.frombuffer(is_counted, bool))
    walk, design = np.minimum.outer(steps, steps), np.column_stack([np.ones(len(steps)), steps])
    line = design @ np.linalg.pinv(design[seen])
    blind = np.linalg.qr(design[seen], mode="complete")[0][:, 2:].T
    spreads, basis = np.linalg.eigh(blind @ walk[np.ix_(seen, seen)] @ blind.T)
    contrasts, departure = basis.T @ blind, np.eye(len(steps))
    departure[:, seen] -= line
    return _Design(line, contrasts, spreads, departure @ walk[:, seen] @ contrasts.T, departure @ walk @ departure.T)


class _UnequalNoise:
    """What the contrasts tell of the path in each cell: its departures from the line, and the variance they remove."""

    def __init__(self, design: _Design, process: Floats, noise: Floats) -> None:
        noisy = noise[:, :, None] * design.contrasts.T
        variance = design.contrasts @ noisy + process[:, None, None] * np.diag(design.spreads)
        self._cross = process[:, None, None] * design.cross - design.line @ noisy
        self._gain = np.linalg.solve(variance, self._cross.transpose(0, 2, 1)).transpose(0, 2, 1)

    def departures(self, contrasts: Floats) -> Floats:
        return np.asarray(self._gain @ contrasts)

    def variances(self, weights: Floats) -> Floats:
        return np.asarray(((weights @ self._gain) * (weights @ self._cross)).sum(axis=1))

    def covariance(self, cell: int) -> Floats:
        return np.asarray(self._gain[cell] @ self._cross[cell].T)


class _EqualNoise:
    """The same where every count has the same noise. The contrasts are then independent, and no cell needs a matrix."""

    def __init__(self, design: _Design, variance: Floats) -> None:
        self._cross, self._gain = design.cross, SHARES[:, None] / variance

    def departures(self, contrasts: Floats) -> Floats:
        return np.asarray((self._gain * contrasts) @ self._cross.T)

    def variances(self, weights: Floats) -> Floats:
        return np.asarray(SHARES * (self._gain @ (weights @ self._cross) ** 2))

    def covariance(self, cell: int) -> Floats:
        return np.asarray((self._cross * (SHARES[cell] * self._gain[cell])) @ self._cross.T)


class OwnPath:
    """Of a series with four or more counts, all positive. Steps after its last count carry the path on.

    >>> halving = OwnPath(1000 * 0.5 ** np.arange(12.0))
    >>> round(float(np.exp(halving.slope(10).mean)), 6)
    0.5
    """

    def __init__(self, counts: Floats, errors: Floats | None = None) -> None:
        is_counted = counts > 0
        self._design = design = _design(is_counted.tobytes())
        self._seen = np.log(counts[is_counted])
        contrasts = design.contrasts @ self._seen
        self._told: _EqualNoise | _UnequalNoise
        if errors is not None and (errors[is_counted] > 0).any():
            weighed = Weighed(Series(counts, np.array([0, len(counts)]), np.ones(1), np.zeros(1), errors=errors))
            cells = weighed.posterior(*CELLS_WITH_ERRORS)
            matters = cells.weight[0] > _NEGLIGIBLE
            weight, self._process = cells.weight[0, matters], cells.process[0, matters]
            self._noise = cells.remainder[0, matters, None] + weighed.yearly_errors[is_counted]
            self._told = _UnequalNoise(design, self._process, self._noise)
            self._total, self._df = np.ones(len(weight)), np.inf
        else:
            self._process, self._noise = SHARES, np.outer(1 - SHARES, np.ones(len(self._seen)))
            variance = SHARES[:, None] * design.spreads + 1 - SHARES[:, None]
            self._told, self._df = _EqualNoise(design, variance), float(len(contrasts))
            self._total = np.maximum((contrasts**2 / variance).sum(axis=1), 1e-26) / self._df
            deviance = self._df * np.log(self._total) + np.log(variance).sum(axis=1)
            weight = np.exp((deviance.min() - deviance) / 2) * SHARE_WIDTHS
        self._weight = weight / weight.sum()
        self._means = design.line @ self._seen + self._told.departures(contrasts)

    @cached_property
    def logs(self) -> Floats:
        return np.asarray(self._weight @ self._means)

    def slope(self, n_steps: int) -> Slope:
        design, weights = self._design, slope_weights(len(self.logs), n_steps)
        variance = (
            self._process * (weights @ design.walk @ weights)
            + self._noise @ (weights @ design.line) ** 2
            - self._told.variances(weights)
        )
        return Slope(self._weight, self._means @ weights, np.sqrt(np.maximum(variance, 1e-12) * self._total), self._df)

    def draws(self, normals: Floats) -> Floats:
        design, levels = self._design, (np.arange(len(normals)) + 0.5) / len(normals)
        cells, paths = np.searchsorted(np.cumsum(self._weight), levels), np.empty_like(normals)
        for cell in np.unique(cells):
            covariance = self._process[cell] * design.walk + (design.line * self._noise[cell]) @ design.line.T
            root = _root(covariance - self._told.covariance(cell)) * np.sqrt(self._total[cell])
            paths[cells == cell] = self._means[cell] + normals[cells == cell] @ root.T
        return paths
