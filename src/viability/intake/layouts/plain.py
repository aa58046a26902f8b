"""A plain table under a header, as goals and decisions are. Unlike among counts, a row needs no number."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed, shell_word
from viability._settings.load import LoadSettings, Picks
from viability.intake.formats.detect import single_grid
from viability.intake.formats.grid import HEADER_SEARCH_ROWS, Grid, NoTableError
from viability.intake.formats.workbooks import WORKBOOK_MARKS, workbook_grids
from viability.intake.headers.words import is_unit
from viability.intake.layouts.body import with_row_faults
from viability.intake.layouts.header import without_footnotes
from viability.intake.layouts.sheet import Sheet
from viability.intake.sources.fetch import Fetched

_NOTE = r"(?i)^([*#\u2020]|\w{1,2}[/)] |notes?\b|sources?\b)|[:=]|^[-=_]+$"


def only_grid(
    file: Fetched, picks: Picks, settings: LoadSettings, read: Callable[[Grid], object], noun: str, option: str
) -> tuple[Grid, str]:
    """With a line on the file's form. Of a workbook, the one sheet in which `read` finds a table."""
    if not file.content.startswith(WORKBOOK_MARKS):
        return single_grid(file.content, file.name, picks, settings)
    found = workbook_grids(file.content, file.name, picks.sheet, settings, option)
    grids, refusals = [], []
    for grid in sorted(found.grids, key=lambda grid: (noun[:-1] not in str(grid.sheet).lower(), -grid.cells.height)):
        try:
            read(grid)
            grids.append(grid)
        except NoTableError as refusal:
            refusals.append(str(refusal))
    # A sheet that cannot be read may be the one that was meant.
    if found.faults:
        rest = f" Or name the sheet of {noun} with {option}." if found.grids else ""
        raise ViabilityError(next(iter(found.faults.values())) + rest)
    if len(grids) > 1:
        choices = listed([shell_word(grid.sheet) for grid in grids], 20)
        raise ViabilityError(f"{file.name}: has {noun} on several sheets. Give {option} one of: {choices}.")
    if not grids:
        raise ViabilityError(refusals[0] if refusals else f"{file.name}: has no visible table. Give {option}.")
    return grids[0], f"A workbook. Sheet read: {grids[0].sheet}."


def plain_sheet(grid: Grid, merit: Callable[[list[str]], tuple[int, ...]], noun: str, row: int | None = None) -> Sheet:
    """Under the header in that row of the file, or else in the first row of the most merit."""
    if grid.cells.is_empty():
        raise NoTableError(f"{grid.place}: has only empty cells. Give a file with a header and {noun} under it.")
    top = (grid.cells.head(HEADER_SEARCH_ROWS) if row is None else grid.cells.filter(row=row)).rows()
    if not top:
        raise NoTableError(f"{grid.place_at(row or 0)}: is empty, so it cannot be the header. Give the header's row.")
    at, width, *cells = max(top, key=lambda each: merit([without_footnotes(cell) for cell in each[2:] if cell]))
    written = {str(column): cell for column, cell in enumerate(cells) if cell}
    headers = {column: without_footnotes(" ".join(cell.split())) for column, cell in written.items()}
    sheet = Sheet(
        grid, grid.place_at(at), headers, grid.cells.filter(pl.col("row") != at), False, (), header_rows=(at,)
    )
    kinds = {
        "above the header": pl.col("row") < at,
        "repeating the header": pl.all_horizontal(pl.col(column).eq_missing(cell) for column, cell in written.items()),
        "holding only a note": _is_note(grid),
    }
    sheet = without_rows(sheet, kinds, noun)
    body = with_row_faults(grid, sheet.body, width)
    for fault in body.drop_nulls("row_fault").head(1).to_dicts():
        raise ViabilityError(f"{grid.place_at(fault['row'])}: {fault['row_fault']}")
    return replace(sheet, body=body)


def _is_note(grid: Grid) -> pl.Expr:
    first, row = pl.coalesce(grid.columns), pl.col("row")
    is_lone = pl.sum_horizontal(pl.col(grid.columns).is_not_null()) == 1
    is_apart = (
        ~(row - 1).is_in(grid.cells["row"].implode()) | first.str.contains(r"( \S+){3}\.$") | (pl.col("width") == 1)
    )
    is_footer = ((row > row.filter(~is_lone).max()) & is_apart).fill_null(False).cum_max()
    return is_footer | (is_lone & first.str.contains(_NOTE)) | first.str.starts_with("# ")


def gives_units(sheet: Sheet, name: str, values: Sequence[str]) -> pl.Expr:
    """Only the first row can."""
    first = sheet.body.row(0, named=True)
    has_words = any(re.search(r"[^\W\d_]|\(1?[,']?000\)", first[at] or "") for at in values)
    return pl.col("row").eq(first["row"]) & (has_words and all(is_unit(first[at] or "") for at in (name, *values)))


def without_rows(sheet: Sheet, kinds: dict[str, pl.Expr], noun: str) -> Sheet:
    """Less the rows of each kind, with a line on them."""
    body, reading = sheet.body, sheet.reading
    for kind, test in kinds.items():
        if rows := body.filter(test)["row"].to_list():
            reading += (f"Rows left out, {kind}: {listed(rows, 10)}.",)
            body = body.filter(~pl.col("row").is_in(rows))
    if body.is_empty():
        raise NoTableError(f"{sheet.place}: has a header but no {noun} under it. Check that it is complete.")
    return replace(sheet, body=body, reading=reading)
