"""Future counts drawn from the posterior, and how soon they stay low for four steps running.

Every series gets the same random numbers. Paths come in pairs that mirror each other about their cell's mean,
and the pairs are shared among the cells in proportion to the posterior. The changing part of the drift fades and
gets no new shocks, so no new decline begins in any path.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from viability.methods.draws import scramble
from viability.methods.gompertz import grid
from viability.methods.gompertz.likelihood import Filtered, filtered
from viability.methods.gompertz.prior import Prior
from viability.methods.jit import inlined, kernel
from viability.methods.quasi_extinction import YEARS_RUNNING
from viability.methods.series import Floats, Ints, Series

_BLOCK = 256  # pairs that are advanced together, in the processor's nearest cache
_BLOCKS = 32
_PAIRS = _BLOCK * _BLOCKS
_USUAL_STEPS = 100
_LARGEST_LOG = 690.0  # only absurd counts reach it
# Rows of a block: the mean state, a draw's offset from it, and the cell's parameters.
_X, _A, _D, _G, _OFF_X, _OFF_A, _OFF_D, _OFF_G, _CARRY, _WALK, _RENEWAL, _NOISE = range(0, 12 * _BLOCK, _BLOCK)
_STATE_STEPS = 2  # the first two steps' random numbers draw the state
_FADE = grid.FADE
_PARAMETERS = np.stack([grid.CARRY, *np.sqrt([grid.WALK_VARIANCE, grid.RENEWAL_VARIANCE, grid.NOISE_VARIANCE])])


@lru_cache(maxsize=2)
def _normals(seed: int, n_steps: int) -> Floats:
    """By block, step, kind and pair. Hashed, so the same for any ``n_steps`` and any numpy."""
    normals = np.empty((_BLOCKS, _STATE_STEPS + n_steps, 3, _BLOCK), np.float32)
    places = np.arange(normals[0].size).reshape(normals[0].shape)
    for block in range(_BLOCKS):
        normals[block] = ndtri(((scramble(scramble(places, seed), block) >> 11) + 0.5) / 2**52)
    return normals


@inlined
def _simulate(table: Floats, cells: Ints, normals: Floats, logs: Floats) -> None:
    """Fills ``logs``, by step and path, for one block."""
    work = np.empty(_NOISE + _BLOCK)
    for p in range(_BLOCK):
        c = cells[p]
        first, second, third, fourth = normals[0, 0, p], normals[0, 1, p], normals[0, 2, p], normals[1, 0, p]
        work[_X + p], work[_A + p], work[_D + p], work[_G + p] = table[0, c], table[1, c], table[2, c], table[3, c]
        work[_OFF_X + p] = table[4, c] * first
        work[_OFF_A + p] = table[5, c] * first + table[8, c] * second
        work[_OFF_D + p] = table[6, c] * first + table[9, c] * second + table[11, c] * third
        work[_OFF_G + p] = table[7, c] * first + table[10, c] * second + table[12, c] * third + table[13, c] * fourth
        work[_CARRY + p], work[_WALK + p] = table[14, c], table[15, c]
        work[_RENEWAL + p], work[_NOISE + p] = table[16, c], table[17, c]
    for step in range(len(logs)):
        drawn, row = normals[_STATE_STEPS + step], logs[step]
        for p in range(_BLOCK):
            g, off_g = work[_G + p], work[_OFF_G + p]
            x, a = work[_X + p] + work[_D + p] + g, work[_CARRY + p] * work[_A + p]
            off_x = work[_OFF_X + p] + work[_OFF_D + p] + off_g + work[_WALK + p] * drawn[0, p]
            off_a = work[_CARRY + p] * work[_OFF_A + p] + work[_RENEWAL + p] * drawn[1, p]
            work[_X + p], work[_A + p], work[_G + p] = x, a, _FADE * g
            work[_OFF_X + p], work[_OFF_A + p], work[_OFF_G + p] = off_x, off_a, _FADE * off_g
            offset = off_x + off_a + work[_NOISE + p] * drawn[2, p]
            row[p], row[_BLOCK + p] = x + a + offset, x + a - offset


@inlined
def _count_runs(logs: Floats, limit: float, run_so_far: int, n_low: Ints) -> None:
    """Adds to ``n_low[step]`` the paths that have had their run by that step."""
    runs = np.full(logs.shape[1], run_so_far)
    for step in range(len(logs)):
        total, row = 0, logs[step]
        for p in range(len(runs)):
            run = runs[p] + 1 if (row[p] <= limit) | (runs[p] >= YEARS_RUNNING) else 0
            runs[p] = run
            total += run >= YEARS_RUNNING
        n_low[step + 1] += total


@kernel
def _run_blocks(
    table: Floats, cells: Ints, normals: Floats, logs: Floats, limit: float, run_so_far: int, n_low: Ints
) -> None:
    """All in one call, so that other threads have the GIL meanwhile. ``logs`` has room for each block, or for one."""
    for block in range(_BLOCKS):
        own = logs[block % len(logs)]
        _simulate(table, cells[block], normals[block], own)
        _count_runs(own, limit, run_so_far, n_low)


def _roots(covariances: Floats) -> list[Floats]:
    """Each cell's Cholesky factor, column by column. Only g can be without variance, and nothing is divided by it."""
    xx, xa, xd, xg, aa, ad, ag, dd, dg, gg = covariances
    x = np.sqrt(xx)
    a_by_x, d_by_x, g_by_x = xa / x, xd / x, xg / x
    a = np.sqrt(aa - a_by_x**2)
    d_by_a, g_by_a = (ad - a_by_x * d_by_x) / a, (ag - a_by_x * g_by_x) / a
    d = np.sqrt(dd - d_by_x**2 - d_by_a**2)
    g_by_d = (dg - d_by_x * g_by_x - d_by_a * g_by_a) / d
    g = np.sqrt(gg - g_by_x**2 - g_by_a**2 - g_by_d**2)
    return [x, a_by_x, d_by_x, g_by_x, a, d_by_a, g_by_a, d, g_by_d, g]


