"""Find a grid's table of goals: its columns, and the rows that are populations."""

from dataclasses import dataclass, replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import LoadSettings, Picks
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.goals.headers import goal_column, header_row, label_columns, name_column
from viability.intake.layouts.body import with_row_faults
from viability.intake.layouts.cells import as_name, is_missing
from viability.intake.layouts.header import without_footnotes
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.vocabulary import is_unit

_NOTE = r"(?i)^([*#\u2020]|\w{1,2}[/)] |notes?\b|sources?\b)|[:=]|^[-=_]+$"
_TOTAL = r"(?i)^((grand|sub|esu|dps|mpg)[- ]?)?totals?:?$"


@dataclass(frozen=True)
class GoalTable:
    sheet: Sheet
    place: str
    """The file, and its sheet if it has one."""
    goal: str
    names: dict[str, str]
    """The column of the population, and of each label that the file gives."""


def goal_table(grid: Grid, picks: Picks, settings: LoadSettings) -> GoalTable:
    place = f"{grid.name}, sheet {grid.sheet}" if grid.sheet else grid.name
    if grid.cells.is_empty():
        raise NoTableError(f"{place}: has only empty cells. Give a file with a header, such as population,goal.")
    row, width, *cells = grid.cells.row(
        header_row(grid, [name for name in (settings.goal, settings.goal_name) if name])
    )
    written = {str(at): cell for at, cell in enumerate(cells) if cell}
    headers = {at: without_footnotes(" ".join(cell.split())) for at, cell in written.items()}
    sheet = Sheet(grid, f"{place}, row {row}" if row else place, headers, grid.cells, False, ())
    sheet = _without(sheet, {"above the header": pl.col("row") < row})
    sheet = replace(sheet, body=sheet.body.filter(pl.col("row") != row))
    is_header = pl.all_horizontal(pl.col(at).eq_missing(cell) for at, cell in written.items())
    sheet = _without(sheet, {"repeating the header": is_header, "holding only a note": _is_note(grid)})
    for fault in with_row_faults(grid, sheet.body, width).drop_nulls("row_fault").head(1).to_dicts():
        raise ViabilityError(f"{place}, row {fault['row']}: {fault['row_fault']}")
    blanks = dict.fromkeys(("NaN", "nan", *picks.missing))
    sheet = replace(sheet, body=sheet.body.with_columns(pl.col(grid.columns).replace(blanks)))
    name = name_column(sheet, settings.goal_name)
    goal = goal_column(sheet, settings.goal, name)
    names = {"population": name, **label_columns(sheet, [name, goal])}
    return GoalTable(_populations(sheet, name, goal), place, goal, names)


def _is_note(grid: Grid) -> pl.Expr:
    """Unlike among counts, a row without a number is usually meant: it is a population that has no goal yet."""
    first, row = pl.coalesce(grid.columns), pl.col("row")
    is_lone = pl.sum_horizontal(pl.col(grid.columns).is_not_null()) == 1
    is_apart = (
        ~(row - 1).is_in(grid.cells["row"].implode()) | first.str.contains(r"( \S+){3}\.$") | (pl.col("width") == 1)
    )
    is_footer = ((row > row.filter(~is_lone).max()) & is_apart).fill_null(False).cum_max()
    return is_footer | (is_lone & first.str.contains(_NOTE)) | first.str.starts_with("# ")


def _populations(sheet: Sheet, name: str, goal: str) -> Sheet:
    first = sheet.body.row(0, named=True)
    unit = first[goal] or ""
    has_units = any(map(str.isalpha, unit)) and is_unit(unit) and is_unit(first[name] or "")
    kinds = {
        "giving units": (pl.col("row") == first["row"]) & has_units,
        "giving a total": pl.coalesce(name, *sheet.grid.columns).str.contains(_TOTAL),
        "with neither a name nor a goal": (as_name(pl.col(name)) == "") & is_missing(pl.col(goal)),
    }
    return _without(sheet, kinds)


def _without(sheet: Sheet, kinds: dict[str, pl.Expr]) -> Sheet:
    """Less the rows of each kind, with a line on them."""
    body, reading = sheet.body, sheet.reading
    for kind, test in kinds.items():
        if rows := body.filter(test)["row"].to_list():
            reading += (f"Rows left out, {kind}: {listed(rows, 10)}.",)
            body = body.filter(~pl.col("row").is_in(rows))
    if body.is_empty():
        raise NoTableError(f"{sheet.place}: has a header but no populations under it. Check that it is complete.")
    return replace(sheet, body=body, reading=reading)
