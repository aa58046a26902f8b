"""Rows of scratch work under a table: sums, means and stray numbers."""

from collections.abc import Sequence

import polars as pl

from viability.intake.columns.summaries import without_rows
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import is_plausible_year

_MOST_ROWS = 200
_KIND = "holding scratch work under the table"


def without_undated_scratch(sheet: Sheet, year: str, names: Sequence[str]) -> Sheet:
    """A row that keeps its stock's name and its place in the table has lost its year, which is an error."""
    years = [text for text in sheet.body[year].tail(_MOST_ROWS).unique() if is_plausible_year(text)]
    is_bare = pl.all_horizontal(pl.col(at).is_null() for at in (year, *names[:1]))
    return _without_closing(sheet, pl.col(year).is_in(years).fill_null(False), is_bare)


def without_nameless_scratch(sheet: Sheet, names: Sequence[str]) -> Sheet:
    """With years across. Only after a blank row, since a blank name may mean the one above."""
    is_named = pl.any_horizontal(pl.col(at).is_not_null() for at in names)
    is_blank_within = ~is_named & (pl.col("row") < pl.col("row").filter(is_named).max())
    if sheet.body.select(is_blank_within.any()).item():
        return sheet
    return _without_closing(sheet, is_named, pl.lit(False))


def _without_closing(sheet: Sheet, is_record: pl.Expr, is_bare: pl.Expr) -> Sheet:
    row = pl.col("row")
    last = sheet.body.select(row.filter(is_record).max()).item()
    if last is None or last == sheet.body["row"][-1]:
        return sheet
    table = sheet.body.filter(row <= last)
    if sheet.body.height - table.height > max(table.height, 10):
        return sheet
    is_set_apart = ((row > last) & (row.diff() > (table["row"].diff().median() or 1))).fill_null(False).cum_max()
    # Where the table itself has such rows, the last ones belong to it as well.
    is_stray = is_bare & (not table.select(is_bare.any()).item())
    return without_rows(sheet, (row > last) & (is_set_apart | is_stray), _KIND)
