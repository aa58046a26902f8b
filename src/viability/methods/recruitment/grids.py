"""Regressions under every cell of a grid of error models at once; their best cell; and draws from their posterior."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammaincinv, ndtr, ndtri

from viability.methods.series import Floats, Ints

_LEAST_SQUARES = 1e-12  # below this, residuals are rounding error
_ZOOMS, _ZOOM = 4, np.linspace(-2, 2, 17)
_PRIMITIVE = 1.2207440846057596  # x^4 = x + 1, whose inverse powers fill a cube evenly


class Autocorrelation:
    """Errors that follow each other with each of some correlations. Across d years that is phi^d."""

    def __init__(self, years: Ints, phis: Floats) -> None:
        kept = np.zeros((len(phis), len(years)))
        gaps = years[1:] - years[:-1]
        kept[:, 1:] = (phis[:, None] ** np.arange(gaps.max() + 1))[:, gaps]
        precision = (1 - phis[:, None] ** 2) / (1 - kept**2)
        self.log_determinant = -np.log(precision).sum(axis=1)
        self._beside = -(kept * precision)[:, 1:].T
        precision[:, :-1] += (kept**2 * precision)[:, 1:]
        self._diagonal = precision.T

    def product(self, u: Floats, v: Floats) -> Floats:
        """Sums of products of the whitened series on the last axis, which becomes one for each correlation."""
        return (u * v) @ self._diagonal + (u[..., 1:] * v[..., :-1] + u[..., :-1] * v[..., 1:]) @ self._beside


@dataclass(frozen=True)
class Regressions:
    """One for each cell."""

    coefficients: Floats
    covariance: Floats
    """Of the coefficients, for an error variance of 1."""
    squares: Floats
    log_determinant: Floats
    """Of the errors' covariance."""

    @classmethod
    def of(cls, products: Floats, log_determinant: Floats) -> "Regressions":
        """``products`` holds each cell's whitened sums of products, with the response last."""
        design, cross = products[:, :-1, :-1], products[:, :-1, -1]
        covariance = 1 / design if design.shape[1] == 1 else np.linalg.inv(design)
        coefficients = np.einsum("cij,cj->ci", covariance, cross)
        squares = products[:, -1, -1] - np.einsum("ci,ci->c", coefficients, cross)
        return cls(coefficients, covariance, np.maximum(squares, _LEAST_SQUARES), log_determinant)

    def log_likelihood(self, n: int) -> Floats:
        return np.asarray(-(n * (np.log(2 * np.pi * self.squares / n) + 1) + self.log_determinant) / 2)

    @property
    def log_volume(self) -> Floats:
        """What integrating over the coefficients adds to the log likelihood."""
        covariance = self.covariance
        return np.log(covariance[:, 0, 0] if covariance.shape[1] == 1 else np.linalg.det(covariance)) / 2

    def log_posterior(self, n: int) -> Floats:
        """With flat priors on the coefficients and on the errors' standard deviation."""
        df = n - self.coefficients.shape[1] - 1
        return np.asarray(self.log_volume - (self.log_determinant + df * np.log(self.squares)) / 2)


def best_point(score: Callable[..., Floats], axes: Sequence[Floats], scores: Floats | None = None) -> list[Floats]:
    """Where ``score``, a function of whole axes, is highest: a scan, since it can have several peaks, then zooms."""
    limits = [(axis[0], axis[-1]) for axis in axes]
    steps = [float(axis[1] - axis[0]) if len(axis) > 1 else 0.0 for axis in axes]
    for zoom in range(_ZOOMS + 1 if any(steps) else 1):
        values = scores if zoom == 0 and scores is not None else score(*axes)
        places = np.unravel_index(values.argmax(), [len(axis) for axis in axes])
        point = [axis[place : place + 1] for axis, place in zip(axes, places, strict=True)]
        axes = [
            np.minimum(np.maximum(at + _ZOOM * step / 4**zoom, low), high) if step else at
            for at, step, (low, high) in zip(point, steps, limits, strict=True)
        ]
    return point


class Lattice:
    """Evenly spread points in four dimensions, which are steadier than random ones and need no seed."""

    def __init__(self, size: int) -> None:
        self.levels = (np.arange(size) + 0.5) / size
        self._ranks = [np.argsort(np.argsort(np.arange(size) / _PRIMITIVE**power % 1)) for power in (1, 2, 3)]
        self._normal = ndtri(self.levels)[self._ranks[0]]
        self.chi_squared = cache(self._chi_squared)

    def _chi_squared(self, df: int) -> Floats:
        return np.asarray(2 * gammaincinv(df / 2, self.levels)[self._ranks[2]])

    def cells(self, log_weights: Floats) -> Ints:
        cumulative = np.cumsum(np.exp(log_weights - log_weights.max()))
        return np.asarray(np.searchsorted(cumulative, self.levels * cumulative[-1]))

    def intercepts(self, fitted: Regressions, cells: Ints, sigma: Floats) -> Floats:
        return np.asarray(
            fitted.coefficients[cells, 0] + sigma * np.sqrt(fitted.covariance[cells, 0, 0]) * self._normal
        )

    def intercepts_and_slopes(self, fitted: Regressions, cells: Ints, sigma: Floats | float) -> tuple[Floats, Floats]:
        """The first two coefficients, of which the second is kept above zero."""
        (intercept, slope), covariance = fitted.coefficients[cells, :2].T, fitted.covariance[cells]
        spread = sigma * np.sqrt(covariance[:, 1, 1])
        above_zero = ndtr(np.maximum(slope / spread, -30))
        slopes = np.maximum(slope, -30 * spread) - spread * ndtri(self.levels[self._ranks[1]] * above_zero)
        leaning = covariance[:, 0, 1] / covariance[:, 1, 1]
        rest = sigma * np.sqrt(np.maximum(covariance[:, 0, 0] - leaning * covariance[:, 0, 1], 0))
        return intercept + leaning * (slopes - slope) + rest * self._normal, slopes


lattice = cache(Lattice)
