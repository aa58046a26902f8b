"""The Dennis-Holmes estimator: running sums filter out counting error and age-structure cycles.

References
----------
Holmes and Fagan (2002), Ecology 83, Eqs. 2 to 4; Holmes (2004), Eqs. 13 and 15.
"""

import math

import numpy as np

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability.methods import dennis
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Fits, Options
from viability.methods.jit import kernel
from viability.methods.series import Floats, Ints, Series

VARIANCE_FLOOR = 1e-5
FEWEST_YEARS = 15
AMPLE_YEARS = 20
LONGEST_GAP = 2


@kernel
def _log_running_sums(
    counts: Floats, offsets: Ints, length: int, fewest_years: int, log_sums: Floats, reason: Ints
) -> None:
    filled = counts.copy()
    for i in range(len(offsets) - 1):
        start, stop = offsets[i], offsets[i + 1]
        if stop - start < fewest_years:
            reason[i] = Reason.TOO_FEW_YEARS.value
            continue
        previous = start
        for t in range(start + 1, stop):
            if math.isnan(counts[t]):
                continue
            if t - previous > LONGEST_GAP + 1:
                reason[i] = Reason.GAP_TOO_LONG.value
            for gap in range(previous + 1, t):
                filled[gap] = counts[previous] + (counts[t] - counts[previous]) * (gap - previous) / (t - previous)
            previous = t
        for t in range(start, stop - length + 1):
            total = 0.0
            for year in range(t, t + length):
                total += filled[year]
            if total > 0:
                log_sums[t] = math.log(total)
            elif reason[i] == 0:
                reason[i] = Reason.ZERO_RUNNING_SUM.value


def log_running_sums(series: Series, length: int, fewest_years: int = FEWEST_YEARS) -> tuple[Floats, Ints]:
    """ln R(t), at the position of its first count, and why a series has none. Series must end in counts."""
    log_sums, reason = np.full(len(series.counts), np.nan), np.zeros(len(series), np.int64)
    _log_running_sums(series.counts, series.offsets, length, fewest_years, log_sums, reason)
    log_sums[reason[series.owner] != Reason.OK] = np.nan
    return log_sums, reason


@kernel
def _lag_moments(log_sums: Floats, offsets: Ints, length: int, means: Floats, variances: Floats) -> None:
    for i in range(len(offsets) - 1):
        for lag in range(1, means.shape[1] + 1):
            start, stop = offsets[i], offsets[i + 1] - length + 1 - lag
            if stop - start < 2:
                continue
            mean, squares = 0.0, 0.0
            for t in range(start, stop):
                mean += log_sums[t + lag] - log_sums[t]
            mean /= stop - start
            for t in range(start, stop):
                squares += (log_sums[t + lag] - log_sums[t] - mean) ** 2
            means[i, lag - 1], variances[i, lag - 1] = mean, squares / (stop - start - 1)


def lag_moments(series: Series, options: Options, fewest_years: int = FEWEST_YEARS) -> tuple[Floats, Floats, Ints]:
    """Mean and variance of ln(R(t + lag) / R(t)), one column a lag, and why a series has none."""
    log_sums, reason = log_running_sums(series, options.running_sum_years, fewest_years)
    means, variances = np.full((2, len(series), options.largest_lag), np.nan)
    _lag_moments(log_sums, series.offsets, options.running_sum_years, means, variances)
    return means, variances, reason


def slope_df(n_years: Ints, length: int) -> Floats:
    """Degrees of freedom of the slope estimate of the process variance.

    >>> slope_df(np.array([15, 20]), 4).round(3)
    array([1.965, 3.025])
    """
    return 0.333 + 0.212 * n_years - 0.387 * length


def mu_variance(process: Floats, nonprocess: Floats, n_years: Ints, length: int) -> Floats:
    """Variance of the running-sum mu, non-process error included."""
    steps = n_years - length
    return process / steps + 2 * nonprocess / (length * steps**2)


def yearly_variance(series: Series, options: Options) -> Floats:
    """The Dennis variance of the unfilled counts, which estimates process plus twice non-process variance."""
    return dennis.fit_without_interval(series.with_zeros_as(options.replace_zeros)).sigma2_process


def fit_without_interval(series: Series, options: Options, fewest_years: int = FEWEST_YEARS) -> Fits:
    length = options.running_sum_years
    means, variances, reason = lag_moments(series, options, fewest_years)
    lags = np.arange(options.largest_lag) - (options.largest_lag - 1) / 2
    slope = (variances * lags).sum(axis=1) / (lags**2).sum()
    floored = slope < VARIANCE_FLOOR
    n_years = np.maximum(series.lengths, FEWEST_YEARS)

    fits = Fits.blank(len(series))
    fits.reason = reason
    fits.mu = means[:, 0].copy()
    fits.sigma2_process = np.maximum(slope, VARIANCE_FLOOR)
    fits.sigma2_nonprocess = np.maximum(0, (yearly_variance(series, options) - fits.sigma2_process) / 2)
    # A floored variance alone would claim a certainty that the counts do not give.
    counted_error = np.where(floored, fits.sigma2_nonprocess, 0.0)
    fits.mu_se = np.sqrt(mu_variance(fits.sigma2_process, counted_error, n_years, length))
    fits.mu_df = np.where(reason == Reason.OK, slope_df(n_years, length), np.nan)
    fits.flag(Flag.PROCESS_VARIANCE_FLOORED, floored)
    fits.flag(Flag.SHORT_SERIES, n_years < AMPLE_YEARS)
    fits.flag(Flag.GAPS_FILLED, series.total(np.isnan(series.counts)) > 0)
    return fits


def fit(series: Series, options: Options) -> Fits:
    return fit_without_interval(series, options).with_t_interval(series, options.confidence)


def draw(series: Series, fits: Fits, options: Options, strata: Strata) -> Draws:
    """The parametric bootstrap, with each variance drawn as its estimate times df / chi-squared(df)."""
    process = fits.sigma2_process[:, None] * strata.variance_ratio(1, fits.mu_df)
    nonprocess = fits.sigma2_nonprocess[:, None] * strata.variance_ratio(2, series.lengths - 1.0)
    variance = mu_variance(process, nonprocess, series.lengths[:, None], options.running_sum_years)
    return Draws(fits.mu[:, None] + np.sqrt(variance) * strata.normal(0), process, nonprocess)
