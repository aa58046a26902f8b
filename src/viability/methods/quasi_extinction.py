"""The chance that yearly counts stay at or below a threshold for four years running, by simulation."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from viability.methods import vector_math
from viability.methods.draws import Draws, scramble
from viability.methods.jit import inlined, kernel
from viability.methods.risk import first_passage
from viability.methods.series import Floats, Ints

YEARS_RUNNING = 4
_REACH = 4.5  # standard deviations
_BLOCK = 256
_SPARE_BLOCKS = 32
_MU, _PROCESS, _NOISE, _RUN, _END = (row * _BLOCK for row in range(5))

Singles = NDArray[np.float32]


@lru_cache(maxsize=8)
def _bank(seed: int, n_blocks: int, horizon: int) -> tuple[Singles, Singles]:
    """Standard random walks and noise, by block, year and path. Each series' seed picks its own blocks.

    Made by hashing, so they are the same under every version of numpy and for every horizon.
    """
    places = (np.arange(n_blocks)[:, None, None] << 30) + (np.arange(horizon)[:, None] << 10) + np.arange(_BLOCK)
    seeds = scramble(places, seed)
    steps, noise = (ndtri(((scramble(seeds, salt) >> 11) + 0.5) / 2**52) for salt in (1, 2))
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


@inlined
def _advance(
    work: Singles, walks: Singles, noise: Singles, start: int, year: int, n_years: int, threshold: np.float32
) -> None:
    """Each path's run of low years, which stops counting down once it is long enough.

    Several years at a time keep a path in registers. Unsigned places spare the check for negative ones.
    """
    for path in range(_BLOCK):
        mu, process_sd, noise_sd, run = work[_MU + path], work[_PROCESS + path], work[_NOISE + path], work[_RUN + path]
        for later in range(n_years):
            place = np.uint64(start + (year + later) * _BLOCK) + np.uint64(path)
            level = mu * np.float32(year + later + 1) + process_sd * walks[place] + noise_sd * noise[place]
            run = run + np.float32(1) if (level <= threshold) | (run >= np.float32(YEARS_RUNNING)) else np.float32(0)
        work[_RUN + path] = run


@kernel
def _simulate(
    walks: Singles, noise: Singles, starts: Ints, uses: Ints, mu: Floats, process: Floats, nonprocess: Floats,
    distance: Floats, horizon: Ints, hits: Floats,
) -> None:  # fmt: skip
    """Block by block, so that each stays in the processor's cache for all the series that use it."""
    work, n_draws = np.empty(_END, np.float32), mu.shape[1]
    first_years, last_years = np.zeros(len(hits), np.int64), horizon.copy()
    for i in range(len(hits) if n_draws == 1 else 0):  # years in which no path can be near the threshold are skipped
        first_years[i], last_years[i] = _years_in_reach(
            mu[i, 0], process[i, 0], nonprocess[i, 0], distance[i], horizon[i]
        )
    for use in uses:
        i, number = divmod(use, starts.shape[1])
        first, last, start, threshold = first_years[i], last_years[i], starts[i, number], np.float32(-distance[i])
        if first >= last:
            continue
        if n_draws == 1:
            one = np.float32(mu[i, 0]), np.float32(process[i, 0]), np.float32(nonprocess[i, 0])
            for path in range(_BLOCK):
                work[_MU + path], work[_PROCESS + path], work[_NOISE + path] = one
        draw = number * _BLOCK % n_draws
        for path in range(_BLOCK if n_draws > 1 else 0):
            work[_MU + path], work[_PROCESS + path], work[_NOISE + path] = (
                mu[i, draw],
                process[i, draw],
                nonprocess[i, draw],
            )
            draw = draw + 1 if draw + 1 < n_draws else 0
        for path in range(_BLOCK):
            work[_RUN + path] = 0
        for year in range(first, last - 3, 4):
            _advance(work, walks, noise, start, year, 4, threshold)
        for year in range(last - (last - first) % 4, last):
            _advance(work, walks, noise, start, year, 1, threshold)
        n_hits = 0
        for path in range(_BLOCK):
            n_hits += work[_RUN + path] >= YEARS_RUNNING
        hits[i] += n_hits


def probability(draws: Draws, distance: Floats, horizon: Ints, seed: int, seeds: Ints, n_paths: int) -> Floats:
    """Paths take the draws in turn: one draw gives the risk at those values, many the mean risk."""
    hits = np.zeros(len(distance))
    n_blocks = -(-n_paths // _BLOCK)
    bank_blocks = max(n_blocks, _SPARE_BLOCKS)
    walks, noise = _bank(seed, bank_blocks, max(100, int(horizon.max(initial=0))))
    order = np.argsort(scramble(scramble(seeds, 3)[:, None] ^ np.arange(bank_blocks), 4), axis=1)
    deviations = np.sqrt(draws.sigma2_process), np.sqrt(draws.sigma2_nonprocess)
    blocks = order[:, :n_blocks]
    uses = np.argsort(blocks.astype(np.int16).ravel(), kind="stable")
    starts = blocks * walks[0].size
    _simulate(walks.ravel(), noise.ravel(), starts, uses, draws.mu.copy(), *deviations, distance, horizon, hits)
    return hits / (n_blocks * _BLOCK)


@kernel
def _rough_risks(
    mus: Floats, processes: Floats, noises: Floats, distances: Floats, horizons: Ints, out: Floats
) -> None:
    for i in range(len(out)):
        mu, process, noise, risk, distance, horizon = mus[i], processes[i], noises[i], out[i], distances[i], horizons[i]
        for j in range(len(risk)):
            # Four low years take a path that is some way below the threshold: at once, or after falling there.
            height = distance + 2.5 * mu[j] + 0.6 * math.sqrt(process[j]) + 0.7 * math.sqrt(noise[j])
            spread = math.sqrt(2 * process[j] + 0.3 * noise[j]) + 1e-9
            odds = vector_math.exp_of_negative(-1.7 * abs(height) / spread)
            at_once = (odds if height > 0 else 1.0) / (1 + odds)
            later = first_passage(mu[j], process[j], max(height, 0.0) + spread, float(horizon))
            risk[j] = at_once + (1 - at_once) * later - 1e-9 * mu[j]


def ranking(draws: Draws, distance: Floats, horizon: Ints) -> Ints:
    """Draws from the safest to the riskiest, by a closed form that rises and falls with the true risk.

    Simulating only the draws at a few ranks spares a whole simulation for every draw.
    """
    risks = np.empty(draws.mu.shape)
    _rough_risks(draws.mu, draws.sigma2_process, draws.sigma2_nonprocess, distance, horizon, risks)
    return np.argsort(risks, axis=1)
