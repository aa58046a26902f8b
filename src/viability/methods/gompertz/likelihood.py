"""A Kalman filter in every cell of the grid at once, on the level (x), the departure (a) and the drift (d)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from viability.methods.gompertz import grid
from viability.methods.jit import kernel
from viability.methods.series import Floats, Series

# Rows of one flat array. Fixed distances between them let the compiler spread the cells over vector lanes.
_N = grid.N_CELLS
_X, _A, _D, _XX, _XA, _XD, _AA, _AD, _DD, _SQUARES, _PRODUCT, _CARRY, _RENEWAL, _WALK, _NOISE = range(0, 15 * _N, _N)
_YEARS_AT_ONCE = 50  # few enough that the product of their variances cannot overflow


@dataclass(frozen=True)
class Filtered:
    """One series in each cell, which is the last axis."""

    log_likelihood: Floats
    means: Floats
    """Of the level, the departure and the drift, in the last year."""
    covariances: Floats
    """Of the same, in the order xx, xa, xd, aa, ad, dd."""

    @property
    def likelihood(self) -> Floats:
        """On a scale of its own."""
        return np.asarray(np.exp(self.log_likelihood - self.log_likelihood.max()))


@kernel
def _advance(logs: Floats, errors: Floats, work: Floats) -> None:
    for year in range(len(logs)):
        is_counted = logs[year] == logs[year]
        seen, weight, error = logs[year] if is_counted else 0.0, 1.0 if is_counted else 0.0, errors[year]
        for c in range(_N):
            carry, d, dd = work[_CARRY + c], work[_D + c], work[_DD + c]
            x, a = work[_X + c] + d, carry * work[_A + c]
            xx, xd = work[_XX + c] + 2 * work[_XD + c] + dd + work[_WALK + c], work[_XD + c] + dd
            xa, ad = carry * (work[_XA + c] + work[_AD + c]), carry * work[_AD + c]
            aa = carry * carry * work[_AA + c] + work[_RENEWAL + c]

            with_x, with_a, with_d = xx + xa, xa + aa, xd + ad
            variance = with_x + with_a + work[_NOISE + c] + error
            precision, surprise = weight / variance, seen - x - a
            gain_x, gain_a, gain_d = with_x * precision, with_a * precision, with_d * precision
            work[_X + c] = x + gain_x * surprise
            work[_A + c] = a + gain_a * surprise
            work[_D + c] = d + gain_d * surprise
            work[_XX + c] = xx - gain_x * with_x
            work[_XA + c] = xa - gain_x * with_a
            work[_XD + c] = xd - gain_x * with_d
            work[_AA + c] = aa - gain_a * with_a
            work[_AD + c] = ad - gain_a * with_d
            work[_DD + c] = dd - gain_d * with_d
            work[_SQUARES + c] += surprise * surprise * precision
            work[_PRODUCT + c] *= weight * variance + (1 - weight)


def _start() -> Floats:
    """With a flat start, the first count says only that the level is that count less the departure and the noise."""
    work = np.zeros(_NOISE + _N)
    for row, values in {
        _XX: grid.DEPARTURE_VARIANCE + grid.NOISE_VARIANCE,
        _XA: -grid.DEPARTURE_VARIANCE,
        _AA: grid.DEPARTURE_VARIANCE,
        _DD: grid.DRIFT_VARIANCE,
        _CARRY: grid.CARRY,
        _RENEWAL: grid.RENEWAL_VARIANCE,
        _WALK: grid.WALK_VARIANCE,
        _NOISE: grid.NOISE_VARIANCE,
    }.items():
        work[row : row + _N] = values
    return work


_START = _start()


def _filtered(logs: Floats, errors: Floats) -> Filtered:
    work, log_determinant = _START.copy(), np.zeros(_N)
    work[_X:_A] = logs[0]
    work[_XX:_XA] += errors[0]
    for first in range(1, len(logs), _YEARS_AT_ONCE):
        work[_PRODUCT:_CARRY] = 1
        _advance(logs[first : first + _YEARS_AT_ONCE], errors[first : first + _YEARS_AT_ONCE], work)
        log_determinant += np.log(work[_PRODUCT:_CARRY])
    log_likelihood = -(log_determinant + work[_SQUARES:_PRODUCT]) / 2
    return Filtered(log_likelihood, work[_X:_XX].reshape(-1, _N), work[_XX:_SQUARES].reshape(-1, _N))


def filtered(series: Series) -> Iterator[Filtered]:
    """Each series must start with a positive count."""
    errors = np.zeros(len(series.counts)) if series.errors is None else np.where(series.errors > 0, series.errors, 0.0)
    return map(_filtered, series.split(series.logs), series.split(errors))
