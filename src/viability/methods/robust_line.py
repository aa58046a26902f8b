"""Huber's M-estimate of a straight line, as R's MASS::rlm gives it when run to convergence."""

import math

import numpy as np

from viability.methods.jit import kernel
from viability.methods.series import Floats

_BEND = 1.345
_MEDIAN_PER_SD = 0.6745
_MOST_STEPS = 50_000  # most lines need 20, but a few points that nearly line up creep for thousands
_SETTLED = 1e-9


@kernel
def robust_line(logs: Floats, first: int, last: int, step: int) -> tuple[float, float]:
    """Slope per year, and the fitted value at ``last``, of every ``step``-th value. NaN if over a third are missing."""
    n_places = (last - first) // step + 1
    points = np.empty((3, n_places))
    years, values, misses = points[0], points[1], points[2]
    size = 0
    for t in range(first, last + 1, step):
        if not math.isnan(logs[t]):
            years[size], values[size], misses[size] = t - last, logs[t], 0.0
            size += 1
    if size < 3 or 3 * size < 2 * n_places:
        return math.nan, math.nan
    slope, level, bend = math.inf, math.inf, math.inf
    for _ in range(_MOST_STEPS):
        total = by_year = by_value = squares = products = 0.0
        for j in range(size):
            weight = 1.0 if misses[j] <= bend else bend / misses[j]
            total += weight
            by_year += weight * years[j]
            by_value += weight * values[j]
            squares += weight * years[j] * years[j]
            products += weight * years[j] * values[j]
        new_slope = (products - by_year * by_value / total) / (squares - by_year * by_year / total)
        new_level = (by_value - new_slope * by_year) / total
        change = abs(new_slope - slope) * (last - first) + abs(new_level - level)
        slope, level = new_slope, new_level
        if change < _SETTLED:
            break
        # The points stay sorted by their miss, so each step's sort has little to do.
        for j in range(size):
            year, value = years[j], values[j]
            miss, place = abs(value - level - slope * year), j
            while place > 0 and misses[place - 1] > miss:
                years[place], values[place], misses[place] = years[place - 1], values[place - 1], misses[place - 1]
                place -= 1
            years[place], values[place], misses[place] = year, value, miss
        bend = _BEND * (misses[size // 2] + misses[(size - 1) // 2]) / 2 / _MEDIAN_PER_SD
        if bend < 1e-12:
            break
    return slope, level
