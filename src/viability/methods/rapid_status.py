"""The metrics and decision tree of the Wild Salmon Policy's rapid status (Pestal et al. 2023).

The last axis of every array is the year, or the run for a stock that returns every other year.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from viability.methods.series import Floats, Ints

FEWEST_POSITIVE = 6
VERY_FEW, FEW, WELL_ABOVE, LOW_TREND, HIGH_TREND, STEEP_FALL = 1_500, 10_000, 1.1, 79, 233, -70

# The two nodes that end for want of a long-term trend are negative.
LEAVES = {
    3: ("Red", "High"),
    23: ("Red", "High"),
    22: ("Amber", "High"),
    -20: ("DD", None),
    21: ("Red", "Moderate"),
    20: ("Amber", "Moderate"),
    19: ("Red", "High"),
    36: ("Green", "High"),
    37: ("Amber", "High"),
    -16: ("DD", None),
    17: ("Red", "Moderate"),
    33: ("Red", "Moderate"),
    64: ("Green", "Low"),
    65: ("Amber", "Low"),
}
_VAGUE = 1e-5  # shape and rate of the prior on the precision
_VARIANCES = np.exp(np.linspace(-8, 8, 81))  # as multiples of the residual variance


@dataclass(frozen=True)
class Metrics:
    """NaN where a metric is missing or switched off."""

    absolute: Floats
    relative: Floats
    lower: Floats
    upper: Floats
    long_term: Floats
    change: Floats


def _logs(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)


def _earlier(values: Floats, steps: int) -> Floats:
    shifted = np.full(values.shape, np.nan)
    shifted[..., steps:] = values[..., : max(values.shape[-1] - steps, 0)]
    return shifted


def _trailing(values: Floats, length: int) -> Floats:
    padded = np.concatenate([np.full((*values.shape[:-1], length - 1), np.nan), values], axis=-1)
    return sliding_window_view(padded, length, axis=-1)


def generational_average(values: Floats, generation: int) -> Floats:
    """The trailing geometric mean. One gap makes it missing, and one zero makes it 0.

    >>> generational_average(np.array([1.0, 4, 0, np.nan]), 2).tolist()
    [nan, 2.0, 0.0, nan]
    """
    logs = _logs(values)
    mean = np.exp(sum(_earlier(logs, back) for back in range(generation)) / generation)
    # Four counts of 1,500 must not average a hair under it.
    return np.where(np.abs(mean - mean.round()) < 1e-12 * mean, mean.round(), mean)


def dominant_count(values: Floats, years: Ints, dominant_year: int, generation: int) -> Floats:
    """The count of the latest year on the dominant cycle line, or failing that of the one before."""
    latest = np.arange(len(years)) - (years - dominant_year) % generation
    with_fallback = np.where(np.isnan(values), _earlier(values, generation), values)
    return np.where(latest >= 0, with_fallback[..., np.maximum(latest, 0)], np.nan)


def long_term_trend(values: Floats, generation: int, fewest: int) -> Floats:
    """The last generation as a whole percentage of all years so far."""
    least = np.fmin.accumulate(np.where(values > 0, values, np.nan), axis=-1)
    n_known, n_zeros = np.cumsum(values >= 0, axis=-1), np.cumsum(values == 0, axis=-1)
    # A zero gets the expected log of a uniform draw below half the least positive value.
    total = np.cumsum(np.log(np.where(values > 0, values, 1)), axis=-1) + n_zeros * np.log(least / (2 * np.e))
    recent = generational_average(values, generation)
    share = np.where(recent == 0, 0, recent / np.exp(total / np.maximum(n_known, 1)))
    return np.where(n_known >= fewest, np.round(100 * share), np.nan)


def _window_logs(values: Floats, length: int) -> Floats:
    return _trailing(np.log(np.where(values > 0, values, np.nan)), length)


def least_squares_change(values: Floats, length: int) -> Floats:
    """The change in logs from the first to the last of each trailing window. Missing with any gap or zero."""
    steps = np.linspace(-0.5, 0.5, length)
    return np.asarray(np.einsum("...i,i", _window_logs(values, length), steps / (steps**2).sum()))


def posterior_change(values: Floats, length: int) -> Floats:
    """The same for one series, as the posterior median under DFO's priors."""
    change, logs = least_squares_change(values, length), _window_logs(values, length)
    # The priors are as wide as the largest log, so on an index near 1 they would allow no change at all.
    usable = logs.max(axis=1) >= 1
    if usable.any():
        change[usable] = _mixture_median(*_posterior(logs[usable], change[usable]))
    return change


