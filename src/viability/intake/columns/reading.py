"""A reading says what every column of a table is for. Guesses and saved layouts give one, and this carries it out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import polars as pl

from viability._settings.load import Picks
from viability.intake.columns.error_columns import error_cells, with_percent_signs
from viability.intake.columns.kept import with_kept
from viability.intake.columns.roles import Roles, hinted, options_for
from viability.intake.columns.stock_names import constant_labels
from viability.intake.columns.surveys import with_surveys
from viability.intake.headers.words import name_in
from viability.intake.layouts.cells import as_name
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.table import NAME_JOINT, Table

# Fewer words than a header may have, since a stream may be called Fish or Bull.
_MEASURE = re.compile(r"(?i)total|count|escap|spawner|abundance|estimate|number|harvest|catch|effort|observers")


@dataclass(frozen=True)
class Reading:
    """Dictionaries are by the position of a column of counts."""

    sheet: Sheet
    """With only the rows that are read."""
    roles: Roles
    name: str
    """For counts that nothing else names."""
    stocks: dict[str, str] = field(default_factory=dict)
    """What the column adds to its stock's name."""
    years: dict[str, str] = field(default_factory=dict)
    """Its year, where the years run across."""
    errors: dict[str, dict[str, str]] = field(default_factory=dict)
    """The position of each kind of its error."""

    @property
    def counts(self) -> tuple[str, ...]:
        return tuple(self.years) or self.roles.count


def stock_name(columns: Iterable[str], *more: pl.Expr) -> pl.Expr:
    names = [*(as_name(pl.col(at)).replace("", None) for at in columns), *more]
    return pl.concat_str(names, separator=NAME_JOINT, ignore_nulls=True)


def carried_out(reading: Reading, picks: Picks) -> Table:
    """Whatever the table's orientation, each count gets a row with its stock and year."""
    sheet, roles = reading.sheet, reading.roles
    sides = {column: pl.col(at) for column, at in roles.others.items()}
    if "harvest_rate" in sides:
        sides["harvest_rate"] = with_percent_signs(sheet, roles.others["harvest_rate"], picks)
    hashed = sheet.body.with_columns(row_hash=pl.struct(sheet.grid.columns).hash())
    parts = []
    for at in reading.counts or ("",):  # with none, the count is wild plus hatchery fish
        own = [pl.lit(name) for name in [reading.stocks.get(at) or ("" if roles.stock else reading.name)] if name]
        own += [pl.format("row {}", "row")] if picks.each_row and reading.years else []
        parts.append(
            hashed.select(
                "row_fault",
                "row_hash",
                **(sides | error_cells(sheet, reading.errors.get(at, {}), picks)),
                source_row="row",
                year=pl.lit(reading.years[at]) if reading.years else pl.col(str(roles.year)),
                count=pl.col(at) if at else pl.lit(None, pl.String),
                source_column=pl.lit(sheet.header(at or roles.others["wild_count"])),
                stock=stock_name(roles.stock, *own),
            )
        )
    placed = [_with_quantities_placed(each, reading.name) for each in parts] if roles.stock else parts
    cells = pl.concat(placed, how="diagonal")
    sources = _sources(reading)
    is_numeric = sheet.grid.numeric_columns.issuperset
    numeric = {column for column, columns in sources.items() if is_numeric(columns)} - {"count"}
    table = Table(
        cells,
        frozenset(numeric | ({"count"} if is_numeric(reading.counts) else set())),
        (*_lines(reading, sources, cells["stock"][0]), *sheet.reading),
        not (roles.stock or reading.stocks),
        bool(reading.counts),
        roles.is_species_implied,
        {
            sheet.headers[at]: (value, options_for(sheet, "--stock", [*roles.stock, at]))
            for at, value in constant_labels(sheet, roles).items()
        },
    )
    table = with_kept(table, sheet, picks)
    return table if reading.years else with_surveys(table, sheet, roles, picks)


def _with_quantities_placed(cells: pl.DataFrame, own_name: str) -> pl.DataFrame:
    """A row called Total or Escapement is that of the file's stock, and not of any other file's."""
    names = cells["stock"].drop_nulls().unique()
    bare = [name for name in names if _MEASURE.search(name) and not name_in(name) and not re.search(r"\d", name)]
    placed = {name: own_name if len(names) == 1 else f"{own_name}{NAME_JOINT}{name}" for name in bare}
    return cells.with_columns(pl.col("stock").replace(placed)) if placed else cells


def _sources(reading: Reading) -> dict[str, tuple[str, ...]]:
    """The columns that give each tidy column."""
    roles = reading.roles
    sources = {"stock": roles.stock, "year": (roles.year,) if roles.year else ()}
    sources["count"] = roles.count if len(roles.count) == 1 else ()
    for errors in reading.errors.values():
        sources |= {kind: (*sources.get(kind, ()), at) for kind, at in errors.items()}
    sources |= {column: (at,) for column, at in roles.others.items()}
    return {column: columns for column, columns in sources.items() if columns}


def _lines(reading: Reading, sources: dict[str, tuple[str, ...]], first_stock: str) -> list[str]:
    sheet, roles, years = reading.sheet, reading.roles, list(reading.years.values())
    if years:
        lines = [f"A row for each stock, with years across from {years[0]} to {years[-1]}."]
    elif len(roles.count) > 1:
        lines = [f"A year column and a column for each of {len(roles.count)} stocks: {sheet.quoted(roles.count)}."]
    else:
        lines = ["One row per stock and year." if roles.stock else f"One stock, named '{first_stock}'."]
    ordered = sorted(sources, key=lambda column: int(sources[column][0]))
    headers = {column: " + ".join(map(sheet.header, sources[column])) for column in ordered}
    if used := [column if given == column else f"{column} from {given}" for column, given in headers.items()]:
        lines.append(f"Columns: {', '.join(used)}.")
    if roles.unused:
        lines.append(f"Columns left out: {hinted(sheet, roles.unused, [*sources, 'stock', 'count'])}.")
    return lines
