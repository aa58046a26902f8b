"""Cut each unit's counts into the windows that are assessed."""

import zlib
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._settings import Settings
from viability._settings.model import WindowSettings
from viability._settings.values import period_years
from viability.assess.series.panel import Panel
from viability.methods.draws import scramble
from viability.methods.flag_sets import FlagSets, flags_where
from viability.methods.series import Bools, Floats, Ints, Series, spans

_ARRAYS = ("unit", "window", "start", "seeds", "flags", "reason")
RECENT_COUNTS = 4
_FEWEST_MOVING = 10


@dataclass(frozen=True)
class Cases:
    """Series to fit: one for each unit, window and hatchery effectiveness."""

    keys: pl.DataFrame
    series: Series
    unit: Ints
    """Row of each case's unit in the panel."""
    window: Ints
    """Row of each case's window among the cases as they were first cut."""
    start: Ints
    """Place of each case's first year in the panel's flat arrays."""
    seeds: Ints
    flags: FlagSets
    reason: Ints

    def __len__(self) -> int:
        return len(self.series)

    @property
    def is_named(self) -> Bools:
        return (self.keys["window_name"] != "moving").to_numpy()

    @property
    def places(self) -> Ints:
        """For each year of each case, its place in the panel's flat arrays."""
        return spans(self.start, self.series.lengths)[0]

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS}
        return cls(
            pl.concat(part.keys for part in parts).rechunk(), Series.joined([part.series for part in parts]), **arrays
        )

    def take(self, chosen: Ints) -> Self:
        arrays = {name: getattr(self, name)[chosen] for name in _ARRAYS}
        return replace(self, keys=self.keys[chosen], series=self.series.take(chosen), **arrays)


def has_vanished(counts: Floats) -> bool:
    latest = counts[~np.isnan(counts)][-RECENT_COUNTS:]
    return len(latest) == RECENT_COUNTS and not latest.any()


def year_range(name: str, recent_end: Ints, settings: WindowSettings) -> tuple[Ints, Ints]:
    """First and last year of a named window before trimming, for each unit."""
    if name == "recent":
        return recent_end - settings.recent_years + 1, recent_end
    first, last = period_years(name) or (0, 9999)
    return np.full_like(recent_end, first), np.full_like(recent_end, last)


def _ranges(panel: Panel, name: str, settings: WindowSettings) -> tuple[Ints, Ints, Ints]:
    series = panel.series
    if name != "moving":
        return np.arange(len(series)), *year_range(name, panel.recent_end, settings)
    lengths = np.full(len(series), settings.moving_years)
    if settings.moving_generations:
        lengths = np.maximum(settings.moving_generations * series.generation_years + 0.5, _FEWEST_MOVING).astype(
            np.int64
        )
    # A series shorter than the window still gets one, ending at its last count.
    first_end = panel.first_year + np.minimum(series.lengths, lengths) - 1
    ends = np.flatnonzero(~np.isnan(series.counts) & (panel.years >= first_end[series.owner]))
    return series.owner[ends], panel.years[ends] - lengths[series.owner[ends]] + 1, panel.years[ends]


def cut_windows(panel: Panel, settings: Settings, only: tuple[str, ...] = ()) -> Cases:
    """Every window of every unit, trimmed to its counted years, with the counts as they are."""
    use = only or settings.windows.use
    ranges = [_ranges(panel, name, settings.windows) for name in use]
    unit, first_year, last_year = (np.concatenate(part) for part in zip(*ranges, strict=True))
    sizes = [len(units) for units, _, _ in ranges]
    whole = panel.series

    counted = np.flatnonzero(~np.isnan(whole.counts))
    origin = whole.offsets[unit] - panel.first_year[unit]
    bounds = whole.offsets[unit], whole.offsets[unit + 1]
    first = np.searchsorted(counted, np.clip(origin + first_year, *bounds))
    stop = np.searchsorted(counted, np.clip(origin + last_year + 1, *bounds))
    padded = np.append(counted, 0)
    start = np.where(stop > first, padded[first], 0)
    lengths = np.where(stop > first, padded[stop - 1] + 1 - start, 0)
    places, offsets = spans(start, lengths)
    series = Series(
        whole.counts[places], offsets, whole.generation_years[unit], np.zeros(len(unit)), errors=whole.errors_at(places)
    )

    positives_before = np.concatenate(([0], np.cumsum(whole.counts[counted] > 0)))
    latest = np.maximum(stop - RECENT_COUNTS, 0)
    names = np.repeat(use, sizes)
    marks = {
        Flag.NO_RECENT_FISH: (latest >= first)
        & (stop >= RECENT_COUNTS)
        & (positives_before[stop] == positives_before[latest]),
        Flag.STALE: panel.units["is_stale"].to_numpy()[unit] & (names != "moving"),
        Flag.WILD_FISH_ONLY: panel.is_wild_only[unit],
        Flag.PROVISIONAL_COUNTS: series.total(panel.yearly(pl.col("is_provisional"))[places] == 1) > 0,
    }
    unit_ids = panel.unit_ids[unit]
    name_seeds = np.repeat([zlib.crc32(name.encode()) for name in use], sizes)
    keys = pl.DataFrame({"unit_id": unit_ids, "window_name": pl.Series(names, dtype=pl.String)}).with_columns(
        start_year=pl.when(pl.Series(lengths > 0)).then(pl.Series(start - origin, dtype=pl.Int32)),
        end_year=pl.when(pl.Series(lengths > 0)).then(pl.Series(start + lengths - 1 - origin, dtype=pl.Int32)),
        hatchery_effectiveness=pl.lit(None, pl.Float64),
    )
    return Cases(
        keys,
        series,
        unit,
        np.arange(len(unit)),
        start,
        seeds=scramble(scramble(unit_ids, settings.seed) ^ name_seeds, 0),
        flags=flags_where(marks),
        reason=np.full(len(unit), Reason.OK.value),
    )
