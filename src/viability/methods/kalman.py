"""A random walk with drift, seen with noise, by maximum or restricted likelihood.

Given the share of the total variance that is process variance, the start, the drift and the total
have closed forms. That leaves a search over [0, 1], where the likelihood can have two peaks and
often peaks at an end: so the whole range is scanned, then each peak is refined. The filter runs
many shares side by side, one to a vector lane.

References
----------
Lindley (2003), Ecological Applications 13; Holmes (2004), Eqs. 8 to 11.
"""

import math

import numpy as np

from viability._base.flags import Flag
from viability.methods import known_error, vector_math
from viability.methods.draws import Draws, Strata
from viability.methods.fits import NO_VARIANCE, Fits, Options
from viability.methods.jit import kernel
from viability.methods.series import Floats, Ints, Series

_LANES = 16
# Rows of the work area, as offsets into one flat array so that the compiler sees they cannot overlap.
_SHARE, _VARIANCE, _LEVEL, _YEAR, _YY, _TY, _TT, _DETERMINANT, _DEVIANCE, _END = (row * _LANES for row in range(10))
_ZOOMS = 3
_HOPELESS = 2.0  # of deviance: far more than refining a scanned peak can gain


def _spaced_shares(size: int) -> Floats:
    """Shares from 0 to 1, close together near 0, where a long series can tell small ones apart."""
    steps = np.linspace(0, 1, size)
    return steps**3 / (steps**3 + (1 - steps) ** 1.5)


def share_cells(size: int) -> tuple[Floats, Floats]:
    """The middles and widths of cells, for integrating over the share."""
    edges = _spaced_shares(size + 1)
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


_SCAN = _spaced_shares(2 * _LANES)
_POSTERIOR_SHARES, _POSTERIOR_WIDTHS = share_cells(4 * _LANES)
CELLS_WITH_ERRORS = share_cells(16)


@kernel
def _detrend(counts: Floats, start: int, stop: int, years: Floats, logs: Floats) -> tuple[int, float]:
    """Log counts less the line through the first and last, which keeps sums of squares from cancelling."""
    size = 0
    for t in range(start, stop):
        if counts[t] > 0:
            years[size], logs[size] = t - start, math.log(counts[t])
            size += 1
    first_log = logs[0]
    slope = (logs[size - 1] - first_log) / (years[size - 1] - years[0])
    for j in range(size):
        logs[j] -= first_log + slope * (years[j] - years[0])
    return size, slope


@kernel
def _filter(years: Floats, logs: Floats, size: int, restricted: bool, work: Floats) -> None:
    """Profile deviance of each lane's share. Leaves the residual sum of squares in _YY.

    The filter runs backwards from a diffuse end. Its last variance is then that of the first
    state given all counts, which is all that a free constant start adds to the likelihood.
    """
    for lane in range(_LANES):
        work[_VARIANCE + lane] = 1 - work[_SHARE + lane]
        work[_LEVEL + lane], work[_YEAR + lane] = logs[size - 1], years[size - 1]
        work[_YY + lane] = work[_TY + lane] = work[_TT + lane] = 0.0
        work[_DETERMINANT + lane] = 1.0
    for j in range(size - 2, -1, -1):
        year, log_count, gap = years[j], logs[j], years[j + 1] - years[j]
        for lane in range(_LANES):
            noise = 1 - work[_SHARE + lane]
            predicted = work[_VARIANCE + lane] + gap * work[_SHARE + lane]
            weight = 1 / (predicted + noise)
            gain = predicted * weight
            level_error, year_error = log_count - work[_LEVEL + lane], year - work[_YEAR + lane]
            work[_LEVEL + lane] += gain * level_error
            work[_YEAR + lane] += gain * year_error
            work[_VARIANCE + lane] = gain * noise
            work[_YY + lane] += weight * level_error * level_error
            work[_TY + lane] += weight * level_error * year_error
            work[_TT + lane] += weight * year_error * year_error
            work[_DETERMINANT + lane] *= predicted + noise
    for lane in range(_LANES):
        work[_YY + lane] = max(work[_YY + lane] - work[_TY + lane] ** 2 / work[_TT + lane], 1e-300)
        factor = work[_TT + lane] if restricted else work[_VARIANCE + lane] + work[_SHARE + lane]
        work[_DETERMINANT + lane] *= factor
    n_free = size - 2 if restricted else size
    for lane in range(_LANES):
        work[_DEVIANCE + lane] = n_free * vector_math.log(work[_YY + lane]) + vector_math.log(work[_DETERMINANT + lane])