def _posterior(logs: Floats, fitted: Floats) -> tuple[Floats, Floats, Floats]:
    """Weights, means and standard deviations of the change: a row for each window, a column for each variance."""
    n = logs.shape[1]
    x, y = np.linspace(0, 1, n), logs - np.median(logs, axis=1, keepdims=True)
    residuals = y - y.mean(axis=1, keepdims=True) - fitted[:, None] * (x - 0.5)
    variance = ((residuals**2).sum(axis=1, keepdims=True) + 2 * _VAGUE) / (n - 2) * _VARIANCES
    ridge = variance / logs.max(axis=1, keepdims=True) ** 2
    a, b, d = n + ridge, x.sum(), (x**2).sum() + ridge
    sum_y, sum_xy, determinant = y.sum(axis=1, keepdims=True), (y * x).sum(axis=1, keepdims=True), a * d - b**2
    start, change = (d * sum_y - b * sum_xy) / determinant, (a * sum_xy - b * sum_y) / determinant
    misfit = (y**2).sum(axis=1, keepdims=True) - start * sum_y - change * sum_xy
    log_weights = -((n - 2) / 2 + _VAGUE) * np.log(variance) - np.log(determinant) / 2
    log_weights -= (misfit / 2 + _VAGUE) / variance
    weights = np.exp(log_weights - log_weights.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True), change, np.sqrt(variance * a / determinant)


def _mixture_median(weights: Floats, means: Floats, spreads: Floats) -> Floats:
    low, high = means.min(axis=1), means.max(axis=1)
    for _ in range(30):
        middle = (low + high) / 2
        is_above = (weights * ndtr((middle[:, None] - means) / spreads)).sum(axis=1) > 0.5
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    return np.asarray((low + high) / 2)


def nodes(metrics: Metrics) -> Ints:
    """The key in LEAVES at which each year ends."""
    is_few, no_trend = metrics.absolute < FEW, np.isnan(metrics.long_term)
    has_relative = ~np.isnan(metrics.relative + metrics.lower + metrics.upper)
    is_below, is_low = has_relative & (metrics.relative < metrics.lower), metrics.long_term < LOW_TREND
    tests = {
        3: metrics.absolute < VERY_FEW,
        23: is_few & is_below,
        22: is_few & has_relative,
        -20: is_few & no_trend,
        21: is_few & is_low,
        20: is_few,
        19: is_below,
        36: has_relative & (metrics.relative / metrics.upper >= WELL_ABOVE),
        37: has_relative,
        -16: no_trend,
        17: is_low,
        33: metrics.change < STEEP_FALL,
        64: metrics.long_term >= HIGH_TREND,
    }
    return np.select(list(tests.values()), list(tests), 65)


def share_of(colour: str, drawn_nodes: Ints) -> Floats:
    """For each year, among the draws on the first axis."""
    leaves = [node for node, (status, _) in LEAVES.items() if status == colour]
    return np.asarray(np.isin(drawn_nodes, leaves).mean(axis=0))


def colours(values: Floats, lower: float, upper: float) -> list[str | None]:
    """A metric's own colour, which the tree does not use."""
    return [
        None if np.isnan(value + lower + upper) else "Red" if value <= lower else "Green" if value > upper else "Amber"
        for value in values.tolist()
    ]
