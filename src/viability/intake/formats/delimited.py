"""Delimited text to a grid of text cells that know their row numbers."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import polars as pl

from viability._base.errors import ViabilityError
from viability.intake.formats.grid import HEADER_SEARCH_ROWS, MOST_COLUMNS, Grid, check_shape, trimmed
from viability.intake.headers.classifier import alias_of

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
# Bounds the memory that intermediate strings take.
_CHUNK_ROWS = 50_000
_PIECE_CHARACTERS = 4_000_000
# `decode` refuses text that holds this character.
_BOUNDARY = "\x00"


def grid_from_text(text: str, name: str) -> Grid:
    """Polars' own reader would lose the line numbers, and hide rows with too few or too many cells."""
    check_shape(max(text.count("\n"), text.count("\r")), 1, name)
    lines = _lines(text)
    top = lines.head(HEADER_SEARCH_ROWS).to_list()
    separator = max(",;\t|", key=lambda candidate: _fit(top, candidate))
    if re.fullmatch(r'"[^"]*"( "[^"]*")+', top[0]):  # as R's write.table has it
        separator = " "
    elif _is_spaced(top, separator):
        separator, lines = " ", lines.str.strip_chars(" ").str.replace_all(" +", " ")
    try:
        records = _records(lines, name, separator)
    except ViabilityError:
        if '\\"' not in text:
            raise
        # R puts a backslash before a quotation mark in a text, where others double it.
        records = _records(lines.str.replace_all('\\"', '""', literal=True), name, separator)
    is_terminated, is_quoted = not lines[-1], lines.filter(lines != "").str.starts_with('"').all()
    del lines
    check_shape(records.height, records.select(pl.max("width")).item(), name)
    cells = pl.concat(map(_split, records.iter_slices(_CHUNK_ROWS)), how="diagonal")
    if _has_row_names(cells, is_quoted):
        row, width, *headers, _ = cells.row(0)
        cells = pl.DataFrame([(row, width + 1, None, *headers)], cells.schema, orient="row").vstack(cells[1:])
    return Grid(name, cells, separator=separator, unterminated_row=None if is_terminated else records["row"][-1])


def _has_row_names(cells: pl.DataFrame, is_quoted: bool) -> bool:
    """R writes no header over them. They are quoted or count from 1, unlike the start of a row that has slipped."""
    body, width = cells[1:], cells.width - 2
    if width < 3 or body.height < 2 or cells["width"][0] != width - 1 or (body["width"] != width).any():
        return False
    counts_up = body["0"].equals(pl.int_range(1, cells.height, eager=True).cast(pl.String))
    # A last column that is blank throughout is only a separator at the end of each row.
    return body[:, -1].count() > 0 and (counts_up or (is_quoted and body["0"].is_unique().all()))


def _lines(text: str) -> pl.Series:
    """Piece by piece, since splitting makes several copies of the text."""
    pieces: list[pl.Series] = []
    start = 0
    while True:
        end = text.find("\n", start + _PIECE_CHARACTERS) + 1
        piece = pl.Series([text[start : end or None]])
        lines: pl.Series = piece.str.replace_all(r"\r+\n|\r", "\n").str.split("\n")[0]
        if not end:
            return pl.concat([*pieces, lines], rechunk=True)
        pieces.append(lines[:-1])
        start = end


def _is_spaced(lines: list[str], separator: str) -> bool:
    """Only where no other separator is in the lines, and all have as many words, but for R's row names."""
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    is_numbered = len(rows) > 2 and all(
        row[0] == str(n) and len(row) > len(rows[0]) for n, row in enumerate(rows[1:], 1)
    )
    widths = set(map(len, rows[1:] if is_numbered else rows))
    return len(widths) == 1 and min(widths) > 1 and not any(separator in line or '"' in line for line in lines)


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How well a separator fits: by the headers that it reveals, then by rows of equal width."""
    rows = [line.split(separator, MOST_COLUMNS) for line in lines]
    n_headers = max(sum(alias_of(cell[:100]) is not None for cell in row) for row in rows)
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return n_headers, max(widths.values(), default=0)


def _records(lines: pl.Series, name: str, separator: str) -> pl.DataFrame:
    """Each record's first line number, its width, and its cells joined by `_BOUNDARY`."""
    records = lines.str.replace_all(separator, _BOUNDARY, literal=True)
    quoted = _quoted_records(lines, name, separator)
    while chunk := list(islice(quoted, _CHUNK_ROWS)):
        positions, joined = zip(*chunk, strict=True)
        records.scatter(positions, pl.Series(joined, dtype=pl.String))
    return (
        records.to_frame("record")
        .select(
            "record",
            row=pl.int_range(1, pl.len() + 1, dtype=pl.Int32),
            width=pl.col("record").str.count_matches(_BOUNDARY, literal=True).cast(pl.Int32) + 1,
        )
        .drop_nulls("record")
    )


def _split(records: pl.DataFrame) -> pl.DataFrame:
    positions = [str(position) for position in range(records.select(pl.max("width")).item())]
    cells = pl.col("record").str.splitn(_BOUNDARY, len(positions)).struct.rename_fields(positions)
    return trimmed(records.select("row", "width", cells).unnest("record"))


def _quoted_records(lines: pl.Series, name: str, separator: str) -> Iterator[tuple[int, str | None]]:
    """The records that have quotation marks, by line position. A record's later lines give None."""
    padding = re.compile(rf'" +(?=[{separator}]|$)')
    end = 0
    for start in lines.str.contains('"', literal=True).arg_true():
        if start < end:
            continue
        rest = (padding.sub('"', lines[position]) + "\n" for position in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            cells = next(reader)
        except csv.Error as error:
            raise ViabilityError(
                f"{name}, row {start + 1}: a quotation mark is unmatched or a cell is too long ({error}). "
                "Correct that row, and check that the file is complete."
            ) from None
        end = start + reader.line_num
        if reader.line_num > 1 and _swallows_rows(cells, separator):
            raise ViabilityError(
                f"{name}, row {start + 1}: a quoted cell runs on to row {end} and seems to hold "
                "rows of counts. Remove the stray quotation marks, or the line breaks in that cell."
            )
        yield start, _BOUNDARY.join(cells)
        yield from ((position, None) for position in range(start + 1, end))


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Two stray quotation marks, such as ditto marks, make one cell of all the rows between them."""
    later_lines = (line.split(separator) for cell in cells for line in cell.splitlines()[1:])
    return any(
        len(parts) >= 3 and any(re.fullmatch(r"[12]\d{3}", part.strip()) for part in parts) for parts in later_lines
    )
