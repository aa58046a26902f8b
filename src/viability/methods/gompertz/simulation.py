"""Future counts drawn from the posterior, and how soon they stay low for four steps running.

Every series gets the same random numbers. Paths come in pairs that mirror each other about their cell's mean,
and the pairs are shared among the cells in proportion to the posterior.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from viability.methods.draws import scramble
from viability.methods.gompertz import grid
from viability.methods.gompertz.likelihood import Filtered, filtered
from viability.methods.gompertz.prior import Prior
from viability.methods.jit import kernel
from viability.methods.quasi_extinction import YEARS_RUNNING
from viability.methods.series import Floats, Ints, Series

_BLOCK = 256  # pairs that are advanced together, in the processor's nearest cache
_BLOCKS = 32
_PAIRS = _BLOCK * _BLOCKS
_USUAL_STEPS = 100
# Rows of a block: the mean state, a draw's offset from it, the cell's parameters, and each path's run of low steps.
_X, _A, _D, _OFF_X, _OFF_A, _OFF_D, _CARRY, _WALK, _RENEWAL, _NOISE, _RUN, _MIRROR_RUN = range(0, 12 * _BLOCK, _BLOCK)
_PARAMETERS = np.stack([grid.CARRY, *np.sqrt([grid.WALK_VARIANCE, grid.RENEWAL_VARIANCE, grid.NOISE_VARIANCE])])


@lru_cache(maxsize=2)
def _normals(seed: int, n_steps: int) -> Floats:
    """By block, step, kind and pair; step 0 draws the state. Hashed, so the same for any ``n_steps`` and any numpy."""
    normals = np.empty((_BLOCKS, n_steps + 1, 3, _BLOCK), np.float32)
    places = np.arange(normals[0].size).reshape(normals[0].shape)
    for block in range(_BLOCKS):
        normals[block] = ndtri(((scramble(scramble(places, seed), block) >> 11) + 0.5) / 2**52)
    return normals


@kernel
def _simulate(table: Floats, cells: Ints, normals: Floats, limit: float, run_so_far: int, n_low: Ints) -> None:
    """Adds to ``n_low[step]`` the paths that have had their run by that step."""
    work = np.empty(_MIRROR_RUN + _BLOCK)
    for block in range(_BLOCKS):
        for p in range(_BLOCK):
            c = cells[block * _BLOCK + p]
            first, second, third = normals[block, 0, 0, p], normals[block, 0, 1, p], normals[block, 0, 2, p]
            work[_X + p], work[_A + p], work[_D + p] = table[0, c] - limit, table[1, c], table[2, c]
            work[_OFF_X + p] = table[3, c] * first
            work[_OFF_A + p] = table[4, c] * first + table[6, c] * second
            work[_OFF_D + p] = table[5, c] * first + table[7, c] * second + table[8, c] * third
            work[_CARRY + p], work[_WALK + p] = table[9, c], table[10, c]
            work[_RENEWAL + p], work[_NOISE + p] = table[11, c], table[12, c]
            work[_RUN + p] = work[_MIRROR_RUN + p] = run_so_far
        for step in range(1, len(n_low)):
            total = 0
            for p in range(_BLOCK):
                x, a = work[_X + p] + work[_D + p], work[_CARRY + p] * work[_A + p]
                off_x = work[_OFF_X + p] + work[_OFF_D + p] + work[_WALK + p] * normals[block, step, 0, p]
                off_a = work[_CARRY + p] * work[_OFF_A + p] + work[_RENEWAL + p] * normals[block, step, 1, p]
                work[_X + p], work[_A + p], work[_OFF_X + p], work[_OFF_A + p] = x, a, off_x, off_a
                offset = off_x + off_a + work[_NOISE + p] * normals[block, step, 2, p]
                run, mirror_run = work[_RUN + p], work[_MIRROR_RUN + p]
                run = run + 1 if (x + a + offset <= 0) | (run >= YEARS_RUNNING) else 0.0
                mirror_run = mirror_run + 1 if (x + a - offset <= 0) | (mirror_run >= YEARS_RUNNING) else 0.0
                work[_RUN + p], work[_MIRROR_RUN + p] = run, mirror_run
                total += (run >= YEARS_RUNNING) + (mirror_run >= YEARS_RUNNING)
            n_low[step] += total


def _roots(covariances: Floats) -> list[Floats]:
    """Each cell's Cholesky factor, column by column. No cell is without noise, so none is near singular."""
    xx, xa, xd, aa, ad, dd = covariances
    x = np.sqrt(xx)
    a_by_x, d_by_x = xa / x, xd / x
    a = np.sqrt(aa - a_by_x**2)
    d_by_a = (ad - a_by_x * d_by_x) / a
    return [x, a_by_x, d_by_x, a, d_by_a, np.sqrt(dd - d_by_x**2 - d_by_a**2)]


def _cells_of_pairs(state: Filtered, prior_cells: Floats) -> Ints:
    cumulative = np.cumsum(state.likelihood * prior_cells)
    taken = np.rint(cumulative / cumulative[-1] * _PAIRS).astype(np.int64)
    return np.repeat(np.arange(grid.N_CELLS), np.diff(taken, prepend=0))


def risks(series: Series, prior: Prior, threshold: float, horizons: Ints, seed: int) -> Floats:
    """The chance of four steps running at or under the threshold, within each of a series' row of horizons.

    Low counts at a series' end are the start of a run. Known errors blur past counts only, not future ones.
    """
    found, prior_cells = np.ones(horizons.shape), prior.cells
    limit = math.log(threshold) if threshold > 0 else -math.inf
    for i, (counts, state) in enumerate(zip(series.split(series.counts), filtered(series), strict=True)):
        run_so_far = int(np.cumprod(counts[::-1] <= threshold).sum())
        if run_so_far < YEARS_RUNNING:
            n_low = np.zeros(horizons[i].max(initial=0) + 1, np.int64)
            normals = _normals(seed, max(_USUAL_STEPS, int(horizons.max(initial=0))))
            table = np.vstack([state.means, *_roots(state.covariances), _PARAMETERS])
            _simulate(table, _cells_of_pairs(state, prior_cells), normals, limit, run_so_far, n_low)
            found[i] = n_low[horizons[i]] / (2 * _PAIRS)
    return found
