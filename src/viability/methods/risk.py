"""Closed-form risks for a random walk with drift, in log counts.

``distance`` is ln(start / threshold).

References
----------
Dennis, Munholland and Scott (1991); Holmes (2004), Eq. 6.
"""

import math
from enum import IntEnum

import numpy as np

from viability.methods.draws import Draws
from viability.methods.jit import kernel
from viability.methods.series import Floats


class Event(IntEnum):
    FALLS_WITHIN = 0
    IS_BELOW_AT = 1
    EVER_FALLS = 2


@kernel
def normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z * math.sqrt(0.5))


@kernel
def is_below_at(mu: float, variance: float, distance: float, horizon: float) -> float:
    if variance == 0:
        return 1.0 if distance + mu * horizon <= 0 else 0.0
    return normal_cdf(-(distance + mu * horizon) / math.sqrt(variance * horizon))


@kernel
def falls_within(mu: float, variance: float, distance: float, horizon: float) -> float:
    if distance <= 0:
        return 1.0
    if variance == 0:
        return is_below_at(mu, variance, distance, horizon)
    spread = math.sqrt(variance * horizon)
    below, mirrored = -(distance + mu * horizon) / spread, (distance - mu * horizon) / spread
    if mirrored < 25:
        rebounds = math.exp(-2 * mu * distance / variance) * normal_cdf(-mirrored)
    else:
        # That product would be infinity times zero. It equals the density at `below` times Mills' ratio.
        x = 1 / mirrored**2
        mills = (1 - x * (1 - 3 * x * (1 - 5 * x * (1 - 7 * x * (1 - 9 * x * (1 - 11 * x)))))) / mirrored
        rebounds = math.exp(-(below**2) / 2) / math.sqrt(2 * math.pi) * mills
    return min(1.0, normal_cdf(below) + rebounds)


@kernel
def ever_falls(mu: float, variance: float, distance: float) -> float:
    if distance <= 0 or mu <= 0:
        return 1.0
    return 0.0 if variance == 0 else math.exp(-2 * mu * distance / variance)


@kernel
def _evaluate(event: int, distance: Floats, horizon: Floats, mu: Floats, process: Floats, out: Floats) -> None:
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            if event == Event.FALLS_WITHIN.value:
                out[i, j] = falls_within(mu[i, j], process[i, j], distance[i], horizon[i])
            elif event == Event.IS_BELOW_AT.value:
                out[i, j] = is_below_at(mu[i, j], process[i, j], distance[i], horizon[i])
            else:
                out[i, j] = ever_falls(mu[i, j], process[i, j], distance[i])


def probabilities(event: Event, draws: Draws, distance: Floats | float, horizon: Floats | float) -> Floats:
    """The event's probability under each draw. Distance and horizon are one value, or one per series.

    >>> known = Draws(np.array([[-0.07]]), np.array([[0.01]]), np.zeros((1, 1)))
    >>> probabilities(Event.FALLS_WITHIN, known, math.log(10), 25).round(3)
    array([[0.161]])
    """
    out = np.empty(draws.mu.shape)
    distances, horizons = (np.full(len(out), value, np.float64) for value in (distance, horizon))
    _evaluate(event.value, distances, horizons, draws.mu, draws.sigma2_process, out)
    return out


def quantile_of_sorted(ordered: Floats, level: float) -> Floats:
    """Each row's quantile, where column j stands for the level (j + 1/2) / columns."""
    place = min(max(level * ordered.shape[1] - 0.5, 0), ordered.shape[1] - 1)
    lower = min(int(place), ordered.shape[1] - 2)
    return ordered[:, lower] + (place - lower) * (ordered[:, lower + 1] - ordered[:, lower])
