"""What else could explain a stock's past trend, or tells against it."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._base.resources import SCHEMAS
from viability._base.text import fish
from viability._settings import Settings
from viability.assess.conclusions.concerns import percent_of
from viability.assess.models.rapid_status.latest import cyclic_units
from viability.assess.series.panel import Panel
from viability.methods.fits import Options
from viability.methods.registry import METHODS
from viability.methods.series import Floats, Ints, Series
from viability.patterns import jumps

Row = dict[str, Any]

# By the names of their measures in the quality checks, whose limits they share.
_BREAKS = {
    "largest_step": jumps.steps,
    "largest_abrupt_step": jumps.abrupt_steps,
    "largest_spike": jumps.spikes,
    "longest_zero_run": jumps.zero_runs,
    "count_type_changes": jumps.type_changes,
    "method_changes": jumps.method_changes,
}
_CYCLIC = "it is cyclic, so a trend or change depends on where in the cycle it starts and ends"
_LOW_START = 0.25
_HARVEST_SHIFT = 0.1
_LARGE_FALL = -0.3


@cache
def _checks() -> dict[str, tuple[Flag, float]]:
    suite = json.loads((SCHEMAS / "expectations" / "series.json").read_text(encoding="utf-8"))
    return {
        each["kwargs"]["column"]: (Flag[each["meta"]["rule"].upper()], each["kwargs"]["max_value"])
        for each in suite["expectations"]
        if each["kwargs"]["column"] in _BREAKS
    }


def _breaks_by_stock(panel: Panel) -> dict[int, list[Row]]:
    """Found afresh, since a load's findings may rest on years after the as-of year."""
    series = panel.counts.select("year", "count", *jumps.DESCRIPTIONS, stock_id="unit_id").sort("stock_id", "year")
    found: dict[int, dict[tuple[int, Flag], Row]] = defaultdict(dict)
    for name, (flag, limit) in _checks().items():
        for row in _BREAKS[name](series).filter(pl.col("value") > limit).iter_rows(named=True):
            found[row["stock_id"]][row["year"], flag] = row | {"flag": flag}
    return {stock: [rows[key] for key in sorted(rows)] for stock, rows in found.items()}


def trend_word(p_declining: float, settings: Settings) -> str:
    if p_declining >= settings.status.declining_probability:
        return "declining"
    return "growing" if p_declining <= settings.status.growing_probability else "uncertain"


