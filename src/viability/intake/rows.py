"""A table of text to tidy rows.

The rows have the columns of `_tidy.COUNTS` but `stock_id`, and are not yet judged: the year is a
float, an unreadable number is NaN, each value has its text beside it as `<column>_text`, and
`row_fault` says why a whole row cannot be trusted.
"""

from collections.abc import Callable
from functools import partial

import polars as pl

from viability._settings.load import LoadSettings
from viability._tidy import AGES, IDENTITY, VALUES
from viability.intake.grid import Grid
from viability.intake.layout import Table
from viability.intake.values import MARK_NAMES, as_name, as_number, as_year, find_decimal_mark

_NUMBERS = tuple(column for column, dtype in VALUES.items() if dtype == pl.Float64)
_SHARES = ("frac_wild", *AGES)


def tidy_rows(grid: Grid, table: Table, file_number: int, settings: LoadSettings) -> tuple[pl.DataFrame, str]:
    """The rows, and a line on how their numbers were read."""
    cells = table.cells
    written = [column for column in _NUMBERS if column in cells and column not in table.numeric_columns]
    mark = settings.decimal_mark or find_decimal_mark(cells, written, grid.name, grid.separator)
    names: dict[str, Callable[[pl.Expr], pl.Expr]] = dict.fromkeys((*IDENTITY, "mpg"), as_name)
    values: dict[str, Callable[[pl.Expr], pl.Expr]] = {"year": as_year, "count_type": _as_count_type}
    for column in _NUMBERS:
        values[column] = partial(as_number, mark=mark if column in written else ".", is_share=column in _SHARES)
    readers = names | values
    cells = cells.with_columns(pl.lit(None, pl.String).alias(name) for name in readers if name not in cells)
    rows = cells.select(
        pl.lit(file_number, pl.Int32).alias("file_number"),
        pl.lit(grid.name).alias("source_file"),
        pl.lit(grid.sheet, pl.String).alias("sheet"),
        "source_row",
        "source_column",
        "row_fault",
        *(_read_column(cells[column], reader) for column, reader in readers.items()),
        pl.lit(False).alias("is_provisional"),
        pl.col(*values).name.suffix("_text"),
    )
    return rows, f"{rows.height:,} rows, read with a decimal {MARK_NAMES[mark]}."


def _read_column(column: pl.Series, reader: Callable[[pl.Expr], pl.Expr]) -> pl.Series:
    """Cells repeat a great deal, so each distinct text is read once."""
    cells = column.to_frame("text")
    distinct = cells.unique().lazy().with_columns(value=reader(pl.col("text"))).collect()
    return cells.join(distinct, "text", "left", nulls_equal=True, maintain_order="left")["value"].alias(column.name)


def _as_count_type(text: pl.Expr) -> pl.Expr:
    return as_name(text).str.to_lowercase().replace("", None)
