"""Twenty indicators of decline, for each year from the counts up to it.

References
----------
d'Eon-Eggertson et al., "Reliable identification of declining populations in an uncertain world", supporting
information, part B.
"""

import math

import numpy as np

from viability.methods.jit import kernel
from viability.methods.robust_line import robust_line
from viability.methods.series import Bools, Floats, Series
from viability.methods.zeros import stand_in

N_INDICATORS = 20
LONGEST_FILLED_GAP = 2
_TIE = 1e-12  # or rounding, and so the units, would choose between equal peaks


def _logs_with_zeros(counts: Floats, is_index: bool) -> Floats:
    """A zero's stand-in goes by the counts before it, so that no later year changes an indicator."""
    filled = counts.copy()
    for t in np.flatnonzero(counts == 0):
        filled[t] = stand_in(counts[:t], is_index)
    return np.log(filled)


@kernel
def _above_the_line(logs: Floats, before: int, year: int, after: int) -> float:
    return float(logs[year] - logs[before] - (logs[after] - logs[before]) * (year - before) / (after - before))


@kernel
def _with_short_gaps_filled(logs: Floats, generation: int) -> Floats:
    """By a straight line, plus as much as this brood line has steadily stood above its neighbours."""
    filled, before = logs.copy(), 0
    for after in range(1, len(logs)):
        if math.isnan(logs[after]):
            continue
        for gap in range(before + 1, after if after - before <= LONGEST_FILLED_GAP + 1 else 0):
            # No year is assessed before the third generation, so early gaps may draw on all three.
            known = min(max(after + 1, 3 * generation), len(logs))
            total, squares, n = 0.0, 0.0, 0
            for shift in range(before % generation - before, known - after if generation > 1 else -before, generation):
                offset = _above_the_line(logs, before + shift, gap + shift, after + shift)
                if not math.isnan(offset):
                    total, squares, n = total + offset, squares + offset**2, n + 1
            cycle = total / max(n, 1)
            if n > 1 and cycle != 0:  # shrunk to nothing where it is within its standard error
                cycle *= max(0.0, 1 - (squares - n * cycle**2) / (n * (n - 1)) / cycle**2)
            filled[gap] = logs[before] + (logs[after] - logs[before]) * (gap - before) / (after - before) + cycle
        before = after
    return filled


@kernel
def _trailing_means(values: Floats, length: int) -> Floats:
    means = np.full(len(values), math.nan)
    for t in range(length - 1, len(values)):
        total = 0.0
        for year in range(t - length + 1, t + 1):
            total += values[year]
        means[t] = total / length
    return means


@kernel
def _log_changes(logs: Floats, generation: int, is_smoothed: bool, out: Floats) -> None:
    """Indicators come in pairs, raw then smoothed, but for 17 and 18. Column i is indicator i + 1."""
    values = _trailing_means(logs, generation) if is_smoothed else logs
    span, pair = 3 * generation, int(is_smoothed)
    of_one, of_three = _trailing_means(values, generation), _trailing_means(values, span)
    yearly = int(np.int64(1))  # with a literal, the line would be compiled a second time
    first, peak, first_mean, best_mean = -1, -1, math.nan, math.nan
    for t in range(len(values)):
        if first < 0 and not math.isnan(values[t]):
            first = peak = t
        if math.isnan(first_mean):
            first_mean = of_one[t]
        if math.isnan(best_mean) or of_three[t] > best_mean:
            best_mean = of_three[t]
        if t < span - 1 or first < 0:
            continue
        if values[t - span + 1] > values[peak] + _TIE:  # a peak must be three generations back
            peak = t - span + 1
        line_first = first + (t - first) % generation
        overall = robust_line(values, first, t, yearly)[0]
        out[t, 0 + pair] = robust_line(values, t - span + 1, t, yearly)[0] * (span - 1)
        out[t, 2 + pair] = overall * (t - first)
        out[t, 4 + pair] = robust_line(values, line_first, t, generation)[0] * (t - line_first)
        out[t, 6 + pair] = (overall if peak == first else robust_line(values, peak, t, yearly)[0]) * (t - peak)
        out[t, 8 + pair], out[t, 12 + pair] = of_one[t] - first_mean, of_one[t] - best_mean
        if (t + 1) % generation == 0:
            out[t, 10 + pair], out[t, 14 + pair] = out[t, 8 + pair], out[t, 12 + pair]
        if not is_smoothed:
            out[t, 16], out[t, 17] = values[t] - first_mean, values[t] - best_mean
        out[t, 18 + pair] = overall * (span - 1)


def declines(series: Series, is_index: Bools | None = None) -> Floats:
    """The share lost, by year and indicator: 0.4 is a 40% decline, and growth is negative. NaN where not eligible."""
    changes = np.full((len(series.counts), N_INDICATORS), np.nan)
    for i, counts in enumerate(series.split(series.counts)):
        if (counts > 0).any():
            first, generation = int((counts > 0).argmax()), max(1, int(series.generation_years[i] + 0.5))
            logs = _with_short_gaps_filled(
                _logs_with_zeros(counts[first:], is_index is not None and is_index[i]), generation
            )
            for is_smoothed in (False, True):
                _log_changes(logs, generation, is_smoothed, changes[series.offsets[i] + first : series.offsets[i + 1]])
    changes[np.isnan(series.counts)] = np.nan
    return np.asarray(-np.expm1(np.minimum(changes, 700)))


def stand_ins(series: Series) -> tuple[Bools, Bools]:
    """For each year, whether a filled gap, and whether a zero, lies between the first positive count and it."""
    gaps, zeros = np.zeros((2, len(series.counts)), bool)
    for start, counts in zip(series.offsets, series.split(series.counts), strict=False):
        counted = np.flatnonzero((counts >= 0) & np.logical_or.accumulate(counts > 0))
        steps = np.diff(counted, prepend=counted[:1])
        gaps[start + counted] = np.logical_or.accumulate((steps > 1) & (steps <= LONGEST_FILLED_GAP + 1))
        zeros[start + counted] = np.logical_or.accumulate(counts[counted] == 0)
    return gaps, zeros