@dataclass(frozen=True)
class _Stock:
    answers: Row
    years: Ints
    counts: Floats
    harvest_rates: Floats
    settings: Settings
    options: Options

    def _is_in_window(self, first: int, last: int) -> bool:
        return bool(
            self.answers["n_years"] and first <= self.answers["end_year"] and last >= self.answers["start_year"]
        )

    def _refitted(self, is_kept: np.ndarray, scale: Floats | float = 1.0) -> tuple[str, float] | None:
        """The trend and lambda of some of its counts, unless those would leave it unclassified."""
        counted = np.flatnonzero(is_kept & (self.counts >= 0))
        if len(counted) == 0:
            return None
        series = Series.of(np.where(is_kept, self.counts * scale, np.nan)[counted[0] : counted[-1] + 1])
        for method in (self.settings.status.method, self.settings.status.fallback_method):
            fits = METHODS[method].fit(series, self.options)
            if fits.reason[0] == Reason.OK:
                if fits.mu_high[0] - fits.mu_low[0] > (self.settings.status.widest_interval or np.inf):
                    return None
                return trend_word(fits.p_declining[0], self.settings), float(np.exp(min(fits.mu[0], 700)))
        return None

    def of_break(self, row: Row) -> str | None:
        year, flag = row["year"], row["flag"]
        if flag == Flag.ZERO_RUN:
            is_followed = row["last_year"] < self.answers["last_year"]
            words = f"the zeros of {year}-{row['last_year']} may be years without a survey"
            return words if is_followed and self._is_in_window(year, row["last_year"]) else None
        if flag == Flag.MIXED_COUNT_TYPES:
            return f"the counts change to {'an index' if row['count_type'] == 'index' else 'totals'} in {year}"
        if flag == Flag.METHOD_CHANGE:
            return f"the survey method changes in {year}"
        positive = self.years[self.counts > 0]
        if flag == Flag.ISOLATED_JUMP or year == positive[-1]:
            return self._of_odd_count(year, row["count"])
        if year == positive[1]:
            return self._of_odd_count(int(positive[0]), row["previous"])
        return (
            f"the level jumps from {fish(row['previous'])} to {fish(row['count'])} in {year}, perhaps with the survey"
        )

    def _of_odd_count(self, year: int, count: float) -> str | None:
        answers, odd = self.answers, f"one odd count, {fish(count)} in {year}"
        if not (answers["method"] and self._is_in_window(year, year)):
            is_in_baseline = (answers["baseline_start_year"] or 9999) <= year <= (answers["baseline_end_year"] or 0)
            return f"it has {odd}" if is_in_baseline or year >= answers["recent_start_year"] else None
        others = (self.years >= answers["start_year"]) & (self.years <= answers["end_year"]) & (self.years != year)
        trend = (self._refitted(others) or ("unclassified",))[0]
        if trend == answers["status"]:
            return f"the window has {odd}, though the trend is the same without it"
        return f"the trend rests on {odd}, and is {trend} without it"

    def of_harvest(self) -> str | None:
        """Where the run before the fishery tells another story than the spawners do."""
        answers = self.answers
        if answers["lambda_unfished"] is None:
            return None
        in_window = (self.years >= answers["start_year"]) & (self.years <= answers["end_year"])
        known = np.flatnonzero(in_window & (self.harvest_rates >= 0))
        rates = np.interp(np.arange(len(self.years)), known, self.harvest_rates[known])
        third = max(len(known) // 3, 1)
        early, late = rates[known[:third]].mean(), rates[known[-third:]].mean()
        if abs(late - early) < _HARVEST_SHIFT or not (run := self._refitted(in_window, 1 / (1 - rates))):
            return None
        mu, of_run = np.log(answers["lambda_median"]), np.log(run[1])
        is_explained = answers["status"] != "uncertain" and of_run * mu < mu * mu / 2
        is_hidden = run[0] == "declining" != answers["status"]
        if not (is_explained or is_hidden) or (mu - of_run) * (early - late) <= 0:
            return None
        return (
            f"the harvest rate went from {early:.0%} to {late:.0%}, and the run before harvest has lambda {run[1]:.2f}"
        )

    def against_the_trend(self) -> Iterator[str]:
        answers, status = self.answers, self.answers["status"]
        if "zeros_left_out" in answers["flags"] and status in ("growing", "uncertain"):
            yield "the trend leaves out zero counts"
        if status not in ("growing", "declining"):
            return
        is_growing = status == "growing"
        is_shortened = (answers["start_year"], answers["end_year"]) != (self.years[0], self.years[-1])
        whole = self._refitted(np.ones(len(self.years), bool)) if is_shortened else None
        if whole and (whole[1] < 1 if is_growing else whole[0] == "growing"):
            yield f"over all its years, {self.years[0]}-{self.years[-1]}, lambda is {whole[1]:.3f}"
        if not is_growing:
            return
        generation = max(int(answers["generation_years"] + 0.5), 1)
        since = self.years - answers["start_year"]
        earlier, opening = (self.counts[where & (self.counts >= 0)] for where in (since < 0, since >= 0))
        if len(earlier) >= generation and opening[:generation].mean() < _LOW_START * earlier.mean():
            share = percent_of(opening[:generation].mean() / earlier.mean())
            yield f"the window starts at a low, {share} of the earlier average"
        if (wild := answers["lambda_hatchery_80"]) is not None and wild < 1:
            yield f"without hatchery input lambda may be {min(wild, 0.99):.2f}"
        if (answers["change"] or 0) <= _LARGE_FALL:
            yield f"it has fallen since {answers['change_start_year']}"


def with_cautions(
    rows: pl.DataFrame, panel: Panel, harvest_rates: Floats, settings: Settings, options: Options
) -> pl.DataFrame:
    """``rows`` are the panel's statuses, which gain ``caution`` and the flags of the breaks that it names."""
    breaks, series = _breaks_by_stock(panel), panel.series
    cyclic = cyclic_units(panel, settings)
    cautions, flags = [], []
    for i, answers in enumerate(rows.with_columns(panel.units["generation_years"]).iter_rows(named=True)):
        places = slice(series.offsets[i], series.offsets[i + 1])
        stock = _Stock(answers, panel.years[places], series.counts[places], harvest_rates[places], settings, options)
        named = {words: row["flag"] for row in breaks.get(answers["unit_id"], ()) if (words := stock.of_break(row))}
        if answers["unit_id"] in cyclic:  # its jumps are its cycle, but a trend is no safer for that
            of_size = {flag for name, (flag, _) in _checks().items() if name.startswith("largest_")}
            sized = [named.pop(words) for words, flag in list(named.items()) if flag in of_size]
            named |= {_CYCLIC: sized[0]} if sized else {}
        if words := stock.of_harvest():
            named[words] = Flag.HARVEST_EXPLAINS_TREND
        cautions.append("; ".join([*named, *stock.against_the_trend()]) or None)
        flags.append(
            ",".join(filter(None, [answers["flags"], *(flag.name.lower() for flag in sorted({*named.values()}))]))
        )
    return rows.with_columns(caution=pl.Series(cautions, dtype=pl.String), flags=pl.Series(flags, dtype=pl.String))
