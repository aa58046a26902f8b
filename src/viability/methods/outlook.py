"""The first-passage risk turned around: when it reaches one half, and what growth would make it small."""

import math

import numpy as np

from viability.methods.jit import kernel
from viability.methods.risk import falls_within
from viability.methods.series import Floats, Ints

LONGEST_YEARS = 10_000.0
_HALVINGS = 36


@kernel
def _median_years(mu: Floats, variance: Floats, distance: Floats, out: Floats) -> None:
    for i in range(len(out)):
        if distance[i] <= 0:
            out[i] = 0.0
        elif falls_within(mu[i], variance[i], distance[i], LONGEST_YEARS) >= 0.5:
            low, high = 0.0, LONGEST_YEARS
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                if falls_within(mu[i], variance[i], distance[i], middle) < 0.5:
                    low = middle
                else:
                    high = middle
            out[i] = high


def median_years(mu: Floats, variance: Floats, distance: Floats) -> Floats:
    """The year by which half of all paths have reached the threshold. NaN if that takes over 10,000."""
    out = np.full(len(mu), np.nan)
    _median_years(mu, variance, distance, out)
    return out


@kernel
def _rise_needed(mu: Floats, variance: Floats, distance: Floats, horizon: Ints, risk: float, out: Floats) -> None:
    for i in range(len(out)):
        if falls_within(mu[i], variance[i], distance[i], float(horizon[i])) <= risk:
            out[i] = 0.0
        elif distance[i] > 0:
            # At this growth rate even the risk of ever falling is small enough.
            low, high = mu[i], -math.log(risk) * variance[i] / (2 * distance[i])
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                if falls_within(middle, variance[i], distance[i], float(horizon[i])) > risk:
                    low = middle
                else:
                    high = middle
            if high - mu[i] < 700:
                out[i] = math.expm1(high - mu[i])


def rise_needed(mu: Floats, variance: Floats, distance: Floats, horizon: Ints, risk: float) -> Floats:
    """The proportional rise in lambda that brings the risk down to ``risk``. NaN at or below the threshold."""
    out = np.full(len(mu), np.nan)
    _rise_needed(mu, variance, distance, horizon, risk, out)
    return out
