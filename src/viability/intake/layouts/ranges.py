"""A range of cells, written as in a spreadsheet. It may be open at the bottom and the right."""

import re
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from viability.intake.formats.grid import Grid, trimmed

RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d*)(?::([A-Z]{0,3})([1-9]\d*)?)?")


def letters_of(column: int) -> str:
    """
    >>> letters_of(0), letters_of(27)
    ('A', 'AB')
    """
    return (letters_of(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_at(letters: str) -> int:
    return sum(26**place * (ord(each) - ord("A") + 1) for place, each in enumerate(reversed(letters))) - 1


class CellRange(NamedTuple):
    """Columns count from 0, and rows are the file's own numbers."""

    left: int = 0
    top: int = 1
    right: int | None = None
    bottom: int | None = None

    @classmethod
    def of(cls, text: str) -> "CellRange":
        if not (found := RANGE.fullmatch(text.upper().replace(" ", ""))):
            raise ValueError(f"'{text}' is not a range: give one such as A3: or A3:F or A3:F40")
        return cls(
            column_at(found[1]), int(found[2]), column_at(found[3]) if found[3] else None, int(found[4] or 0) or None
        )

    def __str__(self) -> str:
        right = "" if self.right is None else letters_of(self.right)
        return f"{letters_of(self.left)}{self.top}:{right}{self.bottom or ''}"

    def holds(self, column: int) -> pl.Expr:
        """Whether each row's cell in that column is within it."""
        is_within = self.left <= column and (self.right is None or column <= self.right)
        return pl.col("row").is_between(self.top, self.bottom or 2**31) & is_within

    def of_grid(self, grid: Grid) -> Grid:
        """With its columns numbered afresh. Rows above it stay, since a title can give the units."""
        kept = grid.columns[self.left : None if self.right is None else self.right + 1]
        if len(kept) == len(grid.columns) and not self.bottom:
            return grid
        renamed = {at: str(place) for place, at in enumerate(kept)}
        width = (pl.col("width").cast(pl.Int64) - self.left).clip(0, len(kept))
        cells = grid.cells.filter(pl.col("row") <= (self.bottom or 2**31)).select("row", width, *kept).rename(renamed)
        numeric = frozenset(renamed[at] for at in grid.numeric_columns if at in renamed)
        return replace(grid, cells=trimmed(cells) if kept else cells.clear(), numeric_columns=numeric)