@kernel
def _refine(years: Floats, logs: Floats, size: int, restricted: bool, low: float, high: float, work: Floats) -> int:
    """Zoom in on the best share between low and high, and give the lane that ends up holding it."""
    best = 0
    for zoom in range(_ZOOMS):
        step = (high - low) / (_LANES - 1)
        for lane in range(_LANES):
            work[_SHARE + lane] = low + step * lane
        work[_SHARE + _LANES - 1] = high
        _filter(years, logs, size, restricted, work)
        best = 0
        for lane in range(1, _LANES):
            if work[_DEVIANCE + lane] < work[_DEVIANCE + best]:
                best = lane
        share = work[_SHARE + best]
        if share == 0 or (share == 1 and zoom > 0):  # at an end, which the steps there have pinned down already
            break
        low, high = max(share - step, 0.0), min(share + step, 1.0)
        if 0 < best < _LANES - 1 and zoom < _ZOOMS - 1:
            # A parabola through the best three places the peak far more finely than one step.
            before, after = work[_DEVIANCE + best - 1], work[_DEVIANCE + best + 1]
            curvature = before + after - 2 * work[_DEVIANCE + best]
            if curvature > 0:
                peak = share + step * (before - after) / (2 * curvature)
                reach = step / 4 if zoom == 0 else step / 2000
                low, high = max(peak - reach, 0.0), min(peak + reach, 1.0)
    return best


@kernel
def _fit_all(counts: Floats, offsets: Ints, restricted: bool, results: Floats) -> None:
    work, scan = np.empty(_END), np.empty(len(_SCAN))
    years, logs = np.empty(len(counts)), np.empty(len(counts))
    for i in range(len(offsets) - 1):
        size, slope = _detrend(counts, offsets[i], offsets[i + 1], years, logs)
        for first in range(len(_SCAN) - _LANES, -1, -_LANES):  # downwards, to leave the share of 0 in lane 0
            for lane in range(_LANES):
                work[_SHARE + lane] = _SCAN[first + lane]
            _filter(years, logs, size, restricted, work)
            for lane in range(_LANES):
                scan[first + lane] = work[_DEVIANCE + lane]
        results[3, i] = size - 2
        if work[_YY + _LANES - 1] < NO_VARIANCE * size:
            results[0, i], results[1, i], results[2, i], results[4, i] = slope, 0.0, 0.0, 0.0
            continue
        lowest, hopeless = math.inf, scan.min() + _HOPELESS
        for j in range(len(_SCAN)):
            before, after = max(j - 1, 0), min(j + 1, len(_SCAN) - 1)
            if scan[j] > min(scan[before], scan[after], hopeless):
                continue
            # The commonest peak is at 0. It needs no zoom where the deviance climbs from there almost in a line.
            is_at_zero = j == 0 and (scan[1] - scan[0]) / _SCAN[1] > (scan[2] - scan[0]) / _SCAN[2] / 2
            lane = 0 if is_at_zero else _refine(years, logs, size, restricted, _SCAN[before], _SCAN[after], work)
            if work[_DEVIANCE + lane] < lowest:
                lowest = work[_DEVIANCE + lane]
                total = work[_YY + lane] / (size - 2 if restricted else size)
                results[0, i] = slope + work[_TY + lane] / work[_TT + lane]
                results[1, i] = total * work[_SHARE + lane]
                results[2, i] = total * (1 - work[_SHARE + lane])
                results[4, i] = math.sqrt(total / work[_TT + lane])
        if not restricted:
            results[5, i] = -(lowest + size * (1 + math.log(2 * math.pi / size))) / 2


