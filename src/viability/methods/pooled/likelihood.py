"""The exact likelihood of a series in every cell of the grid.

Working with each log count less the last one removes the unknown start. The innermost loops
run over shapes, which the compiler spreads over vector lanes.
"""

import math
from dataclasses import dataclass

import numpy as np

from viability.methods import vector_math
from viability.methods.jit import inlined, kernel
from viability.methods.pooled import grid
from viability.methods.series import Floats, Ints, Series


@inlined
def covariance(first: int, second: int, shape: int, shares: Floats, semivariances: Floats) -> float:
    """Of the changes from the last count to two years, given as years after it, at a total variance of 1."""
    longest = len(semivariances) - 1
    walk = min(abs(first), abs(second)) if first * second > 0 else 0
    ends = semivariances[min(abs(first), longest), shape] + semivariances[min(abs(second), longest), shape]
    return float(shares[shape] * walk + ends - semivariances[min(abs(first - second), longest), shape])


@kernel
def changes_to_last(counts: Floats) -> tuple[Ints, Floats]:
    """Years after the last positive count, and log ratios to it, of the earlier ones from the latest back."""
    seen = np.empty(len(counts), np.int64)
    size = 0
    for t in range(len(counts) - 1, -1, -1):
        if counts[t] > 0:
            seen[size] = t
            size += 1
    years, changes = np.empty(size - 1, np.int64), np.empty(size - 1)
    for j in range(1, size):
        years[j - 1], changes[j - 1] = seen[j] - seen[0], math.log(counts[seen[j]]) - math.log(counts[seen[0]])
    return years, changes


@kernel
def _extend_factor(years: Ints, n_kept: int, shares: Floats, semivariances: Floats, factor: Floats) -> None:
    """Cholesky factors of every shape, from row ``n_kept`` on. The diagonal holds reciprocals."""
    for i in range(n_kept, len(years)):
        for j in range(i + 1):
            entry = np.empty(len(shares))
            for shape in range(len(shares)):
                entry[shape] = covariance(years[i], years[j], shape, shares, semivariances)
            for k in range(j):
                left, right = factor[i, k], factor[j, k]
                for shape in range(len(shares)):
                    entry[shape] -= left[shape] * right[shape]
            out, pivot = factor[i, j], factor[j, j]
            if i == j:
                for shape in range(len(shares)):
                    out[shape] = 1 / math.sqrt(entry[shape])
            else:
                for shape in range(len(shares)):
                    out[shape] = entry[shape] * pivot[shape]


@kernel
def _summarise(counts: Floats, offsets: Ints, order: Ints, shares: Floats, semivariances: Floats, out: Floats) -> None:
    longest, n_shapes = 1, len(shares)
    for i in order:
        longest = max(longest, offsets[i + 1] - offsets[i])
    factor, white = np.empty((longest, longest, n_shapes)), np.empty((2, longest, n_shapes))
    previous = np.empty(0, np.int64)
    for i in order:
        years, changes = changes_to_last(counts[offsets[i] : offsets[i + 1]])
        n_kept = 0  # rows of the factor that the series before has in common with this one
        while n_kept < min(len(years), len(previous)) and years[n_kept] == previous[n_kept]:
            n_kept += 1
        if n_kept < len(years):
            _extend_factor(years, n_kept, shares, semivariances, factor)
            previous = years
        yy, ty, tt, log_root = out[0, i], out[1, i], out[2, i], out[3, i]
        root = np.ones(n_shapes)
        for row in range(len(years)):
            level, year = white[0, row], white[1, row]
            for shape in range(n_shapes):
                level[shape], year[shape] = changes[row], years[row]
            for k in range(row):
                weight, earlier_level, earlier_year = factor[row, k], white[0, k], white[1, k]
                for shape in range(n_shapes):
                    level[shape] -= weight[shape] * earlier_level[shape]
                for shape in range(n_shapes):
                    year[shape] -= weight[shape] * earlier_year[shape]
            pivot = factor[row, row]
            for shape in range(n_shapes):
                level[shape] *= pivot[shape]
                year[shape] *= pivot[shape]
                yy[shape] += level[shape] * level[shape]
                ty[shape] += level[shape] * year[shape]
                tt[shape] += year[shape] * year[shape]
                root[shape] *= pivot[shape]
            if row % 64 == 63 or row == len(years) - 1:  # before the product can overflow
                for shape in range(n_shapes):
                    log_root[shape], root[shape] = log_root[shape] + math.log(root[shape]), 1.0


@dataclass(frozen=True)
class Evidence:
    """What each series says under each shape, at a total variance of 1: arrays of (series, shapes)."""

    n_changes: Floats
    slope: Floats
    precision: Floats
    residual: Floats
    log_root: Floats
    """Minus half the log determinant of the covariance."""

    def part(self, rows: slice) -> "Evidence":
        return Evidence(
            self.n_changes[rows], self.slope[rows], self.precision[rows], self.residual[rows], self.log_root[rows]
        )


def evidence_of(series: Series) -> Evidence:
    """Each series needs three positive counts."""
    # Series with the same gaps, counted back from their end, share their factors; so put them together.
    patterns = [(~(counts[::-1] > 0)).tobytes() for counts in series.split(series.counts)]
    order = np.array(sorted(range(len(series)), key=patterns.__getitem__), np.int64)
    sums = np.zeros((4, len(series), grid.N_SHAPES))
    _summarise(series.counts, series.offsets, order, grid.SHAPE_SHARES, grid.semivariances(), sums)
    yy, ty, tt, log_root = sums
    return Evidence(series.total(series.counts > 0) - 1, ty / tt, tt, np.maximum(yy - ty**2 / tt, 0), log_root)


@kernel
def _weigh(
    n_changes: Floats, slopes: Floats, precisions: Floats, residuals: Floats, log_roots: Floats,
    means: Floats, sds: Floats, totals: Floats, out: Floats,
) -> None:  # fmt: skip
    best = np.empty(slopes.shape[1])
    for i in range(len(n_changes)):
        slope, precision, residual, log_root = slopes[i], precisions[i], residuals[i], log_roots[i]
        peak = 0.0
        for is_final in (False, True):  # first find the peak, to scale by
            best[:] = -math.inf
            for drift in range(len(sds)):
                for level in range(len(totals)):
                    total, cell = totals[level], out[i, drift, level]
                    mean, variance, base = means[drift], sds[drift] ** 2, -n_changes[i] / 2 * math.log(total) - peak
                    for shape in range(len(cell)):
                        shrink = total / (total + variance * precision[shape])
                        squares = residual[shape] + shrink * precision[shape] * (slope[shape] - mean) ** 2
                        exponent = base + log_root[shape] - squares * (0.5 / total)
                        if is_final:
                            cell[shape] = vector_math.exp_of_negative(exponent) * math.sqrt(shrink)
                        else:
                            best[shape] = max(best[shape], exponent)
            peak = best.max()


def likelihoods(evidence: Evidence) -> Floats:
    """An array of (series, drift components, total variances, shapes), each series on a scale of its own."""
    out = np.empty((len(evidence.n_changes), *grid.CELLS))
    statistics = evidence.n_changes, evidence.slope, evidence.precision, evidence.residual, evidence.log_root
    _weigh(*statistics, grid.DRIFT_MEANS, grid.DRIFT_SDS, grid.TOTAL_VARIANCES, out)
    return out