def _cells_of_pairs(state: Filtered, prior: Prior) -> Ints:
    cumulative = np.cumsum(state.likelihood * prior.cells)
    taken = np.rint(cumulative / cumulative[-1] * _PAIRS).astype(np.int64)
    return np.repeat(np.arange(grid.N_CELLS), np.diff(taken, prepend=0))


def _future(
    state: Filtered,
    prior: Prior,
    n_steps: int,
    seed: int,
    n_blocks_kept: int = _BLOCKS,
    limit: float = -math.inf,
    run_so_far: int = 0,
) -> tuple[Floats, Ints]:
    """Log counts by block, step and path, and how many paths have had a run at or under the limit by each step."""
    table = np.vstack([state.means, *_roots(state.covariances), _PARAMETERS])
    cells, normals = _cells_of_pairs(state, prior).reshape(_BLOCKS, _BLOCK), _normals(seed, max(_USUAL_STEPS, n_steps))
    logs, n_low = np.empty((n_blocks_kept, n_steps, 2 * _BLOCK)), np.zeros(n_steps + 1, np.int64)
    _run_blocks(table, cells, normals, logs, limit, run_so_far, n_low)
    return logs, n_low


def future_counts(series: Series, prior: Prior, n_steps: int, seed: int) -> Iterator[Floats]:
    """For each series, by step and path: the first steps of the futures that its risks are counted from."""
    for state in filtered(series):
        yield np.exp(np.minimum(np.hstack(list(_future(state, prior, n_steps, seed)[0])), _LARGEST_LOG))


def risks(series: Series, prior: Prior, threshold: float, horizons: Ints, seed: int) -> Floats:
    """The chance of four steps running at or under the threshold, within each of a series' row of horizons.

    Low counts at a series' end are the start of a run. Known errors blur past counts only, not future ones.
    """
    found = np.ones(horizons.shape)
    limit = math.log(threshold) if threshold > 0 else -math.inf
    for i, (counts, state) in enumerate(zip(series.split(series.counts), filtered(series), strict=True)):
        run_so_far = int(np.cumprod(counts[::-1] <= threshold).sum())
        if run_so_far < YEARS_RUNNING:
            _, n_low = _future(state, prior, int(horizons[i].max(initial=0)), seed, 1, limit, run_so_far)
            found[i] = n_low[horizons[i]] / (2 * _PAIRS)
    return found


def least_factor(series: Series, prior: Prior, threshold: float, n_steps: int, risk: float, seed: int) -> float:
    """The least factor on all of one series' future counts that leaves at most that risk within so many steps."""
    (state,) = filtered(series)
    run_so_far = int(np.cumprod(series.counts[::-1] <= threshold).sum())
    lowest = []
    for logs in _future(state, prior, n_steps, seed)[0]:
        steps = np.vstack([np.full((run_so_far, logs.shape[1]), -np.inf), logs])
        n_runs = len(steps) - YEARS_RUNNING + 1
        highest = np.maximum.reduce([steps[start : start + n_runs] for start in range(YEARS_RUNNING)])
        lowest.append(highest.min(axis=0))
    # A path has its run if the factor leaves its lowest run's highest count at or under the threshold.
    first_to_save = np.sort(np.concatenate(lowest))[int(risk * 2 * _PAIRS)]
    return math.exp(min(math.log(threshold) - first_to_save + 1e-9, _LARGEST_LOG))
