"""A sheet in any layout to one row per stock and year. Where the layout is unclear, the file is refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from viability._errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.aliases import alias_of
from viability.intake.columns import NAMING, Roles, hinted, options_for, roles_of
from viability.intake.count_columns import require_known_scale, with_count_columns
from viability.intake.grid import NoTableError
from viability.intake.naming import require_distinct_stocks, with_names_filled
from viability.intake.sheets import Sheet
from viability.intake.summaries import (
    is_note,
    is_summary,
    names_another_quantity,
    without_rows,
    without_totals_and_notes,
)
from viability.intake.values import as_name
from viability.intake.years import is_plausible_year

NAME_JOINT = " / "
_ONE_YEAR = re.compile(r"\D*(19|20)\d\d\D*")


@dataclass(frozen=True)
class Table:
    """One row per stock and year, still as text.

    `cells` has `source_row`, `source_column`, `row_fault`, `row_hash` and the tidy columns that the file gives.
    """

    cells: pl.DataFrame
    numeric_columns: frozenset[str]
    reading: tuple[str, ...]
    is_one_stock: bool
    has_count: bool
    """False where it is the sum of wild and hatchery counts."""


def table_of(sheet: Sheet, picks: Picks, own_name: str) -> Table:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    if sheet.has_years_across:
        return _years_across(sheet, picks, own_name)
    roles = roles_of(sheet, picks)
    sheet = without_totals_and_notes(sheet, str(roles.year), roles.stock)
    roles = with_count_columns(sheet, roles, picks)
    if (
        not any(map(sheet.has_numbers, roles.count or [roles.others["wild_count"]]))
        and sheet.grid.sheet
        and not picks.sheet
    ):
        raise NoTableError(f"{sheet.place}: has no numbers under {sheet.quoted(roles.count)}. Give a sheet of counts.")
    require_known_scale(sheet, roles.count or [roles.others["wild_count"]], picks)
    sheet = with_names_filled(sheet, roles, picks)
    require_distinct_stocks(sheet, roles, picks)

    # A header such as Wolves names its stock, unless it is the file's only column of numbers.
    has_rivals = any(sheet.has_numbers(at) and not sheet.is_text(at) for at in roles.unused)
    is_specific = any(not alias_of(sheet.headers.get(at, "count")) for at in roles.count)
    by_header = len(roles.count) > 1 or (has_rivals and is_specific and not roles.stock and not picks.name)
    if len(roles.count) > 1 and (sides := [at for column, at in roles.others.items() if column not in NAMING]):
        naming = {column: at for column, at in roles.others.items() if column in NAMING}
        roles = replace(roles, others=naming, unused=(*roles.unused, *sides))
    is_named = bool(roles.stock or by_header)
    prefix = [as_name(pl.col(at)).replace("", None) for at in roles.stock] or (
        [pl.lit(picks.name)] if picks.name else []
    )
    parts = [
        sheet.body.select(
            *_shared_cells(sheet, roles),
            year=pl.col(str(roles.year)),
            count=pl.col(at) if at else pl.lit(None, pl.String),
            source_column=pl.lit(sheet.headers.get(at or roles.others["wild_count"], f"column {int(at or 0) + 1}")),
            stock=_joined([*prefix, *([pl.lit(sheet.headers[at])] if by_header else [])] or [pl.lit(own_name)]),
        )
        for at in roles.count or ("",)
    ]
    if len(roles.count) > 1:
        layout = f"A year column and a column for each of {len(roles.count)} stocks: {sheet.quoted(roles.count)}."
    else:
        layout = "One row per stock and year." if roles.stock else f"One stock, named '{parts[0]['stock'][0]}'."
    columns = {"stock": roles.stock, "year": (str(roles.year),), "count": roles.count if len(roles.count) == 1 else ()}
    return _table(sheet, roles, parts, layout, columns, roles.count, not is_named)


def _joined(names: list[pl.Expr]) -> pl.Expr:
    return pl.concat_str(names, separator=NAME_JOINT, ignore_nulls=True)


def _shared_cells(sheet: Sheet, roles: Roles) -> list[pl.Expr]:
    return [
        pl.col("row").alias("source_row"),
        pl.col("row_fault"),
        pl.struct(sheet.grid.columns).hash().alias("row_hash"),
        *(pl.col(at).alias(column) for column, at in roles.others.items()),
    ]


def _table(
    sheet: Sheet,
    roles: Roles,
    parts: list[pl.DataFrame],
    layout: str,
    keys: dict[str, tuple[str, ...]],
    counts: Sequence[str],
    is_one_stock: bool,
) -> Table:
    sources = {column: columns for column, columns in keys.items() if columns} | {
        c: (at,) for c, at in roles.others.items()
    }
    used = []
    for column, columns in sorted(sources.items(), key=lambda item: int(item[1][0])):
        headers = " + ".join(sheet.headers.get(at, f"column {int(at) + 1}") for at in columns)
        used.append(column if headers == column else f"{column} from {headers}")
    reading = [layout, *([f"Columns: {', '.join(used)}."] if used else [])]
    if roles.unused:
        reading.append(f"Columns left out: {hinted(sheet, roles.unused, [*sources, 'stock', 'count'])}.")
    numeric = {column for column, at in roles.others.items() if at in sheet.grid.numeric_columns}
    numeric |= {"count"} if sheet.grid.numeric_columns.issuperset(counts) else set()
    return Table(pl.concat(parts), frozenset(numeric), (*reading, *sheet.reading), is_one_stock, bool(counts))


def _years_across(sheet: Sheet, picks: Picks, own_name: str) -> Table:
    # A mistyped year such as 20015 is kept, to be reported.
    years = [at for at, header in sheet.headers.items() if is_plausible_year(header) or re.fullmatch(r"\d{3,}", header)]
    roles = roles_of(sheet, picks)
    unused = [at for at in roles.unused if at not in years]
    if nameless := [at for at in unused if at not in sheet.headers and int(years[0]) < int(at) < int(years[-1])]:
        raise ViabilityError(
            f"{sheet.place}: {sheet.quoted(nameless)} has counts but no year. Add its year to the header."
        )
    if unread := [
        at for at in unused if _ONE_YEAR.fullmatch(header := sheet.headers.get(at, "")) and not is_summary(header)
    ]:
        raise ViabilityError(
            f"{sheet.place}: {sheet.quoted(unread)} may be a year. Write it as a plain year, or remove the column."
        )
    stock = roles.stock
    if not stock and not picks.name:
        labels = [at for at in unused if sheet.is_text(at) and not is_note(sheet.headers.get(at, ""))]
        if len(labels) > 1 or (not labels and sheet.body.height > 1):
            options = options_for(sheet, "--stock", labels or unused) or "a column of names"
            raise ViabilityError(
                f"{sheet.place}: has years across, but it is unclear which columns name a stock. Give {options}."
            )
        stock = tuple(labels)
    roles = replace(roles, stock=stock, count=(), unused=tuple(at for at in unused if at not in stock))
    name = _joined([as_name(pl.col(at)).replace("", None) for at in stock] or [pl.lit(picks.name or own_name)])
    sheet = with_names_filled(sheet, roles, picks)
    names = sheet.body.select(name).to_series().drop_nulls().unique()
    others = [
        each
        for each in names
        if is_summary(each) or names_another_quantity(each) or re.search(r"(?i)%|\bpercent", each)
    ]
    sheet = without_rows(sheet, name.is_in(others), "holding totals or other quantities") if stock else sheet
    if sheet.body.is_empty():
        raise NoTableError(f"{sheet.place}: has only rows of totals. Give --name NAME to read one as a stock.")
    require_known_scale(sheet, years, picks)
    require_distinct_stocks(sheet, roles, picks)
    shared = sheet.body.select(*_shared_cells(sheet, roles), stock=name)
    parts = [
        shared.with_columns(
            year=pl.lit(sheet.headers[at]), count=sheet.body[at], source_column=pl.lit(sheet.headers[at])
        )
        for at in years
    ]
    layout = f"A row for each stock, with years across from {sheet.headers[years[0]]} to {sheet.headers[years[-1]]}."
    return _table(sheet, roles, parts, layout, {"stock": stock}, years, not stock)
