"""The chance that yearly counts stay at or below a threshold for four years running, by simulation."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from viability.methods.draws import Draws, scramble
from viability.methods.jit import kernel
from viability.methods.risk import Event, probabilities
from viability.methods.series import Floats, Ints

YEARS_RUNNING = 4
_REACH = 4.5  # standard deviations
_BLOCK = 256
_SPARE_BLOCKS = 32
_MU, _PROCESS, _NOISE, _RUN, _LONGEST, _END = (row * _BLOCK for row in range(6))

Singles = NDArray[np.float32]


@lru_cache(maxsize=8)
def _bank(seed: int, n_blocks: int, horizon: int) -> tuple[Singles, Singles]:
    """Standard random walks and noise, by block, year and path. Each series' seed picks its own blocks.

    Made by hashing, so they are the same under every version of numpy and for every horizon.
    """
    places = (np.arange(n_blocks)[:, None, None] << 30) + (np.arange(horizon)[:, None] << 10) + np.arange(_BLOCK)
    steps, noise = (ndtri(((scramble(scramble(places, seed), salt) >> 11) + 0.5) / 2**52) for salt in (1, 2))
    return np.cumsum(steps, axis=1).astype(np.float32), noise.astype(np.float32)


@kernel
def _years_in_reach(mu: float, process_sd: float, noise_sd: float, distance: float, horizon: int) -> tuple[int, int]:
    first, last, n_surely_low = horizon, 0, 0
    for year in range(horizon):
        centre, reach = distance + mu * (year + 1), _REACH * math.sqrt(process_sd**2 * (year + 1) + noise_sd**2)
        if centre - reach <= 0:
            first, last = min(first, year), year + 1
        n_surely_low = n_surely_low + 1 if centre + reach < 0 else 0
        if n_surely_low == YEARS_RUNNING:
            return last - YEARS_RUNNING, last
    return first, last


@kernel
def _simulate(
    walks: Singles, noise: Singles, blocks: Ints, mu: Floats, process: Floats, nonprocess: Floats, distance: Floats,
    horizon: Ints, out: Floats,
) -> None:  # fmt: skip
    work = np.empty(_END, np.float32)
    for i in range(len(out)):
        threshold, n_hits, draw = np.float32(-distance[i]), 0, 0
        first_year, last_year = 0, horizon[i]
        if mu.shape[1] == 1:  # years in which no path can be near the threshold need no simulating
            first_year, last_year = _years_in_reach(mu[i, 0], process[i, 0], nonprocess[i, 0], distance[i], horizon[i])
        for number in range(blocks.shape[1]):
            block = blocks[i, number]
            for path in range(_BLOCK if number == 0 or mu.shape[1] > 1 else 0):
                work[_MU + path] = mu[i, draw]
                work[_PROCESS + path], work[_NOISE + path] = process[i, draw], nonprocess[i, draw]
                draw = draw + 1 if draw + 1 < mu.shape[1] else 0
            for path in range(_BLOCK):
                work[_RUN + path] = work[_LONGEST + path] = 0
            for year in range(first_year, last_year):
                elapsed, walk, error = np.float32(year + 1), walks[block, year], noise[block, year]
                for path in range(_BLOCK):
                    level = work[_MU + path] * elapsed + work[_PROCESS + path] * walk[path]
                    is_low = level + work[_NOISE + path] * error[path] <= threshold
                    run = work[_RUN + path] + np.float32(1) if is_low else np.float32(0)
                    work[_RUN + path] = run
                    work[_LONGEST + path] = run if run > work[_LONGEST + path] else work[_LONGEST + path]
            for path in range(_BLOCK):
                n_hits += work[_LONGEST + path] >= YEARS_RUNNING
        out[i] = n_hits / (blocks.shape[1] * _BLOCK)


def probability(draws: Draws, distance: Floats, horizon: Ints, seed: int, seeds: Ints, n_paths: int) -> Floats:
    """Paths take the draws in turn: one draw gives the risk at those values, many the mean risk."""
    out = np.empty(len(distance))
    n_blocks = -(-n_paths // _BLOCK)
    bank_blocks = max(n_blocks, _SPARE_BLOCKS)
    walks, noise = _bank(seed, bank_blocks, max(100, int(horizon.max(initial=0))))
    order = np.argsort(scramble(scramble(seeds, 3)[:, None] ^ np.arange(bank_blocks), 4), axis=1)
    deviations = np.sqrt(draws.sigma2_process), np.sqrt(draws.sigma2_nonprocess)
    _simulate(walks, noise, order[:, :n_blocks].copy(), draws.mu.copy(), *deviations, distance, horizon, out)
    return out


def ranking(draws: Draws, distance: Floats, horizon: Ints) -> Ints:
    """Draws from the safest to the riskiest, by a closed form that rises and falls with the true risk.

    Simulating only the draws at a few ranks spares a whole simulation for every draw.
    """
    # Four low years take a path that is some way below the threshold: at once, or after falling there.
    margin = 0.6 * np.sqrt(draws.sigma2_process) + 0.7 * np.sqrt(draws.sigma2_nonprocess)
    height = distance[:, None] + 2.5 * draws.mu + margin
    spread = np.sqrt(2 * draws.sigma2_process + 0.3 * draws.sigma2_nonprocess) + 1e-9
    at_once = 0.5 - 0.5 * np.tanh(0.85 * height / spread)
    depth = np.maximum(height, 0) + spread
    scaled = Draws(draws.mu / depth, draws.sigma2_process / depth**2, draws.sigma2_nonprocess)
    later = probabilities(Event.FALLS_WITHIN, scaled, 1.0, horizon.astype(np.float64))
    return np.argsort(at_once + (1 - at_once) * later - 1e-9 * draws.mu, axis=1)
