"""A panel of stocks with its populations added, each standing for its surveys."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from viability._base.tidy import AGES, IDENTITY
from viability._settings import Settings
from viability.assess.series.joining import Surveys
from viability.assess.series.panel import Panel
from viability.assess.series.survey_members import populations_in
from viability.methods.blas import single_threaded_blas

_OF_GENERATION = ("generation_years", "generation_source", "ages_distrusted", *AGES)
_SOURCES = ("given", "stock_ages", "esu_ages", "species_default", "assumed")


@dataclass(frozen=True)
class Populations:
    panel: Panel
    """Stocks and populations. Within the assessment a population has a stock's columns, with its own id and name."""
    surveys: dict[int, Surveys]
    members: frozenset[int] = frozenset()
    """The stocks that are surveys of some population."""

    def part(self, units: pl.DataFrame) -> "Populations":
        ids = set(units["unit_id"])
        surveys = {unit_id: each for unit_id, each in self.surveys.items() if unit_id in ids}
        return Populations(self.panel.part(units), surveys, self.members & ids)


def with_populations(stocks: Panel, settings: Settings) -> Populations:
    found = populations_in(stocks.units, settings)
    if not found:
        return Populations(stocks, {})
    surveys = {
        unit_id: Surveys(stocks.part(stocks.units[rows]), np.arange(len(rows)), settings)
        for (unit_id, _), rows in found.items()
    }
    with single_threaded_blas():
        series = {unit_id: each.series(unit_id) for unit_id, each in surveys.items()}
    usual_end = float(np.median(stocks.units["last_year"].drop_nulls()))
    rows = [_described(surveys[unit_id], series[unit_id], name, usual_end) for unit_id, name in found]
    units = pl.concat([stocks.units, pl.DataFrame(rows, schema=stocks.units.schema)])
    counts = pl.concat([stocks.counts, *series.values()], how="diagonal")
    members = frozenset(int(survey) for each in surveys.values() for survey in each.panel.unit_ids)
    return Populations(Panel(_with_leaders(units, surveys).sort(*IDENTITY, "stock_id"), counts), surveys, members)


def _described(surveys: Surveys, series: pl.DataFrame, name: str, usual_end: float) -> dict[str, Any]:
    members = surveys.panel.units[list(surveys.fit[0])].to_dicts()
    best_known = min(members, key=lambda member: _SOURCES.index(member["generation_source"]))
    unit_id, last_year = series["unit_id"][0], series["year"][-1]
    stated = ("mpg", "run_timing", "species", "recovery_target", "baseline")
    return members[0] | {
        **{part: next((each[part] for each in members if each[part]), members[0][part]) for part in stated},
        **{part: best_known[part] for part in _OF_GENERATION},
        "unit_id": unit_id,
        "stock_id": unit_id,
        "level": "population",
        "stock": name,
        "stock_name": name,
        "survey_method": "",
        "is_salmon": any(member["is_salmon"] for member in members),
        "first_year": series["year"][0],
        "last_year": last_year,
        "recent_end": last_year,
        "last_count": series["count"][-1],
        "n_counts": series.height,
        "is_stale": usual_end - last_year > surveys.settings.windows.stale_years,
        "same_fish_as": None,
    }


def _with_leaders(units: pl.DataFrame, surveys: dict[int, Surveys]) -> pl.DataFrame:
    """The units with `same_fish_as` set so that a population stands for its surveys, unless a twin stands for it."""
    leader = dict(units.select("stock_id", pl.coalesce("same_fish_as", "stock_id")).iter_rows())
    owner = {int(survey): unit_id for unit_id, each in surveys.items() for survey in each.panel.unit_ids}
    for unit_id, each in surveys.items():
        leaders = [leader[int(survey)] for survey in each.panel.unit_ids]
        if not any(owner.get(one) == unit_id for one in leaders):
            leader[unit_id] = owner.get(leaders[0], leaders[0])

    def standing_for(stock_id: int) -> int:
        first = owner.get(stock_id) or owner.get(leader[stock_id]) or leader[stock_id]
        return int(leader[first])

    ids = units["stock_id"].to_list()
    same = [None if (other := standing_for(stock_id)) == stock_id else other for stock_id in ids]
    return units.with_columns(same_fish_as=pl.Series(same, dtype=pl.Int64))
