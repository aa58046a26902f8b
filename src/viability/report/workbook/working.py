"""The sheets that work the answers out again, as formulas that are saved with the run's own values."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from viability._base.rows import Row
from viability._base.text import sentence
from viability.model.answers import is_not_shown
from viability.model.formats import SHARE_LIMITS
from viability.model.productivity import NO_RECRUITS
from viability.report.review.recovery import REPLACES, productivity_words
from viability.report.review.words import noun_of
from viability.report.workbook.contents import Contents
from viability.report.workbook.counts import NAMES, key_of, names_of, survey_of
from viability.report.workbook.sheet import DECIMAL, FINE, PROSE, TEXT, WHOLE, Cell, Column, Formula, Table
from viability.report.workbook.tracing import Origin, Traced, abundance_weights, zero_stand_in

ANSWERS, YEARS, BROODS = "Answers", "Years", "Broods"
_ANSWERS = {
    **NAMES,
    "noun": Column("What is counted", 21, style=TEXT),
    "last_year": Column("Year of last count", 10),
    "abundance": Column("Abundance", 14, DECIMAL),
    "goal": Column("Goal", 9, WHOLE),
    "share": Column("Share of goal", 9, "0.0%"),
    "trend": Column("Trend a year", 9, "+0.0%;-0.0%;0.0%"),
    "label": Column("Which way it has gone", 18, style=TEXT),
    "productivity": Column("Productivity", 15, "0.00"),
    "rows": Column("Its rows on Years", 15, style=TEXT),
    "remarks": Column("Remarks", 100, style=PROSE),
}
_YEARS = {
    **NAMES,
    "year": Column("Year", 7),
    "row": Column("Row on Counts", 9),
    "count": Column("Count, or its correction", 13, DECIMAL),
    "share": Column("Times wild share", 10, FINE),
    "scale": Column("Divided by survey's scale", 12, FINE),
    "value": Column("Value for the year", 11, DECIMAL),
    "goal": Column("Goal", 9, WHOLE),
    "weight": Column("Weight in abundance", 12, "0.00"),
    "log": Column("Log of value", 9, FINE),
    "smoothed": Column("Smoothed path", 11, DECIMAL),
    "log_smoothed": Column("Log of path, for the trend", 12, FINE),
    "remarks": Column("Remarks", 72, style=TEXT),
}
_BROODS = {
    **NAMES,
    "year": Column("Brood year", 8),
    "parents": Column("Parents", 11, DECIMAL),
    "recruits": Column("Recruits", 11, DECIMAL),
    "is_used": Column("In productivity (1 is yes)", 15),
    "log": Column("Log of recruits per parent", 15, FINE),
}


@dataclass(frozen=True)
class Years:
    table: Table
    rows: dict[int, dict[int, int]]
    """By population and year."""

    def cells(self, key: str, each: Traced, first_year: int = 0) -> str:
        own = self.rows[each.population["population_id"]]
        return self.table.cells(key, [row for year, row in own.items() if year >= first_year])


def write_working(book: Any, contents: Contents, counts: Table, count_rows: Mapping[str, int]) -> Years:
    answers, broods = Table(book, ANSWERS, _ANSWERS, 2), Table(book, BROODS, _BROODS, 2)
    years = Years(Table(book, YEARS, _YEARS, 3), {})
    for each in contents.populations:
        weights = abundance_weights(contents.review, each)
        zero, own = zero_stand_in(contents.review, each), years.rows.setdefault(each.population["population_id"], {})
        for year in each.years:
            own[year["year"]] = years.table.next_row
            origin = each.origins.get(year["year"])
            years.table.add(
                **names_of(each),
                year=year["year"],
                **(
                    _from_count(years.table, year, origin, counts, count_rows) if origin else {"value": year["counted"]}
                ),
                **_for_answers(years.table, each, year, weights.get(year["year"]), zero),
                remarks=" ".join(_year_remarks(each, year, year["year"] in weights, zero)),
            )
        productivity = _write_broods(broods, each)
        _write_answers(answers, years, each, bool(weights), productivity)
    # Never rounded up onto a limit that a rating turns on.
    near = ",".join(f"AND({{0}}>={limit - 0.0005:g},{{0}}<{limit:g})" for limit in (*SHARE_LIMITS, 1))
    answers.show_as("share", f"OR({near})", book.add_format({"num_format": '"<"0%'}))
    return years


def _from_count(table: Table, year: Row, origin: Origin, counts: Table, rows: Mapping[str, int]) -> dict[str, Cell]:
    """The count is looked up by its key, so that sorting its sheet moves no answer. A correction may be text."""
    key, row = key_of(origin.row), table.here("row")
    corrected, count = (f"INDEX({counts.column(name)},{row})" for name in ("corrected", "count"))
    times = "" if origin.share is None else f"*{table.here('share')}"
    over = f"/{table.here('scale')}" if origin.scale else ""
    return {
        "row": Formula(f'MATCH("{key}",{counts.column("key")},0)', rows[key]),
        "count": Formula(f"IF(LEN(TRIM({corrected}))=0,{count},VALUE({corrected}))", origin.row["count"]),
        "share": origin.share,
        "scale": origin.scale,
        "value": Formula(table.here("count") + times + over, year["counted"]),
    }


def _for_answers(table: Table, each: Traced, year: Row, weight: float | None, zero: float) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"smoothed": year["smoothed"]}
    if each.population["is_comparable"]:
        cells["goal"] = year["goal"]
    if weight:
        value = table.here("value")
        cells |= {
            "weight": weight,
            "log": Formula(f"LN(IF({value}=0,{zero!r},{value}))", math.log(year["counted"] or zero)),
        }
    if _has_trend(each) and year["year"] >= each.population["trend_start_year"]:
        cells["log_smoothed"] = Formula(f"LN({table.here('smoothed')})", math.log(year["smoothed"]))
    return cells


def _has_trend(each: Traced) -> bool:
    return each.population["trend"] is not None and all(year["smoothed"] for year in each.years)


def _year_remarks(each: Traced, year: Row, is_in_abundance: bool, zero: float) -> Iterator[str]:
    if year["counted"] is None:
        yield "It has no count that can be used." + (" The smoothed path fills it in." if year["smoothed"] else "")
        return
    if not (origin := each.origins.get(year["year"])):
        yield "This value is as the run stored it, and does not follow a correction."
    elif year["is_rescaled"]:
        yield f"The count is from {survey_of(origin.row)}."
    if year["is_share_filled"]:
        yield "The wild share is filled in from other years."
    if is_in_abundance and not year["counted"]:
        yield f"Zero has no log, so it stands as {zero:.3g}."


def _write_broods(table: Table, each: Traced) -> Cell:
    """Gives its productivity."""
    first = table.next_row
    for brood in each.broods:
        recruits, log = table.here("recruits"), None
        if brood["is_used"]:
            log = Formula(
                f"LN(IF({recruits}=0,{NO_RECRUITS},{recruits})/{table.here('parents')})",
                math.log((brood["recruits"] or NO_RECRUITS) / brood["parents"]),
            )
        figures = {name: brood[name] for name in ("year", "parents", "recruits")}
        table.add(**names_of(each), **figures, is_used=int(brood["is_used"]), log=log)
    if (productivity := each.population["productivity"]) is None:
        return None
    return Formula(f"EXP(AVERAGE({table.cells('log', range(first, table.next_row))}))", productivity)


def _write_answers(table: Table, years: Years, each: Traced, is_live: bool, productivity: Cell) -> None:
    population, own = each.population, list(years.rows[each.population["population_id"]].values())
    abundance: Cell = population["abundance"]
    trend: Cell = population["trend"]
    share = None
    if is_live:
        weights, logs = (years.cells(key, each, population["abundance_start_year"]) for key in ("weight", "log"))
        abundance = Formula(f"EXP(SUMPRODUCT({weights},{logs})/SUM({weights}))", population["abundance"] or 0)
    if population["share_of_goal"] is not None:
        share = Formula(f"{table.here('abundance')}/{table.here('goal')}", population["share_of_goal"])
    if _has_trend(each):
        logs, span = (years.cells(key, each, population["trend_start_year"]) for key in ("log_smoothed", "year"))
        trend = Formula(f"EXP(SLOPE({logs},{span}))-1", population["trend"] or 0)
    table.add(
        **names_of(each),
        noun=noun_of(population) if population["last_year"] else None,
        last_year=population["last_year"],
        abundance=abundance,
        goal=population["goal"],
        share=share,
        trend=trend,
        label=population["trend_label"] if population["last_year"] else None,
        productivity=productivity,
        rows=f"{own[0]} to {own[-1]}" if own else None,
        remarks=" ".join(_answer_remarks(each, is_live)),
    )


def _answer_remarks(each: Traced, is_live: bool) -> Iterator[str]:
    population = each.population
    if population["last_year"] is None:
        yield "It has no counts that can be used."
        return
    if population["abundance"] is None:
        yield "Too few of its last years were counted for an abundance."
    elif not is_live:
        yield "Its abundance is as the run stored it, and does not follow a correction."
    if population["goal"] and not population["is_comparable"]:
        yield "Its counts cannot be compared with its goal."
    if is_not_shown(population):
        yield sentence(f"it is not shown to meet its goal, as {population['goal_doubt']}")
    if population["trend_doubt"]:
        yield sentence(f"its smoothed path rises, but {population['trend_doubt']}")
    if words := productivity_words(population):
        yield words if population["productivity"] is not None else f"{REPLACES} {words}"
