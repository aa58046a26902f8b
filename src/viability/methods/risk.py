"""Closed-form risks for a random walk with drift, in log counts.

``distance`` is ln(start / threshold).

References
----------
Dennis, Munholland and Scott (1991); Holmes (2004), Eq. 6.
"""

import math
from enum import IntEnum

import numpy as np

from viability.methods import vector_math
from viability.methods.draws import Draws
from viability.methods.jit import inlined, kernel
from viability.methods.series import Floats


class Event(IntEnum):
    FALLS_WITHIN = 0
    IS_BELOW_AT = 1
    EVER_FALLS = 2
    RECOVERS = 3


_LEAST_VARIANCE = 1e-100  # stands for zero, and keeps the arithmetic free of branches
_CERTAIN = 50.0  # standard deviations
RECOVERY_YEARS = 8
# Of the last eight years' steps, the first is in every year of their mean and the last in only one.
_PARTIAL_STEPS = sum((years / RECOVERY_YEARS) ** 2 for years in range(1, RECOVERY_YEARS))


@inlined
def _standardised(gap: float, variance: float) -> float:
    """gap / sqrt(variance); without variance, as far out as is certain, and a tie counts as reached."""
    return gap / math.sqrt(variance) if variance > 0 else _CERTAIN if gap >= 0 else -_CERTAIN


@inlined
def first_passage(mu: float, variance: float, distance: float, horizon: float) -> float:
    precision = 1 / max(variance * horizon, _LEAST_VARIANCE)
    scale = math.sqrt(precision)
    below, mirrored = -(distance + mu * horizon) * scale, (distance - mu * horizon) * scale
    # The paths that fall and then rebound are exp(-2 mu d / variance) Phi(-mirrored), which can be
    # infinity times zero. That factor times the density at `mirrored` is the density at `below`.
    density = vector_math.exp_of_negative(-below * below / 2)
    tail, rebounds = density * vector_math.scaled_tail(abs(below)), density * vector_math.scaled_tail(abs(mirrored))
    ever = vector_math.exp_of_negative(min(0.0, -2 * mu * distance * horizon * precision))
    risk = (1 - tail if below > 0 else tail) + (ever - rebounds if mirrored < 0 else rebounds)
    return 1.0 if distance <= 0 or (variance == 0 and below == 0) else min(risk, 1.0)


@kernel
def falls_within(mu: float, variance: float, distance: float, horizon: float) -> float:
    return first_passage(mu, variance, distance, horizon)


@kernel
def _evaluate(
    event: int, distances: Floats, horizons: Floats, mus: Floats, processes: Floats, noises: Floats, out: Floats
) -> None:
    for i in range(out.shape[0]):
        distance, horizon = distances[i], horizons[i]
        mu, process, noise, risk = mus[i], processes[i], noises[i], out[i]
        if event == Event.FALLS_WITHIN.value:
            for j in range(len(risk)):
                risk[j] = first_passage(mu[j], process[j], distance, horizon)
        elif event == Event.EVER_FALLS.value:
            for j in range(len(risk)):
                exponent = -2 * mu[j] * distance / max(process[j], _LEAST_VARIANCE)
                risk[j] = vector_math.exp_of_negative(min(exponent, 0.0)) if distance > 0 else 1.0
        else:
            # Recovery is of the geometric mean of the eight counts ending at the horizon.
            recovers = event == Event.RECOVERS.value
            drifts = horizon - (RECOVERY_YEARS - 1) / 2 if recovers else horizon
            steps = horizon - RECOVERY_YEARS + 1 + _PARTIAL_STEPS if recovers else horizon
            side, noise_share = (1.0, 1 / RECOVERY_YEARS) if recovers else (-1.0, 0.0)
            for j in range(len(risk)):
                variance = process[j] * steps + noise[j] * noise_share
                risk[j] = vector_math.normal_cdf(_standardised(side * (distance + mu[j] * drifts), variance))


def probabilities(event: Event, draws: Draws, distance: Floats | float, horizon: Floats | float) -> Floats:
    """The event's probability under each draw. Distance and horizon are one value, or one per series.

    >>> known = Draws(np.array([[-0.07]]), np.array([[0.01]]), np.zeros((1, 1)))
    >>> probabilities(Event.FALLS_WITHIN, known, math.log(10), 25).round(3)
    array([[0.161]])
    """
    out = np.empty(draws.mu.shape)
    distances, horizons = (np.full(len(out), value, np.float64) for value in (distance, horizon))
    _evaluate(event.value, distances, horizons, draws.mu, draws.sigma2_process, draws.sigma2_nonprocess, out)
    return out


def quantile_of_sorted(ordered: Floats, level: float) -> Floats:
    """Each row's quantile, where column j stands for the level (j + 1/2) / columns."""
    place = min(max(level * ordered.shape[1] - 0.5, 0), ordered.shape[1] - 1)
    lower = min(int(place), ordered.shape[1] - 2)
    return ordered[:, lower] + (place - lower) * (ordered[:, lower + 1] - ordered[:, lower])