def _fit(series: Series, options: Options, restricted: bool) -> Fits:
    if not series.has_errors.any():
        return _fit_plain(series, options, restricted)
    fits, plain, weighed = Fits.blank(len(series)), *map(np.flatnonzero, (~series.has_errors, series.has_errors))
    fits.put(plain, _fit_plain(series.take(plain), options, restricted))
    fits.put(weighed, known_error.fit(series.take(weighed), options, restricted))
    return fits


def _fit_plain(series: Series, options: Options, restricted: bool) -> Fits:
    results = np.full((6, len(series)), np.nan)
    _fit_all(series.counts, series.offsets, restricted, results)
    fits = Fits.blank(len(series))
    fits.mu, fits.sigma2_process, fits.sigma2_nonprocess, fits.mu_df, fits.mu_se, fits.log_likelihood = results
    fits.flag(Flag.NONPROCESS_VARIANCE_ZERO, fits.sigma2_nonprocess == 0)
    return fits.with_t_interval(series, options.confidence)


def fit(series: Series, options: Options) -> Fits:
    """Maximum likelihood, with the state one year before the first positive count as a free constant."""
    return _fit(series, options, restricted=False)


def fit_restricted(series: Series, options: Options) -> Fits:
    """Restricted likelihood: the start and the drift are integrated out."""
    return _fit(series, options, restricted=True)


@kernel
def _profile_all(counts: Floats, offsets: Ints, restricted: bool, shares: Floats, profiles: Floats) -> None:
    work = np.empty(_END)
    years, logs = np.empty(len(counts)), np.empty(len(counts))
    for i in range(len(offsets) - 1):
        size, slope = _detrend(counts, offsets[i], offsets[i + 1], years, logs)
        for first in range(0, len(shares), _LANES):
            for lane in range(_LANES):
                work[_SHARE + lane] = shares[first + lane]
            _filter(years, logs, size, restricted, work)
            for lane in range(_LANES):
                profiles[0, i, first + lane] = work[_DEVIANCE + lane]
                profiles[1, i, first + lane] = slope + work[_TY + lane] / work[_TT + lane]
                profiles[2, i, first + lane] = work[_YY + lane] / (size - 2)
                profiles[3, i, first + lane] = work[_TT + lane]


def draw(series: Series, fits: Fits, options: Options, strata: Strata) -> Draws:
    """The model's posterior, flat in the start, the drift, the share and the log of the total variance.

    A bootstrap around a process variance estimated as zero would claim that there is no risk at all.
    """
    if not series.has_errors.any():
        return _draw_plain(series, fits, strata)
    plain, weighed = map(np.flatnonzero, (~series.has_errors, series.has_errors))
    parts = (
        _draw_plain(series.take(plain), fits.take(plain), Strata(strata.seeds[plain], strata.size)),
        known_error.draw(series.take(weighed), Strata(strata.seeds[weighed], strata.size), *CELLS_WITH_ERRORS),
    )
    values = np.empty((3, len(series), strata.size))
    for rows, part in zip((plain, weighed), parts, strict=True):
        values[:, rows] = part.mu, part.sigma2_process, part.sigma2_nonprocess
    return Draws(*values)


def _draw_plain(series: Series, fits: Fits, strata: Strata) -> Draws:
    profiles = np.empty((4, len(series), len(_POSTERIOR_SHARES)))
    _profile_all(series.counts, series.offsets, True, _POSTERIOR_SHARES, profiles)
    deviance, mu, total, precision = profiles
    weights = np.exp((deviance.min(axis=1, keepdims=True) - deviance) / 2) * _POSTERIOR_WIDTHS
    cell = strata.choice(1, weights)
    flat_cell = cell + len(_POSTERIOR_SHARES) * np.arange(len(series))[:, None]
    total = np.where(total < NO_VARIANCE, 0.0, total).take(flat_cell) * strata.variance_ratio(2, fits.mu_df)
    centre = np.where(total > 0, mu.take(flat_cell) + series.mu_shift[:, None], fits.mu[:, None])
    share = _POSTERIOR_SHARES[cell]
    return Draws(
        centre + np.sqrt(total / precision.take(flat_cell)) * strata.normal(0),
        total * share,
        total * (1 - share),
    )
