"""A file's tables to its tidy rows, with the account of how it was read."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.tidy import IDENTITY, ONLY_SHOWS_SURVEY
from viability._settings.load import Picks
from viability.intake.columns.tidy_rows import tidy_rows
from viability.intake.formats.grid import Grid
from viability.intake.layouts.table import Table
from viability.intake.sources.fetch import Fetched

# What a known layout had to settle, in words, for the checks to report.
_DOUBTS = ("tie", "other_series")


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


def source_of(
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
    marks = rows["is_provisional"].filter(rows["row_fault"].ne_missing(ONLY_SHOWS_SURVEY))
    size = f"{len(marks):,} rows" + (f", {n:,} of them provisional." if (n := marks.sum()) else ".")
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


def require_same_labels(tables: Sequence[tuple[Source, Table]]) -> None:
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
