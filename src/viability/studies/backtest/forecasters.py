"""How each published method, and each baseline, turns a window into paths of yearly counts."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from viability.methods.fits import Fits, Options
from viability.methods.registry import METHODS
from viability.methods.series import Floats, Ints, Series
from viability.studies.backtest.windows import Paths, Windows

_STATE_SPACE = ("kalman", "kalman_reml")
PUBLISHED = ("dennis", "dennis_holmes", "slope", "trimmed", "heyde_cohen", *_STATE_SPACE)
BASELINES = ("random_walk", "base_rate")
FEWEST_STRETCHES = 20
_MOST_STRETCHES = 10_000


@dataclass(frozen=True)
class Shocks:
    """Standard normal draws. The methods share them, so that chance does little to part their scores."""

    start: Floats
    walk: Floats
    counting: Floats

    @classmethod
    def drawn(cls, seeds: Ints, horizon: int, n_paths: int) -> Self:
        shape = (2 * horizon + 1, n_paths)
        normal = np.stack([np.random.default_rng(seed).standard_normal(shape) for seed in seeds.tolist()])
        return cls(normal[:, :1], normal[:, 1 : horizon + 1].cumsum(axis=1), normal[:, horizon + 1 :])


def published_paths(method: str, series: Series, options: Options, shocks: Shocks) -> Paths:
    """At the point estimates, as the papers forecast."""
    fits = METHODS[method].fit(series, options)
    nonprocess = np.nan_to_num(fits.sigma2_nonprocess)
    if method in _STATE_SPACE:
        start, start_variance = filtered_state(series.with_zeros_as(options.replace_zeros), fits)
    else:
        start, start_variance = np.zeros(len(series)), nonprocess
    years = np.arange(1, shocks.walk.shape[1] + 1)
    logs = (start[:, None] + fits.mu[:, None] * years)[..., None] + _scaled(shocks.start, start_variance)
    logs = logs + _scaled(shocks.walk, fits.sigma2_process) + _scaled(shocks.counting, nonprocess)
    return Paths(logs, logs)


def _scaled(normal: Floats, variance: Floats) -> Floats:
    return np.sqrt(variance)[:, None, None] * normal


def filtered_state(series: Series, fits: Fits) -> tuple[Floats, Floats]:
    """The last year's state less its log count, and that state's variance, from a diffuse start."""
    level, variance = np.full((2, len(series)), np.nan)
    ends, noise = series.offsets[1:], fits.sigma2_nonprocess
    for back in range(int(series.lengths.max()), 0, -1):
        seen = np.where(back <= series.lengths, series.logs[np.maximum(ends - back, 0)], np.nan)
        level, variance = level + fits.mu, variance + fits.sigma2_process
        is_first, total = np.isnan(level), variance + noise
        gain = np.divide(variance, total, out=np.ones(len(series)), where=total > 0)
        level = np.where(np.isnan(seen), level, np.where(is_first, seen, level + gain * (seen - level)))
        variance = np.where(np.isnan(seen), variance, gain * noise)
    return level - series.logs[ends - 1], variance


def random_walk_paths(series: Series, options: Options, shocks: Shocks) -> Paths:
    """No drift, and the mean squared yearly change as the variance."""
    series = series.with_zeros_as(options.replace_zeros)
    seen = np.flatnonzero(series.counts > 0)
    owner = series.owner[seen]
    within = owner[1:] == owner[:-1]
    squares, owner = (np.diff(series.logs[seen]) ** 2 / np.diff(seen))[within], owner[1:][within]
    logs = _scaled(shocks.walk, np.bincount(owner, squares, len(series)) / np.bincount(owner, minlength=len(series)))
    return Paths(logs, logs)


def base_rate_paths(stretches: Windows, whole: Series, origin_year: int, horizon: int) -> Paths | None:
    """What happened in all stocks' stretches that had ended by the origin year. None if there are too few."""
    ended = np.flatnonzero(stretches.origin_year + horizon <= origin_year)
    if len(ended) < FEWEST_STRETCHES:
        return None
    if len(ended) > _MOST_STRETCHES:
        # By identifier, because later rows can rename a stock and so move it in the panel.
        ended = ended[np.argsort(stretches.unit_id[ended], kind="stable")]
        ended = ended[np.arange(_MOST_STRETCHES) * len(ended) // _MOST_STRETCHES]
    outcomes = stretches.take(ended).outcomes(whole, horizon)
    return Paths(np.ascontiguousarray(outcomes.logs.T), np.ascontiguousarray(outcomes.finite.T))
