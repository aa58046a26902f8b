"""Everything that recruitment adds to a run, for some stocks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from viability._base.flags import flag_codes
from viability._base.reasons import Reason
from viability._base.rows import Row
from viability._settings import Settings
from viability.assess.columns import numbers
from viability.assess.evidence.models.recruitment import curve_rows
from viability.assess.evidence.models.recruitment.by_trend import by_trend
from viability.assess.evidence.models.recruitment.stocks import METHOD, Stock, stocks_in, window_names
from viability.assess.evidence.models.recruitment.what_ifs import (
    AS_NOW,
    PROJECTED,
    Event,
    Projected,
    applies_to,
    event_of,
    usual_events,
    what_if_rows,
)
from viability.assess.evidence.trends.evidence import Evidence, RuleValues
from viability.assess.series.broods import BroodTable
from viability.assess.series.containment import matching_stocks
from viability.assess.series.panel import Panel
from viability.methods.blas import single_threaded_blas


def _floats(names: str, *ends: str) -> dict[str, Any]:
    return {name + end: pl.Float64 for name in names.split() for end in ("", *ends)}


_KEYS = {
    "unit_id": pl.Int64,
    "window_name": pl.String,
    "start_year": pl.Int32,
    "end_year": pl.Int32,
    "hatchery_effectiveness": pl.Float64,
}
_OF_MODEL = _KEYS | {"model": pl.String}
_ASKED = {"method": pl.String, "metric": pl.String, "threshold": pl.Float64, "horizon_years": pl.Int32}
_FLAGS = {"flags": pl.String}
_SCHEMAS: dict[str, dict[str, Any]] = {
    "recruitment_fits": _OF_MODEL
    | {"curve": pl.String, "status": pl.String, "n_broods": pl.Int32, "rank": pl.Int32, "includes_catch": pl.Boolean}
    | _floats("log_alpha beta sigma phi peak_recruits", "_low", "_high")
    | _floats("sigma_walk log_likelihood aicc weight present_harvest_rate")
    | _FLAGS,
    "benchmarks": _OF_MODEL
    | {"is_bias_corrected": pl.Boolean, "is_preferred": pl.Boolean}
    | _floats("s_msy s_gen u_msy s_eq", "_low", "_median", "_high")
    | _FLAGS,
    "yield_profiles": _OF_MODEL
    | {"is_bias_corrected": pl.Boolean}
    | _floats("escapement p_yield_70 p_yield_80 p_yield_90 median_yield"),
    "brood_productivity": {name: kind for name, kind in _KEYS.items() if not name.endswith("_year")}
    | {"year": pl.Int32}
    | _floats("parents log_alpha_seen")
    | _floats("log_alpha", "_low", "_high"),
    "risks": _KEYS | _ASKED | _floats("probability start_count") | _FLAGS,
    "what_ifs": {name: kind for name, kind in _KEYS.items() if not name.endswith("_year")}
    | {"scenario": pl.String, "status": pl.String}
    | _ASKED
    | _floats("probability baseline_probability median_spawners baseline_median_spawners")
    | _FLAGS,
}


class Recruitment:
    """Each stock's curves and projection. Rules are tested on the projection even if the run stores no curves."""

    def __init__(self, panel: Panel, settings: Settings, evidence: Evidence) -> None:
        self._panel, self._settings, self._evidence = panel, settings, evidence
        self._table = BroodTable.of(panel, settings)
        self._is_stored = METHOD in (settings.estimators.methods or ())
        self._rows: dict[str, list[Row]] = defaultdict(list)
        self._given = self._given_benchmarks()
        windows = window_names(settings)
        rules = (rule for each in settings.criteria.definitions for rule in each.rules if rule.quantity in PROJECTED)
        self.by_rule = {rule: RuleValues.blank(windows[0], panel.units.height) for rule in rules}
        with single_threaded_blas():
            for number, way in enumerate(product(windows, settings.recruitment.effectiveness)):
                for stock in stocks_in(self._table, settings, *way) if self._is_stored or number == 0 else ():
                    self._assess(stock, is_first=number == 0)

    def _given_benchmarks(self) -> dict[int, Row]:
        given: dict[int, Row] = defaultdict(dict)
        for entry in self._settings.stocks:
            if values := entry.model_dump(include={"s_msy", "s_gen", "u_msy"}, exclude_none=True):
                for row in matching_stocks(self._panel.units, entry).arg_true():
                    given[row] |= values
        return dict(given)

    def _assess(self, stock: Stock, is_first: bool) -> None:
        keys = stock.cases.keys.row(stock.case, named=True) | {"hatchery_effectiveness": stock.effectiveness}

        def keep(table: str, rows: Iterable[Row]) -> None:
            if self._is_stored or table == "what_ifs":
                self._rows[table] += [keys | row for row in rows]

        events, model = usual_events(stock.facts, self._settings), None
        if is_first and stock.row in self._given:
            keep("benchmarks", [self._given[stock.row] | {"model": "given", "is_preferred": True, "flags": ""}])
        if stock.reason != Reason.OK:
            why = {"status": stock.reason.name.lower(), "n_broods": len(stock.broods), "flags": ""}
            keep("recruitment_fits", [why | {"model": "ricker", "curve": "ricker"}])
        else:
            keep("recruitment_fits", curve_rows.fit_rows(stock))
            keep("benchmarks", curve_rows.benchmark_rows(stock, is_first and stock.row not in self._given))
            keep("yield_profiles", curve_rows.yield_rows(stock))
            keep("brood_productivity", curve_rows.productivity_rows(stock))
        if stock.can_project:
            events_of = {rule: asked for rule in self.by_rule if is_first and (asked := event_of(rule, stock.facts))}
            model = Projected(stock, [*events, *events_of.values()])
            keep("risks", (self._risk(stock, model, asked) for asked in events))
            for rule, asked in events_of.items():
                tested, row = self.by_rule[rule], stock.row
                tested.method[row], tested.value[row] = METHOD, model.chance(AS_NOW, asked)
                tested.flags[row] = model.flags(asked)
                tested.effectiveness[row] = stock.effectiveness if self._table.has_wild_shares[row] else np.nan
        for scenario in self._settings.recruitment.scenarios if is_first else ():
            if applies_to(scenario, stock.facts):
                keep("what_ifs", what_if_rows(model or by_trend(stock, self._evidence), scenario, events))

    @staticmethod
    def _risk(stock: Stock, model: Projected, asked: Event) -> Row:
        wild = stock.present.wild
        starts = {"extinction_within": wild.sum(), "quasi_extinction": wild.mean(), "recovery": wild.mean()}
        return asked._asdict() | {
            "method": METHOD,
            "probability": model.chance(AS_NOW, asked),
            "start_count": starts.get(asked.metric),
            "flags": flag_codes(model.flags(asked)),
        }

    def tables(self) -> Iterator[tuple[str, pl.DataFrame]]:
        if self._is_stored:
            yield "brood_table", self._brood_rows()
        for name, schema in _SCHEMAS.items():
            if self._is_stored or name == "what_ifs":
                yield name, pl.DataFrame(self._rows[name], schema=schema).fill_nan(None)

    def _brood_rows(self) -> pl.DataFrame:
        table, series = self._table, self._panel.series
        has_any = series.total((table.recruits >= 0) | (table.harvest_rate >= 0)) > 0
        return pl.DataFrame(
            [
                pl.Series("unit_id", self._panel.unit_ids[series.owner]),
                pl.Series("year", self._panel.years, pl.Int32),
                *numbers(
                    spawners=series.counts,
                    wild_spawners=series.counts * table.wild_shares,
                    wild_run=table.run,
                    harvest_rate=table.harvest_rate,
                    recruits=table.recruits,
                ),
                pl.Series("includes_catch", table.includes_catch[series.owner]),
            ]
        ).filter(has_any[series.owner] & ((series.counts >= 0) | (table.recruits >= 0)))
