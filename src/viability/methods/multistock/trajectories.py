"""An ESU's risks, from correlated yearly paths of all its stocks."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from viability.methods import vector_math
from viability.methods.draws import scramble
from viability.methods.jit import kernel
from viability.methods.series import Floats, Ints

_CEILING = 100.0  # log growth beyond which a sum is far from any threshold
_NORMALS = ndtri((np.arange(4096) + 0.5) / 4096)


@dataclass(frozen=True)
class Lows:
    """The lowest log ratio to the start that each path has reached by each horizon."""

    stocks: Floats
    """(horizons, stocks, paths)"""
    total: Floats
    """(horizons, paths), of the weighted sum."""


@kernel
def _follow(
    mu: Floats, weights: Floats, own_sd: float, mean_sd: float, bits: Ints, normals: Floats, horizons: Ints,
    stocks: Floats, total: Floats,
) -> None:  # fmt: skip
    n_stocks, n_paths = len(mu), total.shape[1]
    levels, lows, steps = np.zeros((n_stocks, n_paths)), np.zeros((n_stocks, n_paths)), np.empty((n_stocks, n_paths))
    total_low, mean_step, summed = np.ones(n_paths), np.empty(n_paths), np.empty(n_paths)
    reached = 0
    for year in range(1, horizons[-1] + 1):
        mean_step[:] = 0
        summed[:] = 0
        for i in range(n_stocks):
            step, state = steps[i], bits[i]
            for path in range(n_paths):
                state[path] = state[path] * 6364136223846793005 + 1442695040888963407  # Knuth's generator
                step[path] = normals[(state[path] >> 52) & 4095]
                mean_step[path] += step[path]
        for i in range(n_stocks):
            # The mean of the steps and the departures from it are independent, and are scaled apart.
            step, level, low, drift, weight = steps[i], levels[i], lows[i], mu[i], weights[i]
            for path in range(n_paths):
                level[path] += drift + own_sd * step[path] + (mean_sd - own_sd) / n_stocks * mean_step[path]
                low[path] = min(low[path], level[path])
                summed[path] += weight * vector_math.exp_of_negative(min(level[path], _CEILING) - _CEILING)
        for path in range(n_paths):
            total_low[path] = min(total_low[path], summed[path] * math.exp(_CEILING))
        if year == horizons[reached]:
            for path in range(n_paths):
                total[reached, path] = math.log(max(total_low[path], 1e-300))
                for i in range(n_stocks):
                    stocks[reached, i, path] = lows[i, path]
            reached += 1


def lowest_points(
    mu: Floats, variance: float, correlation: float, weights: Floats, horizons: Ints, n_paths: int, seed: int
) -> Lows:
    """``weights`` are the stocks' shares of the sum at the start, and ``horizons`` rise."""
    n = len(mu)
    bits = scramble(scramble(np.arange(n * n_paths), seed), 6).reshape(n, n_paths)
    own_sd, mean_sd = (math.sqrt(max(variance * share, 0)) for share in (1 - correlation, 1 + (n - 1) * correlation))
    lows = Lows(np.empty((len(horizons), n, n_paths)), np.empty((len(horizons), n_paths)))
    _follow(mu, weights, own_sd, mean_sd, bits, _NORMALS, horizons, lows.stocks, lows.total)
    return lows
