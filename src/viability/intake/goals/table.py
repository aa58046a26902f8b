"""Find a grid's table of goals: its columns, and the rows that are populations."""

import math
import re
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

import polars as pl

from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.count_columns import require_known_scale
from viability.intake.columns.where import rows_where
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.goals.headers import (
    LABELS,
    goal_column,
    label_columns,
    merit,
    name_column,
    range_columns,
    tier_columns,
)
from viability.intake.layouts.cells import as_name, as_number, is_missing
from viability.intake.layouts.plain import gives_units, plain_sheet, without_rows
from viability.intake.layouts.sheet import Sheet

_TOTAL = r"(?i)^((grand|sub|esu|dps|mpg)[- ]?)?totals?:?$"
_NAMED_TOTAL = re.compile(r"(?i)^(sub-?)?totals?\b[\s,:-]*(for |of )?|[\s,(-]*\b(sub-?)?totals?\)?:?$")
# Later letters may be units, as in 1.5k, and a raised digit after 10 may be a power.
_MARKED = (
    r"^([\d.,' ]*\d) ?([*\u2020\u2021]+|[a-f]/?|\[\w{1,2}\]|\([a-z]\)| \d{1,2}/|[\u00b9\u00b2\u00b3\u2074-\u2079]+)$"
)
_RANGE = r"^(\d(?:[\d.,' ]*\d)?) ?(?:[-\u2013\u2014]|to) ?(\d(?:[\d.,' ]*\d)?)[*\u2020]*$"
UPPER_END = "upper end"
_POWER = r"^10[\u00b2\u00b3\u2074-\u2079]$"


@dataclass(frozen=True)
class GoalTable:
    sheet: Sheet
    goal: str
    names: dict[str, str]
    """The column of the population, and of each label that the file gives."""
    tiers: tuple[str, ...]
    """The goal, and the columns that are plainly further tiers of it."""
    high: str | None
    """The column of upper ends, if there is one. Those of the goal's own cells are in the body's UPPER_END."""


def goal_table(
    grid: Grid, picks: Picks, settings: LoadSettings, header_row: int | None = None, roles: dict[str, str] | None = None
) -> GoalTable:
    """A saved layout gives the file's number for its header's row, and the position of each role."""
    sheet = plain_sheet(grid, partial(merit, (settings.goal, settings.goal_name)), "populations", header_row)
    blanks = dict.fromkeys(("NaN", "nan", *picks.missing))
    sheet = replace(sheet, body=sheet.body.with_columns(pl.col(grid.columns).replace(blanks)))
    name = roles["population"] if roles else name_column(sheet, settings.goal_name)
    written = sheet.body
    sheet = replace(sheet, body=written.with_columns(map(_lower_end, grid.columns)))
    try:
        goal = roles["goal"] if roles else goal_column(_unmarked(sheet, grid.columns), settings.goal, name)
        high = (roles or {}).get("goal_high")
    except NoTableError:
        if settings.goal or not (ends := range_columns(sheet, name)):
            raise
        goal, high = ends
    labels = {role: at for role, at in roles.items() if role in LABELS} if roles else label_columns(sheet, [name, goal])
    names = {"population": name, **labels}
    tiers = list(dict.fromkeys([*tier_columns(sheet, goal, list(names.values())), *filter(None, [high])]))
    # Only the goal's own cells are ranges. Any other column stays as it was written.
    upper_end = pl.col(goal).str.extract(_RANGE, 2).alias(UPPER_END)
    sheet = replace(sheet, body=written.with_columns(upper_end, _lower_end(goal)))
    kinds = {
        "giving units": gives_units(sheet, name, [goal]),
        "giving a total": pl.coalesce(name, *grid.columns).str.contains(_TOTAL),
        "with neither a name nor a goal": (as_name(pl.col(name)) == "") & is_missing(pl.col(goal)),
    }
    sheet = _unmarked(sheet, tiers)
    sheet = without_rows(sheet, kinds | _headings_and_totals(sheet, names, goal), "populations")
    require_known_scale(sheet, [goal], picks, "goals")
    # What is said of stocks and surveys has no bearing on goals.
    sheet = rows_where(sheet, picks.model_copy(update={"stock": (), "absent": None}))
    return GoalTable(sheet, goal, names, tuple(tiers), high)


def _lower_end(at: str) -> pl.Expr:
    return pl.col(at).str.replace(_RANGE, "$1")


def _unmarked(sheet: Sheet, columns: list[str]) -> Sheet:
    cell = pl.col(columns)
    body = sheet.body.with_columns(
        pl.when(~cell.str.contains(_POWER)).then(cell.str.replace(_MARKED, "$1")).otherwise(cell)
    )
    lines = [
        f"Footnote marks are dropped from the numbers under {sheet.quoted([at])}, such as '{marked[0]}'."
        for at in columns
        if len(marked := sheet.body[at].filter(sheet.body[at] != body[at]))
    ]
    return replace(sheet, body=body, reading=(*sheet.reading, *lines))


def _headings_and_totals(sheet: Sheet, names: dict[str, str], goal: str) -> dict[str, pl.Expr]:
    """A lone name may be a population with no goal yet, and "Alder total" a stock, so each needs further proof."""
    rows = sheet.body.select(
        "row",
        name=as_name(pl.coalesce(names["population"], *sheet.grid.columns)).str.to_lowercase(),
        goal=as_number(pl.col(goal), ".").fill_nan(as_number(pl.col(goal), ",")).fill_nan(0).fill_null(0),
        is_lone=pl.sum_horizontal(pl.col(sheet.grid.columns).is_not_null()) == 1,
    ).rows()
    lone = {name: row for row, name, _, is_lone in rows if is_lone}
    labels = [sheet.body[at].drop_nulls() for label, at in names.items() if label != "population"]
    groups = {*lone, *(text.lower() for each in labels for text in each.filter(each.is_duplicated()))}
    totals, headings, starts, parts, start = [], [], list[tuple[int, bool]](), list[float](), None
    for row, name, number, is_lone in rows:
        group = _NAMED_TOTAL.sub("", name)
        is_sum = group != name and any(math.isclose(number, each) for each in list(accumulate(parts[::-1]))[1:])
        if re.match(_TOTAL, name) or is_sum or (group != name and group in groups):
            totals.append(row)
            headings += [lone[group]] if group in lone else []
            starts, start = [*starts, start] if start else starts, None
        else:
            start = start or (row, is_lone)
            parts += [number] if number else []
    if len(starts) > 1 and all(is_lone for _, is_lone in starts):
        headings += [row for row, _ in starts]
    return {"heading a group": pl.col("row").is_in(headings), "giving a group's total": pl.col("row").is_in(totals)}
