"""The stretches of counts on which forecasts are made and judged."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from viability._settings import Settings
from viability.assess.series.panel import Panel
from viability.methods.draws import scramble
from viability.methods.series import Floats, Ints, Series, spans


@dataclass(frozen=True)
class Paths:
    """ln(count / origin count), of shape (windows, horizon, paths). One row may stand for every window."""

    logs: Floats
    """Minus infinity for a zero count, which is thus below every threshold."""
    finite: Floats
    """The same, with a stand-in for each zero."""

    @classmethod
    def after(cls, fitted: Series, logs: Floats) -> Self:
        """A zero's stand-in is half the smallest positive count of the fitted years and of its own path."""
        lowest_fitted = np.fmin.reduceat(fitted.logs, fitted.offsets[:-1]) - fitted.logs[fitted.offsets[1:] - 1]
        is_zero = np.isneginf(logs)
        lowest = np.where(is_zero, np.inf, logs).min(axis=1, keepdims=True)
        return cls(logs, np.where(is_zero, np.minimum(lowest, lowest_fitted[:, None, None]) - np.log(2), logs))


@dataclass(frozen=True)
class Windows:
    """Each is a positive count, at the origin, followed by a full horizon of counted years."""

    unit: Ints
    """Row of the stock in the panel."""
    unit_id: Ints
    origin_year: Ints
    start: Ints
    """Place of the first fitted count in the panel's flat arrays."""
    origin: Ints
    """Place of the last."""

    def __len__(self) -> int:
        return len(self.unit)

    def take(self, chosen: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def seeds(self, seed: int) -> Ints:
        return scramble(scramble(self.unit_id, seed) ^ self.origin_year, 0)

    def fitted_counts(self, whole: Series) -> Series:
        return cut(whole, self.start, self.origin - self.start + 1)

    def outcomes(self, whole: Series, horizon: int) -> Paths:
        """What happened, as one path."""
        later = whole.counts[self.origin[:, None] + np.arange(1, horizon + 1)]
        with np.errstate(divide="ignore"):
            logs = np.log(later) - whole.logs[self.origin, None]
        return Paths.after(self.fitted_counts(whole), logs[..., None])


def cut(whole: Series, starts: Ints, lengths: Ints) -> Series:
    places, offsets = spans(starts, lengths)
    return Series(whole.counts[places], offsets, whole.generation_years[whole.owner[starts]], np.zeros(len(starts)))


def every_window(panel: Panel, settings: Settings) -> Windows:
    """At every origin year, in the panel's order, however few the counts before it."""
    whole, fit_years, horizon = panel.series, settings.backtest.fit_years, settings.backtest.horizon
    origin = np.flatnonzero((whole.counts > 0) & (whole.years + horizon < whole.lengths[whole.owner]))
    gaps_so_far = np.cumsum(np.isnan(whole.counts))
    origin = origin[gaps_so_far[origin + horizon] == gaps_so_far[origin]]
    unit, counted = whole.owner[origin], np.flatnonzero(~np.isnan(whole.counts))
    start = counted[np.searchsorted(counted, np.maximum(origin - fit_years + 1, whole.offsets[unit]))]
    return Windows(unit, panel.units["unit_id"].to_numpy()[unit], panel.years[origin], start, origin)
