"""Where a grid's table is, and what each of its columns holds."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from viability._errors import ViabilityError
from viability.intake.aliases import alias_of, resembles
from viability.intake.grid import HEADER_SEARCH_ROWS, Grid

_REQUIRED = ("stock", "year", "count")


@dataclass(frozen=True)
class Table:
    """One row per stock and year, still as text.

    `cells` has `source_row`, `source_column`, `row_fault` and the tidy columns that the file gives.
    """

    cells: pl.DataFrame
    numeric_columns: frozenset[str]
    reading: tuple[str, ...]


def long_table(grid: Grid) -> Table:
    header_row, header_width, headers = _find_header(grid)
    place = f"{grid.name}, row {header_row}" if header_row else grid.name
    positions = _choose_columns(headers, place)
    body, skipped = _body(grid, header_row, headers, positions)
    if body.is_empty():
        raise ViabilityError(f"{place}: has a header but no rows under it. Check that it is complete.")
    cells = body.select(
        source_row="row",
        source_column=pl.lit(headers[positions["count"]]),
        row_fault=_row_fault(grid, body, header_width),
        **{column: pl.col(position) for column, position in positions.items()},
    )
    used = [
        column if headers[position] == column else f"{column} from {headers[position]}"
        for column, position in positions.items()
    ]
    reading = [f"Columns: {', '.join(used)}.", *_columns_left_out(grid, body, headers, positions), *skipped]
    numeric = frozenset(column for column, position in positions.items() if position in grid.numeric_columns)
    return Table(cells, numeric, tuple(reading))


def _find_header(grid: Grid) -> tuple[int, int, dict[str, str]]:
    """The row that names the most required columns: its number, its width and its headers by position."""

    def merit(row: tuple[str | None, ...]) -> tuple[int, int]:
        named = {alias.column for cell in row[2:] if cell and (alias := alias_of(cell))}
        return len(named.intersection(_REQUIRED)), 0 if named else sum(map(bool, row[2:]))

    if grid.cells.is_empty():
        raise ViabilityError(f"{grid.name}: has only empty cells. Give a file with a header and counts.")
    row, width, *cells = max(grid.cells.head(HEADER_SEARCH_ROWS).rows(), key=merit)
    return row, width, {str(at): " ".join(cell.split()) for at, cell in enumerate(cells) if cell}


def _choose_columns(headers: dict[str, str], place: str) -> dict[str, str]:
    """The grid column of each tidy column."""
    aliases = {position: alias for position, header in headers.items() if (alias := alias_of(header))}
    named = {alias.column for alias in aliases.values() if not alias.is_fallback}
    positions: dict[str, str] = {}
    for position, (column, is_fallback) in aliases.items():
        if is_fallback and column in named:
            continue
        if column in positions:
            raise ViabilityError(
                f"{place}: both '{headers[positions[column]]}' and '{headers[position]}' could be the "
                f"{column} column. Rename or remove one of them."
            )
        positions[column] = position
    if missing := [column for column in _REQUIRED if column not in positions]:
        found = _listed([_with_hint(header[:40], positions) for header in headers.values()], 20)
        raise ViabilityError(
            f"{place}: has no {' or '.join(missing)} column among {found}. Give one row per stock and "
            "year, under the headers stock, year and count, separated by commas, semicolons or tabs."
        )
    return positions


def _body(
    grid: Grid, header_row: int, headers: dict[str, str], positions: dict[str, str]
) -> tuple[pl.DataFrame, list[str]]:
    """The rows of counts, and a line on each kind of row that was passed over."""
    is_above = pl.col("row") < header_row
    is_header = pl.all_horizontal(pl.col(position).eq_missing(headers[position]) for position in positions.values())
    is_lone_text = (pl.sum_horizontal(pl.col(grid.columns).is_not_null()) == 1) & pl.coalesce(
        grid.columns
    ).str.contains(r"\p{L}|^[-=_*#]+$")
    is_comment = is_lone_text & pl.coalesce(grid.columns).str.starts_with("#")
    is_below = pl.col("row") > pl.col("row").filter(~is_lone_text).max()
    kinds = grid.cells.select(
        "row",
        kind=pl.when(is_above)
        .then(pl.lit("above the header"))
        .when(pl.col("row") == header_row)
        .then(pl.lit("header"))
        .when(is_header)
        .then(pl.lit("repeating the header"))
        .when(is_below | is_comment)
        .then(pl.lit("holding only a note")),
    )
    passed_over = kinds.filter(pl.col("kind") != "header").group_by("kind", maintain_order=True).agg("row")
    lines = [f"Rows left out, {kind}: {_listed(rows, 10)}." for kind, rows in passed_over.rows()]
    return grid.cells.filter(kinds["kind"].is_null()), lines


def _row_fault(grid: Grid, body: pl.DataFrame, header_width: int) -> pl.Expr:
    """Why a row's cells may not be under their headers, as when 1,234 is not quoted."""
    width = pl.col("width")
    beyond = grid.columns[header_width:]
    overflows = pl.any_horizontal(False, *(pl.col(column).is_not_null() for column in beyond))
    # Some programs end every row with a separator, and some never write trailing blanks.
    is_long = overflows | (width > pl.max_horizontal(header_width, width.mode().min()))
    last_cell = pl.col(grid.columns[header_width - 1])
    writes_blanks = body.select(((width >= header_width) & last_cell.is_null()).any()).item()
    is_short = (width < header_width) & (pl.col("row").eq_missing(grid.unterminated_row) | writes_blanks)
    mismatch = pl.format(f"The row has {{}} cells but the header has {header_width}. ", width)
    return (
        pl.when(is_long)
        .then(mismatch + "Put quotation marks around any value that holds the separator.")
        .when(is_short)
        .then(mismatch + "Add the missing cells, and check that the file is complete.")
    )


def _columns_left_out(grid: Grid, body: pl.DataFrame, headers: dict[str, str], positions: dict[str, str]) -> list[str]:
    names = [
        _with_hint(headers[position], positions) if position in headers else f"column {int(position) + 1}"
        for position in grid.columns
        if position not in positions.values() and (position in headers or body[position].count())
    ]
    return [f"Columns left out: {_listed(names, 40)}."] if names else []


def _with_hint(header: str, positions: dict[str, str]) -> str:
    column = resembles(header)
    return f"'{header}' (meant as {column}?)" if column and column not in positions else f"'{header}'"


def _listed(items: Sequence[object], most: int) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest
