"""Forecasts of counts and generation means, as users get them and as the track record scores them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.tidy import VALUES
from viability._settings import Settings
from viability.assess.columns import flag_text, numbers
from viability.assess.futures import HORIZON, LEANS_DOWN, futures_of, usable_history
from viability.assess.series.panel import Panel, floats
from viability.assess.series.windows import RECENT_COUNTS, has_vanished
from viability.methods.draws import scramble
from viability.methods.flag_sets import flags_where
from viability.methods.pooled import Prior
from viability.methods.pooled.ahead import (
    LONGEST_HISTORY_YEARS,
    History,
    generation_means,
)
from viability.methods.series import Floats

QUANTITIES = ("count", "generation_mean")
_LEVELS = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
_CHANCES = ("p_under_threshold", "p_under_target")
_PATHS = 1000
_BATCH = 50
HEED = "so heed the low end of the range"


@dataclass(frozen=True)
class Forecast:
    rows: pl.DataFrame
    """The forecasts table."""
    outlook: pl.DataFrame
    """A row for every unit: the outlook columns of stock_status, and whether the model alone expects it to halve."""
    halving: pl.DataFrame
    """For each unit with a forecast, the chance that its generation mean ends under half of what it is."""


def forecast(panel: Panel, settings: Settings, prior: Prior) -> Forecast:
    """Ten-year forecasts of each unit's counts, hatchery fish included. None depends on the panel's other units."""
    units = panel.units
    pasts = panel.series.split(panel.series.counts)
    histories = [usable_history(past, settings) for past in pasts]
    known = {row: history for row, history in enumerate(histories) if history}
    chosen = np.array(list(known), np.int64)
    values, halving, leanings = _summaries(panel, known, settings, prior)

    marks = {
        Flag.STALE: units["is_stale"].to_numpy()[chosen],
        Flag.TOTAL_COUNT_ASSUMED: units["count_type"].is_null().to_numpy()[chosen],
        Flag.GENERATION_TIME_ASSUMED: panel.is_generation_assumed[chosen],
        Flag.DEFAULT_PRIOR: np.full(len(chosen), prior.n_stocks == 0),
    }
    place, quantity, ahead = np.indices(values.shape[1:]).reshape(3, -1)
    rows = (
        units.select("unit_id", "last_year")[chosen[place]]
        .with_columns(
            pl.Series("quantity", QUANTITIES).gather(quantity),
            *numbers(**{name: each.ravel() for name, each in zip((*_LEVELS, *_CHANCES), values, strict=True)}),
            flag_text(flags_where(marks)[place]),
            year=pl.col("last_year") + pl.Series(ahead + 1, dtype=pl.Int32),
        )
        .drop_nulls("q50")
    )
    ends = rows.filter(quantity="generation_mean", year=pl.col("last_year") + HORIZON).select(
        "unit_id",
        outlook_year="year",
        outlook_median="q50",
        outlook_low="q05",
        outlook_high="q95",
        **{f"outlook_{name}": name for name in _CHANCES},
    )
    shares = panel.series.split(panel.wild_shares)
    facts = zip(pasts, shares, histories, leanings, units["count_type"], units["is_stale"], strict=True)
    notes = ["; ".join(_notes(settings, *each)) or None for each in facts]
    return Forecast(
        rows.select("unit_id", "year", "quantity", *_LEVELS, *_CHANCES, "flags"),
        units.select("unit_id")
        .join(ends, on="unit_id", how="left", maintain_order="left")
        .with_columns(outlook_note=pl.Series(notes, dtype=pl.String), leans_down=leanings < LEANS_DOWN),
        units.select("unit_id")[chosen].with_columns(numbers(p_halved=halving)),
    )


def _summaries(
    panel: Panel, histories: dict[int, History], settings: Settings, prior: Prior
) -> tuple[Floats, Floats, Floats]:
    """Quantiles and chances by unit, quantity and year; chances of halving; and where the model alone leans."""
    pasts, sizes, rows = panel.series.split(panel.series.counts), panel.generation_sizes, list(histories)
    seeds = scramble(scramble(panel.unit_ids, settings.seed) ^ (panel.first_year + panel.series.lengths), 3)
    limits = np.column_stack(
        [np.full(len(pasts), settings.risk.quasi_extinction_threshold), floats(panel.units["recovery_target"])]
    )
    limits[panel.is_index] = np.nan
    ranks = [round(level * _PATHS) for level in _LEVELS.values()]
    values = np.empty((len(_LEVELS) + len(_CHANCES), len(rows), len(QUANTITIES), HORIZON))
    halving, leanings = np.empty(len(rows)), np.full(len(pasts), np.nan)
    for first in range(0, len(rows), _BATCH):
        batch = rows[first : first + _BATCH]
        of_batch = [pasts[row] for row in batch], [histories[row] for row in batch], [sizes[row] for row in batch]
        futures = futures_of(*of_batch, prior, _PATHS, seeds[batch])
        for place, (row, (future, leaning)) in enumerate(zip(batch, futures, strict=True), first):
            past, limit = pasts[row], limits[row, :, None, None]
            paths, leanings[row] = np.sort([future, generation_means(past, future, sizes[row])]), leaning
            values[: len(ranks), place] = np.moveaxis(paths[..., ranks], -1, 0)
            values[len(ranks) :, place] = np.where(limit > 0, (paths < limit[..., None]).mean(axis=-1), np.nan)
            halving[place] = (paths[-1, -1] < past[past >= 0][-sizes[row] :].mean() / 2).mean()
    return values, halving, leanings


def _notes(
    settings: Settings,
    past: Floats,
    shares: Floats,
    history: History | None,
    leaning: float,
    count_type: str | None,
    is_stale: bool,
) -> Iterator[str]:
    if has_vanished(past):
        yield f"no forecast, since the last {RECENT_COUNTS} counts are zero"
        return
    if history is None:
        found = int((past[-LONGEST_HISTORY_YEARS:] > 0).sum())
        within = f" in the last {LONGEST_HISTORY_YEARS} years" if len(past) > LONGEST_HISTORY_YEARS else ""
        needed = settings.estimators.minimum_counts
        yield f"no forecast, since it needs {needed} positive counts{within} and has {found}"
        return
    if len(known := shares[-HORIZON:][shares[-HORIZON:] >= 0]) and known.mean() < 0.5:
        yield (
            f"the forecast is of total counts, {1 - known.mean():.0%} hatchery fish in the last {HORIZON} years, "
            "so it assumes that releases go on and says little about wild fish"
        )
    if leaning < LEANS_DOWN:
        yield f"the model of its counts alone expects it to more than halve, {HEED}"
    if history.ends_in_zero:
        value = f"{history.counts[-1]:g}"
        yield f"the counts end in zero, which the forecast takes as {value}, so it may be too hopeful"
    if history.off_year_count is not None:
        yield "fish are counted only every other year, and the forecast keeps that pattern"
    if count_type == "index":
        yield "the forecast is of an index, not of a number of fish"
    if is_stale:
        yield "the last count is old, so some of the forecast years have already passed"


def summed_panel(stocks: pl.DataFrame, tables: dict[str, pl.DataFrame], settings: Settings) -> Panel:
    """The groups of an assessment, with their summed counts in the status window."""
    counts = tables["group_counts"].filter(window_name=settings.headline_window).drop("window_name")
    spans = (
        counts.drop_nulls("count")
        .group_by("unit_id")
        .agg(first_year=pl.col("year").min(), last_year=pl.col("year").max())
    )
    target = pl.col("recovery_target")
    targets = (
        tables["group_members"]
        .filter("is_summed", window_name=settings.headline_window)
        .join(stocks.select(target, member_id="unit_id"), on="member_id")
        .group_by("unit_id")
        .agg(pl.when(target.is_not_null().all()).then(target.sort().cum_sum().last()))
    )
    units = tables["units"].drop("first_year", "last_year", "recovery_target")
    for facts in (spans, targets):
        units = units.join(facts, on="unit_id", how="left", maintain_order="left")
    return Panel(units, pl.concat([pl.DataFrame(schema=VALUES), counts], how="diagonal"))
