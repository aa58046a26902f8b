"""The steps of reading a file or a frame, in order."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.tidy import IDENTITY
from viability._settings.load import LoadSettings, Picks
from viability.intake.decode import decode
from viability.intake.error_files import error_files_of, is_same_file, with_errors, with_headers_of
from viability.intake.fetch import Fetched, fetch
from viability.intake.frames import grid_from_frame
from viability.intake.grid import SEPARATORS, Grid, grid_from_text, listed
from viability.intake.layout import Table
from viability.intake.rows import tidy_rows
from viability.intake.tables import read_table
from viability.intake.workbook_sheets import workbook_tables
from viability.intake.workbooks import WORKBOOK_MARKS

if TYPE_CHECKING:
    import pandas as pd

_FRAME_NAME = "data frame"
# What a known layout had to settle, in words, for the checks to report.
_DOUBTS = ("tie", "other_series")
_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".parquet")


@dataclass(frozen=True)
class Source:
    """One file of a load: its bytes, a few plain lines on how it was read, and its rows."""

    name: str
    location: str
    content: bytes = field(repr=False)
    sha256: str
    reading: tuple[str, ...]
    rows: pl.DataFrame = field(repr=False, compare=False)
    is_species_implied: bool = False
    count_choices: dict[str, bool] = field(default_factory=dict, compare=False)
    """Both as in `Table`."""


def read_sources(locations: Sequence[str], settings: LoadSettings) -> list[Source]:
    """Read paths, folders and https addresses. Raises ViabilityError at the first that is not a table of counts."""
    if not locations:
        raise ViabilityError("There is no file to load. Give the path or https address of one.")
    files = list(_files_in(locations))
    errors = error_files_of([location for location, _ in files], settings)
    sources: list[Source] = []
    joinable: list[tuple[Source, Table]] = []
    for location, notes in files:
        if any(is_same_file(location, each) for each in errors.values()):
            continue
        file = fetch(location, settings)
        name, picks = _unused_name(file.name, {source.name for source in sources}), settings.picks_for(file.name)
        is_alone = len(locations) == 1 and not Path(locations[0]).is_dir()
        if picks.sheet and is_alone and not file.content.startswith(WORKBOOK_MARKS):
            raise ViabilityError(f"{name}: is not a workbook, so it has no sheets. Leave out --sheet.")
        tables, form = _tables(file, name, picks, settings)
        sources.append(_source(file, tables, (form, *notes), len(sources) + 1, picks))
        if not (picks.stock or picks.name):
            joinable += [(sources[-1], table) for _, table in tables if table.constants]
        if location in errors:
            sources[-1:] = _with_error_file(sources, tables, fetch(errors[location], settings), file.name, settings)
    _require_same_labels(joinable)
    return sources


def _require_same_labels(tables: Sequence[tuple[Source, Table]]) -> None:
    """Refuse to join files or sheets that name one stock, but each its own place or run beside it."""
    seen: dict[tuple[tuple[str, ...], str], tuple[str, str]] = {}
    for source, table in tables:
        stocks = source.rows.filter(pl.col("stock").is_in(table.cells["stock"].unique().implode()))
        for identity in stocks.select(IDENTITY).unique(maintain_order=True).rows():
            for header, (value, apart) in table.constants.items():
                earlier, name = seen.setdefault((identity, header.casefold()), (value, source.name))
                if earlier.casefold() != value.casefold():
                    raise ViabilityError(
                        f"{source.name}: '{header}' is '{value}' here and '{earlier}' in {name}, for one stock. "
                        f"Give {apart} to keep the series apart, or load the files one at a time to join them."
                    )


def read_frame(frame: "pl.DataFrame | pd.DataFrame", settings: LoadSettings) -> Source:
    """Read a frame with a file's headers. NaN is missing, and the content is the frame as CSV."""
    grid, picks = grid_from_frame(frame, _FRAME_NAME), settings.picks_for(_FRAME_NAME)
    content = grid.cells.select(grid.columns).write_csv(include_header=False).encode()
    if picks.errors:
        raise ViabilityError("A data frame cannot take a file of errors. Give it a count_cv or count_se column.")
    tables = [(grid, read_table(grid, picks, _FRAME_NAME, settings))]
    return _source(
        Fetched(_FRAME_NAME, _FRAME_NAME, content), tables, ("A data frame, its rows numbered from 1.",), 1, picks
    )


