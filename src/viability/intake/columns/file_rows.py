"""A file's tables to its tidy rows, with the account of how it was read."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, listed
from viability._base.tidy import IDENTITY, ONLY_SHOWS_SURVEY
from viability._settings.load import Picks
from viability.intake.columns.reading import Reading
from viability.intake.columns.tidy_rows import tidy_rows
from viability.intake.formats.grid import Grid
from viability.intake.layouts.ranges import CellRange
from viability.intake.layouts.table import Table
from viability.intake.sources.fetch import Fetched

# What a known layout had to settle, in words, for the checks to report.
_DOUBTS = ("tie", "other_series")
_LEADING = ("Warning", "Columns left out", "Rows left out")
_STOCKS_NAMED = 6


class Part(NamedTuple):
    """One of a file's tables, with how it was read."""

    grid: Grid
    table: Table
    picks: Picks
    reading: Reading | None = None
    """None under a known layout."""
    cells: CellRange = CellRange()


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
    layout: str | None = field(default=None, repr=False)
    """The text of the saved layout that it was read by."""


def source_of(file: Fetched, parts: Sequence[Part], opening: tuple[str, ...], number: int) -> Source:
    tables = [each.table for each in parts]
    read = [tidy_rows(each.grid, each.table, number, each.picks) for each in parts]
    rows = pl.concat(
        each.with_columns(
            table.cells[name] if name in table.cells else pl.lit(None, pl.String).alias(name) for name in _DOUBTS
        )
        for (each, _), table in zip(read, tables, strict=True)
    )
    lines = [line for table, (_, own) in zip(tables, read, strict=True) for line in (*table.reading, *own)]
    if len({each.grid.sheet for each in parts}) > 1 and all(table.is_one_stock for table in tables):
        lines = [
            "One stock to a sheet, which names it.",
            *(line for line in lines if not line.startswith("One stock,")),
        ]
    lines += [warning for each in parts for warning in each.grid.warnings]
    for rule in dict.fromkeys(filter(None, (each.picks.duplicates for each in parts))):
        lines.append(f"Different counts for one stock and year are combined by the rule '{rule}'.")
    # What was read and what was left out come first, and then how.
    said = sorted(dict.fromkeys((*opening, *lines)), key=lambda line: not line.startswith(_LEADING))
    return Source(
        parts[0].grid.name,
        file.location,
        file.content,
        hashlib.sha256(file.content).hexdigest(),
        (_summary(rows), *said),
        rows,
        is_species_implied=any(table.is_species_implied for table in tables),
        count_choices={header: has for table in tables for header, has in table.count_choices.items()},
    )


def _summary(rows: pl.DataFrame) -> str:
    rows = rows.select(*IDENTITY, "year", "is_provisional").filter(rows["row_fault"].ne_missing(ONLY_SHOWS_SURVEY))
    stocks, years = rows.select(IDENTITY).unique(maintain_order=True), rows["year"].fill_nan(None).drop_nulls().sort()
    span = ", in " + " to ".join(dict.fromkeys(f"{years[at]:.0f}" for at in (0, -1))) if len(years) else ""
    n_marked = rows["is_provisional"].sum()
    marked = (
        "" if not n_marked else ", which is provisional" if rows.height == 1 else f", {n_marked:,} of them provisional"
    )
    named = [_told_apart(each, stocks) for each in stocks.head(_STOCKS_NAMED).to_dicts()]
    names = f": {listed([*named, *stocks['stock'][len(named) :]], _STOCKS_NAMED)}" if named else ""
    return f"{counted(rows.height, 'row')}{marked}, of {counted(stocks.height, 'stock')}{span}{names}."


def _told_apart(stock: Row, stocks: pl.DataFrame) -> str:
    """Its name, with only what it takes to tell it from others of that name."""
    alike, details = stocks.filter(pl.col("stock") == stock["stock"]), []
    for column in ("run_timing", "species", "survey_method", "esu"):
        same = alike.filter(pl.col(column).eq_missing(stock[column]))
        if same.height < alike.height and stock[column]:
            details.append(stock[column][:60])
        alike = same
    return f"'{stock['stock'][:60]}'" + (f" ({', '.join(details)})" if details else "")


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
