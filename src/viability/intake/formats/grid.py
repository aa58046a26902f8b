"""The grid that every format becomes: text cells that know their row numbers."""

from dataclasses import dataclass, field

import polars as pl

from viability._base.errors import ViabilityError

HEADER_SEARCH_ROWS = 100
MOST_COLUMNS = 2_000
_MOST_ROWS = 5_000_000
_MOST_CELLS = 50_000_000


@dataclass(frozen=True)
class Grid:
    """`cells` has `row`, `width` (the cells written in that row) and trimmed text columns "0", "1", ...

    A blank cell is NULL. Blank rows are left out.
    """

    name: str
    cells: pl.DataFrame
    sheet: str | None = None
    separator: str | None = None
    # Columns that held numbers, not text, so that their decimal mark is known to be a point.
    numeric_columns: frozenset[str] = frozenset()
    # A last row with no line end, where a file may have been cut.
    unterminated_row: int | None = None
    # What the reader left out, as sentences that start "Warning: ".
    warnings: tuple[str, ...] = ()
    # All the workbook's sheets, unless the user chose among them.
    rivals: tuple["Grid", ...] = field(default=(), repr=False)

    def place_at(self, row: int) -> str:
        return f"{self.place}, row {row}" if row else self.place

    @property
    def columns(self) -> list[str]:
        return self.cells.columns[2:]

    @property
    def place(self) -> str:
        return f"{self.name}, sheet {self.sheet}" if self.sheet else self.name


def trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    text = pl.col(pl.String)
    return cells.with_columns(text.str.strip_chars().replace("", None)).filter(pl.any_horizontal(text.is_not_null()))


def numbered(columns: dict[str, pl.Series], first_row: int) -> pl.DataFrame:
    """A grid's cells, from columns of text."""
    rows = pl.int_range(first_row, first_row + max(map(len, columns.values()), default=0), dtype=pl.Int32, eager=True)
    cells = rows.to_frame("row").with_columns(width=pl.lit(len(columns), pl.Int32), **columns)
    return trimmed(cells) if columns else cells


def check_shape(n_rows: int, n_columns: int, name: str) -> None:
    for size, most, things in (
        (n_columns, MOST_COLUMNS, "columns"),
        (n_rows, _MOST_ROWS, "rows"),
        (n_rows * n_columns, _MOST_CELLS, "cells"),
    ):
        if size > most:
            raise ViabilityError(
                f"{name}: has over {most:,} {things}. Delete any stray cells far from the table, or split it."
            )


class NoTableError(ViabilityError):
    """Nothing here looks like counts, as on a workbook's sheet of notes."""


class CutShortError(ViabilityError):
    """No reading can mend this."""
