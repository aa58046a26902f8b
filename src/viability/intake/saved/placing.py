"""Where a saved table and its columns lie in this year's file."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from viability._base.text import listed
from viability._settings.load import Picks
from viability.intake.formats.grid import HEADER_SEARCH_ROWS, Grid, NoTableError
from viability.intake.headers.words import header_key
from viability.intake.layouts.cells import as_number
from viability.intake.layouts.ranges import CellRange, column_at, letters_of
from viability.intake.layouts.sheet import headers_under
from viability.intake.saved.definition import Column, Saved, SavedTable


class Placed(NamedTuple):
    grid: Grid
    """Of the table's range alone."""
    header_rows: tuple[int, ...]
    headers: dict[str, str]
    columns: list[tuple[str, Column]]
    """Each with its position."""


def picks_of(table: SavedTable, given: Picks) -> Picks:
    """The layout's options, under those of the command line and the settings."""
    return Picks(
        **{name: value for each in (table, given) for name in Picks.model_fields if (value := getattr(each, name))}
    )


def placed(whole: Grid, table: SavedTable, saved: Saved) -> Placed:
    """Columns are found by their headers, even if lines have come or gone above them."""
    cells, rows = CellRange.of(table.range), tuple(sorted(table.header_rows))
    grid = cells.of_grid(whole)
    shifts = [0, *(row - rows[-1] for row in grid.cells["row"].head(HEADER_SEARCH_ROWS))] if rows else [0]
    for shift in shifts:
        moved = tuple(row + shift for row in rows)
        headers = headers_under(grid, moved, table.years_across) if grid.columns else {}
        columns, missing = _found(table.columns, headers, grid, cells.left)
        if not missing and grid.cells.height:
            is_skipped = pl.col("row").is_between(max(moved, default=0), cells.top + shift, "none")
            return Placed(replace(grid, cells=grid.cells.filter(~is_skipped)), moved, headers, columns)
    headers = headers_under(grid, rows, table.years_across) if grid.columns else {}
    missing = _found(table.columns, headers, grid, cells.left)[1]
    lacks = f"no column {listed([repr(each.header or each.column) for each in missing], 5)}" if missing else "no cells"
    there = f" Its headers there are {listed(list(map(repr, headers.values())), 20)}." if headers else ""
    raise NoTableError(f"{whole.place}: has {lacks} in {cells}, as {saved.path} expects.{there} Correct that layout.")


def _found(
    wanted: Sequence[Column], headers: dict[str, str], grid: Grid, left: int
) -> tuple[list[tuple[str, Column]], list[Column]]:
    """Columns of one header are taken in order. One that is not used may be gone."""
    places, found, missing = defaultdict(list), [], []
    for at, header in headers.items():
        places[header_key(header)].append(at)
    for each in wanted:
        if each.column:
            at = str(column_at(each.column) - left)
        else:
            alike = places[header_key(each.header or "")]
            at = next((one for one in alike if headers[one] == each.header), next(iter(alike), ""))
            alike[:] = [one for one in alike if one != at]
        if at in grid.columns:
            found.append((at, each))
        elif each.role != "unused":
            missing.append(each)
    return found, missing


def beyond_ranges(grid: Grid, tables: Sequence[SavedTable]) -> Iterator[str]:
    """A warning for each closed side of a range that has numbers just beyond it, in no other table."""
    ranges = [CellRange.of(each.range) for each in tables]

    def rows_with_numbers(columns: Sequence[int], rows: pl.Expr) -> list[int]:
        strays = (
            as_number(pl.col(str(at)), ".").is_finite() & ~pl.any_horizontal(each.holds(at) for each in ranges)
            for at in columns
            if str(at) in grid.columns
        )
        return grid.cells.filter(rows, pl.any_horizontal(False, *strays))["row"].to_list()

    for each in ranges:
        right = len(grid.columns) if each.right is None else each.right
        below = pl.col("row").is_between(each.bottom + 1, each.bottom + 2) if each.bottom else pl.lit(False)
        for row in rows_with_numbers(range(each.left, right + 1), below)[:1]:
            yield f"Warning: left out, as the range {each} is closed: the numbers in row {row}. Widen it to read them."
        if rows_with_numbers([right + 1], each.holds(each.left)):
            beside = f"the numbers in column {letters_of(right + 1)}"
            yield f"Warning: left out, as the range {each} is closed: {beside}. Widen it to read them."
