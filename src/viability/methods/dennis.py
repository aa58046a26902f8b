"""The Dennis estimator: a random walk with drift, counted without error.

References
----------
Dennis, Munholland and Scott (1991), Ecological Monographs 61; Holmes (2004), Eq. 9.
"""

import math

import numpy as np
from scipy.special import chdtri

from viability.methods.draws import Draws, Strata
from viability.methods.fits import NO_VARIANCE, Fits, Options
from viability.methods.jit import kernel
from viability.methods.series import Floats, Ints, Series


@kernel
def _fit_all(counts: Floats, offsets: Ints, mu: Floats, variance: Floats, mu_se: Floats, df: Floats) -> None:
    for i in range(len(offsets) - 1):
        first, last, n_positive = -1, -1, 0
        for t in range(offsets[i], offsets[i + 1]):
            if counts[t] > 0:
                first = t if first < 0 else first
                last = t
                n_positive += 1
        if n_positive < 3:
            continue
        mu[i] = (math.log(counts[last]) - math.log(counts[first])) / (last - first)
        squares, previous, previous_log = 0.0, first, math.log(counts[first])
        for t in range(first + 1, last + 1):
            if counts[t] > 0:
                log_count = math.log(counts[t])
                squares += (log_count - previous_log - mu[i] * (t - previous)) ** 2 / (t - previous)
                previous, previous_log = t, log_count
        df[i] = n_positive - 2
        variance[i] = squares / df[i] if squares > NO_VARIANCE * df[i] else 0.0
        mu_se[i] = math.sqrt(variance[i] / (last - first))


def years_spanned(series: Series) -> Floats:
    """From the first positive count to the last, of series that have one."""
    seen = np.flatnonzero(series.counts > 0)
    ends = np.searchsorted(seen, series.offsets)
    return (seen[ends[1:] - 1] - seen[ends[:-1]]).astype(np.float64)


def likeliest_variance(fits: Fits) -> Floats:
    return fits.sigma2_process * fits.mu_df / (fits.mu_df + 1)


def variance_interval(fits: Fits, confidence: float) -> tuple[Floats, Floats]:
    squares, tail = fits.sigma2_process * fits.mu_df, (1 - confidence) / 2
    return squares / chdtri(fits.mu_df, tail), squares / chdtri(fits.mu_df, 1 - tail)


def fit_without_interval(series: Series) -> Fits:
    fits = Fits.blank(len(series))
    _fit_all(series.counts, series.offsets, fits.mu, fits.sigma2_process, fits.mu_se, fits.mu_df)
    return fits


def fit(series: Series, options: Options) -> Fits:
    """Mean and variance of the log changes between positive counts, weighted by the gaps.

    >>> fit(Series.of([100, 50, float("nan"), 12.5]), Options()).mu.round(4)
    array([-0.6931])
    """
    return fit_without_interval(series).with_t_interval(series, options.confidence)


def draw(series: Series, fits: Fits, options: Options, strata: Strata) -> Draws:
    ratio = strata.variance_ratio(1, fits.mu_df)
    mu = fits.mu[:, None] + fits.mu_se[:, None] * np.sqrt(ratio) * strata.normal(0)
    return Draws(mu, fits.sigma2_process[:, None] * ratio, np.zeros_like(mu))
