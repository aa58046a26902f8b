"""Data support: the posterior of mu and both variances, given the three Dennis-Holmes statistics.

The variances are integrated on a grid, and mu exactly within each cell.

References
----------
Holmes (2004), steps 1 to 6, with the variance of mu from Holmes and Fagan (2002), Eq. 3.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from viability.methods import dennis_holmes, vector_math
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Fits, Options
from viability.methods.jit import kernel
from viability.methods.series import Bools, Floats, Series

BAND_EDGES = np.log([0.9, 0.95, 1.0])
_SLOPE_MEAN = np.array([0.5, 0.15])  # of the two variances, at the default running sum and lag
_CELLS = 48
_BATCH = 16  # series whose grids fit in the processor's cache
_FARTHEST = 30.0  # standard deviations; beyond this a normal tail underflows
_EDGE = 0.05
_PILED = 0.1


@dataclass(frozen=True)
class Prior:
    mu: tuple[float, float]
    sigma2_process: tuple[float, float]
    sigma2_nonprocess: tuple[float, float]
    is_lognormal: bool
    """Whether the process variance is lognormal with 95% of its mass in its range, rather than uniform."""


@dataclass(frozen=True)
class Support:
    bands: Floats
    """P(lambda in each band), a row for each series."""
    is_piled: Bools
    draws: Draws


def _cells(bounds: tuple[float, float], is_lognormal: bool) -> tuple[Floats, Floats]:
    """Midpoints and prior masses."""
    low, high = bounds
    if is_lognormal:
        scores = np.linspace(-4, 5.5, _CELLS + 1)
        midpoints = math.sqrt(low * high) * (high / low) ** ((scores[1:] + scores[:-1]) / 2 / (2 * 1.959964))
        return midpoints, np.diff(ndtr(scores))
    edges = low + (high - low) * np.linspace(0, 1, _CELLS + 1) ** 2.5
    return (edges[1:] + edges[:-1]) / 2, np.diff(edges)


@kernel
def _weigh(log_weights: Floats, estimate: Floats, sd: Floats, cuts: Floats, weights: Floats, between: Floats) -> None:
    cumulative = np.empty((len(cuts), sd.shape[1]))
    for i in range(len(estimate)):
        spread, weight, mu = sd[i], weights[i], estimate[i]
        side = 1.0 if mu > (cuts[0] + cuts[-1]) / 2 else -1.0  # work in the tail that does not round to 1
        outside = max(cuts[0] - mu, mu - cuts[-1], 0.0)
        log_weight = log_weights[i]
        for cell in range(len(weight)):
            weight[cell] = vector_math.exp_of_negative(log_weight[cell])
        for cut in range(len(cuts)):
            below, gap = cumulative[cut], side * (cuts[cut] - mu)
            for cell in range(len(weight)):
                nearer = max(outside / spread[cell] - _FARTHEST, 0.0)
                below[cell] = weight[cell] * vector_math.normal_cdf(gap / spread[cell] + nearer)
        for piece in range(len(cuts) - 1):
            between[i, piece] = abs(cumulative[piece + 1].sum() - cumulative[piece].sum())
        for cell in range(len(weight)):
            weight[cell] = abs(cumulative[-1, cell] - cumulative[0, cell])


def _lag_slopes(options: Options) -> Floats:
    """How the variance of a change in the running mean rises with the lag, per unit of each variance."""
    length, lags = options.running_sum_years, np.arange(1, options.largest_lag + 1)
    process = [(np.convolve(np.ones(length), np.ones(lag)) ** 2).sum() for lag in lags]
    return np.asarray(
        np.polyfit(lags, np.column_stack([process, 2 * np.minimum(lags, length)]) / length**2, 1)[0].clip(0)
    )


def data_support(series: Series, fits: Fits, options: Options, prior: Prior, strata: Strata) -> Support:
    """``fits`` are the successful Dennis-Holmes fits of ``series``."""
    process, process_mass = _cells(prior.sigma2_process, prior.is_lognormal)
    nonprocess, nonprocess_mass = _cells(prior.sigma2_nonprocess, False)
    process, nonprocess = np.repeat(process, _CELLS), np.tile(nonprocess, _CELLS)
    log_prior = np.log(np.outer(process_mass, nonprocess_mass).ravel())
    of_process, of_nonprocess = _SLOPE_MEAN * _lag_slopes(options) / _lag_slopes(Options())
    statistics = (
        (fits.sigma2_process, fits.mu_df, of_process * process + of_nonprocess * nonprocess),
        (dennis_holmes.yearly_variance(series, options), series.lengths - 1.0, process + 2 * nonprocess),
    )
    low, high = prior.mu
    cuts, length = np.clip([low, *BAND_EDGES, high], low, high), options.running_sum_years
    bands = np.zeros((len(series), len(BAND_EDGES) + 1))
    cell, cell_sd = np.empty((len(series), strata.size), np.int64), np.empty((len(series), strata.size))
    for start in range(0, len(series), _BATCH):
        rows = slice(start, start + _BATCH)
        log_weights = np.tile(log_prior, (len(bands[rows]), 1))
        for statistic, df, expected in statistics:
            log_weights -= df[rows, None] / 2 * (np.log(expected) + statistic[rows, None] / expected)
        log_weights -= log_weights.max(axis=1, keepdims=True)
        sd = np.sqrt(dennis_holmes.mu_variance(process, nonprocess, series.lengths[rows, None], length))
        weights = np.zeros_like(log_weights)
        _weigh(log_weights, fits.mu[rows], sd, cuts, weights, bands[rows])
        cell[rows] = Strata(strata.seeds[rows], strata.size).choice(1, weights)
        cell_sd[rows] = np.take_along_axis(sd, cell[rows], axis=1)

    mu = _truncated_normal(fits.mu[:, None], cell_sd, low, high, strata.uniform(0))
    draws = Draws(mu, process[cell], nonprocess[cell])
    near_bounds = [
        _near_top(mu, low, high),
        _near_top(-mu, -high, -low),
        _near_top(nonprocess[cell], *prior.sigma2_nonprocess),
    ]
    if not prior.is_lognormal:
        near_bounds.append(_near_top(process[cell], *prior.sigma2_process))
    return Support(bands / bands.sum(axis=1, keepdims=True), np.max(near_bounds, axis=0) > _PILED, draws)


def _near_top(values: Floats, low: float, high: float) -> Floats:
    share: Floats = (values > high - _EDGE * (high - low)).mean(axis=1)
    return share


def _truncated_normal(mean: Floats, sd: Floats, low: float, high: float, levels: Floats) -> Floats:
    mean = np.clip(mean, low - _FARTHEST * sd, high + _FARTHEST * sd)
    side = np.where(mean > (low + high) / 2, 1.0, -1.0)
    start, stop = ndtr(side * (low - mean) / sd), ndtr(side * (high - mean) / sd)
    return np.asarray(np.clip(mean + side * sd * ndtri(start + levels * (stop - start)), low, high))
