"""Delimited text to a grid of text cells that know their row numbers."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

import polars as pl

from viability._errors import ViabilityError
from viability.intake.aliases import alias_of

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
HEADER_SEARCH_ROWS = 100
_MOST_COLUMNS = 2_000
# Python's strings are several times the size of polars', so only this many rows are held as such.
_CHUNK_ROWS = 5_000
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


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

    @property
    def columns(self) -> list[str]:
        return self.cells.columns[2:]


def trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    text = pl.col(pl.String)
    return cells.with_columns(text.str.strip_chars().replace("", None)).filter(
        pl.any_horizontal(text.is_not_null())
    )


def grid_from_text(text: str, name: str) -> Grid:
    separator = max(SEPARATORS, key=lambda candidate: _fit(text, candidate))
    records = _records(text, name, separator)
    chunks = []
    while chunk := list(islice(records, _CHUNK_ROWS)):
        rows, cells = zip(*chunk, strict=True)
        columns = {
            "row": pl.Series(rows, dtype=pl.Int32),
            "width": pl.Series(map(len, cells), dtype=pl.Int32),
        }
        for position, column in enumerate(zip_longest(*cells)):
            columns[str(position)] = pl.Series(column, dtype=pl.String)
        chunks.append(trimmed(pl.DataFrame(columns)))
    unterminated = None if text.endswith(("\n", "\r")) else rows[-1]
    return Grid(name, pl.concat(chunks, how="diagonal"), separator=separator, unterminated_row=unterminated)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How well a separator fits: by the headers that it reveals, then by rows of equal width."""
    rows = [line.split(separator, _MOST_COLUMNS) for line in islice(_lines(text), HEADER_SEARCH_ROWS)]
    n_headers = max(sum(alias_of(cell[:100]) is not None for cell in row) for row in rows)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return n_headers, max(widths.values(), default=0)


def _records(text: str, name: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts, which polars' reader cannot give."""
    padding = re.compile(rf'" +(?=[{separator}\r\n]|$)')
    lines = (padding.sub('"', line) if '" ' in line else line for line in _lines(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    row = 1
    try:
        for cells in reader:
            if len(cells) > _MOST_COLUMNS:
                raise ViabilityError(
                    f"{name}, row {row}: has over {_MOST_COLUMNS:,} columns. Give one row per stock and year."
                )
            if reader.line_num > row and _swallows_rows(cells, separator):
                raise ViabilityError(
                    f"{name}, row {row}: a quoted cell runs on to row {reader.line_num} and seems to hold "
                    "rows of counts. Remove the stray quotation marks, or the line breaks in that cell."
                )
            if cells:
                yield row, cells
            row = reader.line_num + 1
    except csv.Error as error:
        raise ViabilityError(
            f"{name}, row {row}: a quotation mark is unmatched or a cell is too long ({error}). "
            "Correct that row, and check that the file is complete."
        ) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotation marks, such as ditto marks, make one cell of all the rows between them."""
    later_lines = (line.split(separator) for cell in cells for line in cell.splitlines()[1:])
    return any(
        len(parts) >= 3 and any(re.fullmatch(r"[12]\d{3}", part.strip()) for part in parts)
        for parts in later_lines
    )
