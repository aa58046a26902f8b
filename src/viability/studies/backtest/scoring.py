"""From paths and outcomes to each window's probabilities and scores."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from viability._settings.backtest import BacktestSettings
from viability.methods.series import Bools, Floats, Ints
from viability.studies.backtest.windows import Paths

END_RATIOS = (0.05, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0, 10.0)
# A count exactly at a threshold has reached it, however the logs round.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Scored:
    """One method's forecasts. The axes are windows, then horizons, then thresholds."""

    probability: Floats
    low: Floats
    median: Floats
    high: Floats
    crps: Floats
    is_covered: Bools
    end_probability: Floats
    """Windows by END_RATIOS, at the full horizon."""

    @classmethod
    def joined(cls, parts: list[Self], order: Ints) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts])[order] for field in fields(cls)))


def _shares_at_or_below(logs: Floats, ratios: tuple[float, ...]) -> Floats:
    return np.stack([(logs <= np.log(ratio) + _ROUNDING).mean(axis=-1) for ratio in ratios], axis=-1)


def decline_shares(paths: Paths, settings: BacktestSettings) -> Floats:
    """The share of paths in which some year is at or below each threshold, by each horizon."""
    lowest = np.stack([paths.logs[:, :horizon].min(axis=1) for horizon in settings.horizons], axis=1)
    return _shares_at_or_below(lowest, settings.thresholds)


def end_shares(paths: Paths) -> Floats:
    return _shares_at_or_below(paths.logs[:, -1], END_RATIOS)


def at_horizons(paths: Paths, settings: BacktestSettings) -> Floats:
    return paths.finite[:, np.array(settings.horizons) - 1]


def crps(ordered: Floats, observed: Floats) -> Floats:
    """E|X - y| - E|X - X'| / 2 for samples sorted along the last axis.

    >>> crps(np.array([0.0, 2.0]), np.array([1.0])).item()
    0.5
    """
    size = ordered.shape[-1]
    half_spread = (ordered * (2 * np.arange(size) + 1 - size)).sum(axis=-1) / size**2
    score: Floats = np.maximum(np.abs(ordered - observed).mean(axis=-1) - half_spread, 0)
    return score


def score(forecast: Paths, outcome: Paths, settings: BacktestSettings) -> Scored:
    if not np.isfinite(forecast.finite).all():
        raise FloatingPointError("a forecast path is not finite")

    def for_each_window(values: Floats) -> Floats:
        return np.broadcast_to(values, (len(outcome.logs), *values.shape[1:]))

    ordered, observed = np.sort(at_horizons(forecast, settings)), at_horizons(outcome, settings)
    low, median, high = map(for_each_window, np.quantile(ordered, (0.05, 0.5, 0.95), axis=-1))
    return Scored(
        for_each_window(decline_shares(forecast, settings)),
        low,
        median,
        high,
        crps(ordered, observed),
        (low - _ROUNDING <= observed[..., 0]) & (observed[..., 0] <= high + _ROUNDING),
        for_each_window(end_shares(forecast)),
    )