def _files_in(locations: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    """Each file, with a line on what its folder held besides."""
    for location in locations:
        if "://" in location or not Path(location).is_dir():
            yield location, []
            continue
        entries = sorted(path for path in Path(location).iterdir() if not path.name.startswith((".", "~$")))
        files = [
            path
            for path in entries
            if path.is_file() and path.suffix.lower() in _SUFFIXES and not re.match(r"(?i)readme|licen[cs]e", path.name)
        ]
        if not files:
            raise ViabilityError(
                f"{location}: is a folder with no file ending in {', '.join(_SUFFIXES)}. Name the files."
            )
        others = [path.name for path in entries if path not in files]
        for path in files:
            yield str(path), [f"Left out of its folder: {listed(others, 10)}."] if others and path == files[0] else []


def _tables(file: Fetched, name: str, picks: Picks, settings: LoadSettings) -> tuple[list[tuple[Grid, Table]], str]:
    if file.content.startswith(WORKBOOK_MARKS):
        return workbook_tables(file, name, picks, settings)
    grid, form = _single_grid(file.content, name, picks, settings)
    return [(grid, read_table(grid, picks, Path(file.name).stem, settings))], form


def _with_error_file(
    sources: list[Source], of_counts: list[tuple[Grid, Table]], file: Fetched, counts_name: str, settings: LoadSettings
) -> list[Source]:
    """The last source with its errors, and the file of errors as a source that has no rows of its own."""
    counts, picks = sources[-1], settings.picks_for(counts_name)
    name, headers = _unused_name(file.name, {source.name for source in sources}), set(counts.rows["source_column"])
    if file.content.startswith(WORKBOOK_MARKS):
        # Under the counts' name, which a stock takes where the file names none.
        tables, form = workbook_tables(replace(file, name=counts_name), name, picks, settings)
    else:
        grid, form = _single_grid(file.content, name, picks, settings)
        grid = with_headers_of(grid, of_counts[0][0], headers)
        tables = [(grid, read_table(grid, picks, Path(counts_name).stem, settings))]
    errors = _source(file, tables, (), len(sources) + 1, picks)
    rows, meaning = with_errors(counts.rows, errors.rows, picks.error_kind, picks.scale)
    hint = "" if picks.error_kind else " If they are not, give --error-kind."
    return [
        replace(counts, rows=rows, reading=(*counts.reading, f"Counting error is from {name}.")),
        replace(errors, rows=rows.clear(), reading=(form, f"The errors of {counts.name}, read as {meaning}.{hint}")),
    ]


def _single_grid(content: bytes, name: str, picks: Picks, settings: LoadSettings) -> tuple[Grid, str]:
    if content.startswith(b"PAR1"):
        from viability.intake.parquet import parquet_grid  # slow to import

        return parquet_grid(content, name, settings), "Parquet, its rows numbered from 1."
    text, encoding = decode(content, name, picks.encoding)
    grid = grid_from_text(text, name)
    return grid, f"Text in {encoding}, separated by {SEPARATORS[str(grid.separator)]}."


def _source(
    file: Fetched, tables: list[tuple[Grid, Table]], opening: tuple[str, ...], number: int, picks: Picks
) -> Source:
    read = [tidy_rows(grid, table, number, picks) for grid, table in tables]
    rows = pl.concat(
        each.with_columns(
            table.cells[name] if name in table.cells else pl.lit(None, pl.String).alias(name) for name in _DOUBTS
        )
        for (each, _), (_, table) in zip(read, tables, strict=True)
    )
    lines = [line for (_, table), (_, own) in zip(tables, read, strict=True) for line in (*table.reading, *own)]
    if len(tables) > 1 and all(table.is_one_stock for _, table in tables):
        lines = [
            "One stock to a sheet, which names it.",
            *(line for line in lines if not line.startswith("One stock,")),
        ]
    size = f"{rows.height:,} rows" + (f", {n:,} of them provisional." if (n := rows["is_provisional"].sum()) else ".")
    if picks.duplicates:
        lines.append(f"Different counts for one stock and year are combined by the rule '{picks.duplicates}'.")
    reading = tuple(dict.fromkeys((*opening, *lines, size)))
    return Source(
        tables[0][0].name,
        file.location,
        file.content,
        hashlib.sha256(file.content).hexdigest(),
        reading,
        rows,
        is_species_implied=any(table.is_species_implied for _, table in tables),
        count_choices={header: has for _, table in tables for header, has in table.count_choices.items()},
    )


def _unused_name(name: str, used: set[str]) -> str:
    candidate, number = name, 1
    while candidate in used:
        number += 1
        candidate = f"{name} ({number})"
    return candidate
