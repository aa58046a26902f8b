"""Checks of what the diffusion approximation assumes. NaN where a series cannot be checked.

References
----------
Dennis, Munholland and Scott (1991); Holmes (2004).
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from viability._base.flags import Flag
from viability.methods import dennis, dennis_holmes
from viability.methods.fits import Options
from viability.methods.regression import straight_lines
from viability.methods.series import Bools, Floats, Series

_LEVEL = 0.05
_FEWEST_CHANGES = 8
_LEAST_R2 = 0.7
_LARGEST_START_SHIFT = 0.05


@dataclass(frozen=True)
class Diagnostics:
    variance_r2: Floats
    normality_p: Floats
    outlier_p: Floats
    serial_correlation: Floats
    trend_p: Floats
    density_t: Floats
    start_shift_mu: Floats


def diagnose(series: Series, options: Options) -> tuple[Diagnostics, dict[Flag, Bools]]:
    from scipy import stats  # half a second to import, which a what-if is spared

    changes = series.shifted(series.logs, 1) - series.logs
    known = ~np.isnan(changes)
    size = series.total(known)
    with np.errstate(divide="ignore", invalid="ignore"):
        centred = changes - (series.total(np.nan_to_num(changes)) / size)[series.owner]
        squares = series.total(np.nan_to_num(centred) ** 2)
        testable = (size >= _FEWEST_CHANGES) & (squares > 1e-18)
        size = np.where(testable, size, np.nan)
        trend, density = (straight_lines(series, x, changes) for x in (series.years, series.logs))

        # Grubbs' test: the most extreme change, studentised without it, with Bonferroni's allowance.
        extreme = np.zeros(len(series))
        np.fmax.at(extreme, series.owner, centred**2)
        extreme *= size / (size - 1)
        studentised = np.sqrt(extreme * (size - 2) / np.maximum(squares - extreme, 0))

        normality = np.full(len(series), np.nan)
        for n_changes in np.unique(size[testable]):
            chosen = size == n_changes
            sample = changes[known & chosen[series.owner]].reshape(-1, int(n_changes))
            normality[chosen] = stats.shapiro(sample, axis=1).pvalue

        found = Diagnostics(
            variance_r2=_variance_r2(series, options),
            normality_p=normality,
            outlier_p=np.minimum(2 * size * special.stdtr(size - 2, -studentised), 1),
            serial_correlation=np.where(
                testable, series.total(np.nan_to_num(centred * series.shifted(centred, 1))) / squares, np.nan
            ),
            trend_p=2 * special.stdtr(size - 2, -np.abs(trend.slope / trend.slope_se)),
            density_t=np.where(testable, np.clip(density.slope / density.slope_se, -1e6, 1e6), np.nan),
            start_shift_mu=_start_shift(series, options),
        )
    return found, {
        Flag.VARIANCE_NOT_LINEAR: found.variance_r2 < _LEAST_R2,
        Flag.GROWTH_NOT_NORMAL: found.normality_p < _LEVEL,
        Flag.GROWTH_OUTLIER: found.outlier_p < _LEVEL,
        Flag.SERIAL_CORRELATION: np.abs(found.serial_correlation) > 1.96 / np.sqrt(size),
        Flag.GROWTH_TREND: found.trend_p < _LEVEL,
        # Under a random walk this t is not Student's: the limit is Dickey and Fuller's, at 5%.
        Flag.DENSITY_DEPENDENCE: found.density_t < -2.862 - 2.738 / size - 8.36 / size**2,
        Flag.SENSITIVE_TO_START: found.start_shift_mu > _LARGEST_START_SHIFT,
    }


def _variance_r2(series: Series, options: Options) -> Floats:
    _, variances, _ = dennis_holmes.lag_moments(series, options)
    lags = np.arange(options.largest_lag) - (options.largest_lag - 1) / 2
    scatter = ((variances - variances.mean(axis=1, keepdims=True)) ** 2).sum(axis=1)
    return np.where(scatter > 1e-30, (variances * lags).sum(axis=1) ** 2 / (lags**2).sum() / scatter, np.nan)


def _start_shift(series: Series, options: Options) -> Floats:
    """The most that mu moves when one or two first years are dropped: running-sum mu if there is one."""
    length = options.running_sum_years
    log_sums, reason = dennis_holmes.log_running_sums(series, length)
    first, last = series.offsets[:-1], series.offsets[1:] - length
    growth = []
    for dropped in range(3):
        counts = np.where(series.years < dropped, np.nan, series.counts)
        mu = dennis.fit_without_interval(Series(counts, series.offsets, series.generation_years, series.mu_shift)).mu
        summed = reason == 0
        mu[summed] = (log_sums[last[summed]] - log_sums[first[summed] + dropped]) / (last - first - dropped)[summed]
        growth.append(mu)
    return np.fmax(np.abs(growth[1] - growth[0]), np.abs(growth[2] - growth[0]))
