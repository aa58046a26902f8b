"""The values that each parameter can take. Changing them makes stored and shipped priors unreadable.

A cell is one choice from each of four parts. The scatter is the variance of the departure and the noise together.
"""

import numpy as np

SCATTERS = np.geomspace(0.004, 6, 14)
# The departure's share of the scatter, and how much of it is left a year later.
DEPARTURES = np.array([(0.35, 0.6), (0.7, 0.6), (0.35, 0.8), (0.7, 0.8), (0.5, 0.92), (0.85, 0.92)])
WALKS = np.array([0.0003, 0.003, 0.02, 0.1, 0.5])  # the variance of a step, over the scatter
# The standard deviations of the drift's constant part and of its changing part, over the root of the scatter.
DRIFTS = np.array([(0.004, 0), (0.03, 0), (0.12, 0), (0.03, 0.15), (0.03, 0.5), (0.03, 1.5)])
FADE = float(np.exp(-1 / 15))  # how much of the changing part is left a year later

_PARTS = {
    "scatter": [f"variance {scatter:.3g}" for scatter in SCATTERS],
    "departure": [f"share {share:g}, carry {carry:g}" for share, carry in DEPARTURES],
    "walk": [f"relative variance {walk:g}" for walk in WALKS],
    "drift": [
        f"relative standard deviation {constant:g}" + (f", changing by {changing:g}" if changing else "")
        for constant, changing in DRIFTS
    ],
}
LABELS: list[tuple[str, str]] = [(part, cell) for part, cells in _PARTS.items() for cell in cells]
SHAPE = tuple(len(cells) for cells in _PARTS.values())

_CHOICES = np.indices(SHAPE).reshape(len(SHAPE), -1)
PLACES = _CHOICES + np.cumsum((0, *SHAPE[:-1]))[:, None]
"""By part and cell: where its weight is among ``LABELS``."""

_SCATTER = SCATTERS[_CHOICES[0]]
_SHARE = DEPARTURES[_CHOICES[1], 0]
CARRY = DEPARTURES[_CHOICES[1], 1]
DEPARTURE_VARIANCE = _SCATTER * _SHARE
RENEWAL_VARIANCE = DEPARTURE_VARIANCE * (1 - CARRY**2)
NOISE_VARIANCE = _SCATTER * (1 - _SHARE)
WALK_VARIANCE = _SCATTER * WALKS[_CHOICES[2]]
DRIFT_VARIANCE = _SCATTER * DRIFTS[_CHOICES[3], 0] ** 2
CHANGING_VARIANCE = _SCATTER * DRIFTS[_CHOICES[3], 1] ** 2
N_CELLS = len(CARRY)
