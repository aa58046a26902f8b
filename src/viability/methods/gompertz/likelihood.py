"""A Kalman filter in every cell of the grid at once.

Its state is the level (x), the departure (a), and the constant (d) and changing (g) parts of the next step's drift.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from viability.methods.gompertz import grid
from viability.methods.jit import kernel
from viability.methods.series import Floats, Series

# Rows of one flat array. Fixed distances between them let the compiler spread the cells over vector lanes.
_N = grid.N_CELLS
_X, _A, _D, _G, _XX, _XA, _XD, _XG, _AA, _AD, _AG, _DD, _DG, _GG = range(0, 14 * _N, _N)
_SQUARES, _PRODUCT, _CARRY, _RENEWAL, _WALK, _NOISE, _SHOCK = range(14 * _N, 21 * _N, _N)
_FADE = grid.FADE
_YEARS_AT_ONCE = 50  # few enough that the product of their variances cannot overflow


@dataclass(frozen=True)
class Filtered:
    """One series in each cell, which is the last axis."""

    log_likelihood: Floats
    means: Floats
    """Of x, a, d and g, in the last year."""
    covariances: Floats
    """Of the same, in the order xx, xa, xd, xg, aa, ad, ag, dd, dg, gg."""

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
            carry, d, g = work[_CARRY + c], work[_D + c], work[_G + c]
            dd, dg, gg = work[_DD + c], work[_DG + c], work[_GG + c]
            x, a, g = work[_X + c] + d + g, carry * work[_A + c], _FADE * g
            xd, xg = work[_XD + c] + dd + dg, work[_XG + c] + dg + gg
            xx = work[_XX + c] + work[_XD + c] + work[_XG + c] + xd + xg + work[_WALK + c]
            xa = carry * (work[_XA + c] + work[_AD + c] + work[_AG + c])
            aa = carry * carry * work[_AA + c] + work[_RENEWAL + c]
            ad, ag = carry * work[_AD + c], carry * _FADE * work[_AG + c]
            xg, dg, gg = _FADE * xg, _FADE * dg, _FADE * _FADE * gg + work[_SHOCK + c]

            with_x, with_a, with_d, with_g = xx + xa, xa + aa, xd + ad, xg + ag
            variance = with_x + with_a + work[_NOISE + c] + error
            precision, surprise = weight / variance, seen - x - a
            gain_x, gain_a = with_x * precision, with_a * precision
            gain_d, gain_g = with_d * precision, with_g * precision
            work[_X + c] = x + gain_x * surprise
            work[_A + c] = a + gain_a * surprise
            work[_D + c] = d + gain_d * surprise
            work[_G + c] = g + gain_g * surprise
            work[_XX + c] = xx - gain_x * with_x
            work[_XA + c] = xa - gain_x * with_a
            work[_XD + c] = xd - gain_x * with_d
            work[_XG + c] = xg - gain_x * with_g
            work[_AA + c] = aa - gain_a * with_a
            work[_AD + c] = ad - gain_a * with_d
            work[_AG + c] = ag - gain_a * with_g
            work[_DD + c] = dd - gain_d * with_d
            work[_DG + c] = dg - gain_d * with_g
            work[_GG + c] = gg - gain_g * with_g
            work[_SQUARES + c] += surprise * surprise * precision
            work[_PRODUCT + c] *= weight * variance + (1 - weight)


def _start() -> Floats:
    """With a flat start, the first count says only that the level is that count less the departure and the noise."""
    work = np.zeros(_SHOCK + _N)
    for row, values in {
        _XX: grid.DEPARTURE_VARIANCE + grid.NOISE_VARIANCE,
        _XA: -grid.DEPARTURE_VARIANCE,
        _AA: grid.DEPARTURE_VARIANCE,
        _DD: grid.DRIFT_VARIANCE,
        _GG: grid.CHANGING_VARIANCE,
        _CARRY: grid.CARRY,
        _RENEWAL: grid.RENEWAL_VARIANCE,
        _WALK: grid.WALK_VARIANCE,
        _NOISE: grid.NOISE_VARIANCE,
        _SHOCK: grid.CHANGING_VARIANCE * (1 - _FADE**2),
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
