"""A sheet in any layout to one row per stock and year. Where the layout is unclear, the file is refused."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import Picks
from viability.intake.columns.count_columns import require_known_scale
from viability.intake.columns.decide import Reading, decide
from viability.intake.columns.error_columns import error_cells, with_percent_signs
from viability.intake.columns.roles import NAMING, Roles, hinted, options_for, roles_of
from viability.intake.columns.scratch import without_nameless_scratch
from viability.intake.columns.stock_names import (
    UnclearStocksError,
    constant_labels,
    require_distinct_stocks,
    with_constant_species,
    with_names_filled,
)
from viability.intake.columns.summaries import (
    is_note,
    is_summary,
    names_another_quantity,
    without_rows,
)
from viability.intake.columns.surveys import with_surveys
from viability.intake.columns.totals import numbers_in, repeats_its_parts
from viability.intake.formats.grid import NoTableError
from viability.intake.layouts.cells import as_name, is_missing
from viability.intake.layouts.codes import is_state
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.table import NAME_JOINT, Table
from viability.intake.layouts.vocabulary import Role, is_quantity, label_kind, name_in, role_of
from viability.intake.layouts.years import is_plausible_year

# Fewer words than a header may have, since a stream may be called Fish or Bull.
_MEASURE = re.compile(r"(?i)total|count|escap|spawner|abundance|estimate|number|harvest|catch|effort|observers")
_ONE_YEAR = re.compile(r"\D*(19|20)\d\d\D*")


def table_of(sheet: Sheet, picks: Picks, own_name: str) -> Table:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    if sheet.has_years_across:
        return _years_across(sheet, picks, own_name)
    reading = decide(sheet, picks)
    reading = replace(reading, roles=with_constant_species(reading.sheet, reading.roles, picks))
    sheet, roles = reading.sheet, reading.roles
    parts = [_cells_of(reading, at, picks, own_name) for at in roles.count or ("",)]
    if len(roles.count) > 1:
        layout = f"A year column and a column for each of {len(roles.count)} stocks: {sheet.quoted(roles.count)}."
    else:
        layout = "One row per stock and year." if roles.stock else f"One stock, named '{parts[0]['stock'][0]}'."
    columns = {"stock": roles.stock, "year": (str(roles.year),), "count": roles.count if len(roles.count) == 1 else ()}
    for errors in reading.errors.values():
        columns |= {kind: (*columns.get(kind, ()), at) for kind, at in errors.items()}
    table = _table(sheet, roles, parts, layout, columns, roles.count, not (roles.stock or reading.names))
    return with_surveys(table, sheet, roles, picks)


def _cells_of(reading: Reading, at: str, picks: Picks, own_name: str) -> pl.DataFrame:
    """The rows of one column of counts; with no `at`, of wild plus hatchery fish."""
    sheet, roles, header = reading.sheet, reading.roles, reading.names.get(at)
    names = [as_name(pl.col(column)).replace("", None) for column in roles.stock]
    # ID and IN are also words. Columns given with --count keep the names that they have always had.
    is_place = not picks.count and len(roles.count) > 1 and is_state(header or "", sheet.headers.values())
    if not names and (
        picks.name or not header or (is_quantity(header) and role_of(header) != Role.ERROR and not is_place)
    ):
        names = [pl.lit(picks.name or own_name)]
    sides = error_cells(sheet, reading.errors.get(at, {}), picks)
    if "harvest_rate" in roles.others:
        sides["harvest_rate"] = with_percent_signs(sheet, roles.others["harvest_rate"], picks)
    cells = sheet.body.select(
        *_shared_cells(sheet, replace(roles, others={c: each for c, each in roles.others.items() if c not in sides})),
        **sides,
        year=pl.col(str(roles.year)),
        count=pl.col(at) if at else pl.lit(None, pl.String),
        source_column=pl.lit(sheet.headers.get(at or roles.others["wild_count"], f"column {int(at or 0) + 1}")),
        stock=_joined([*names, *([pl.lit(header)] if header else [])]),
    )
    return _with_quantities_placed(cells, own_name) if roles.stock else cells


def _with_quantities_placed(cells: pl.DataFrame, own_name: str) -> pl.DataFrame:
    """A row called Total or Escapement is that of the file's stock, and not of any other file's."""
    names = cells["stock"].drop_nulls().unique()
    bare = [name for name in names if _MEASURE.search(name) and not name_in(name) and not re.search(r"\d", name)]
    placed = {name: own_name if len(names) == 1 else f"{own_name}{NAME_JOINT}{name}" for name in bare}
    return cells.with_columns(pl.col("stock").replace(placed))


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
    numeric |= {
        kind for kind, columns in keys.items() if "_" in kind and sheet.grid.numeric_columns.issuperset(columns)
    }
    constants = {
        sheet.headers[at]: (value, options_for(sheet, "--stock", [*roles.stock, at]))
        for at, value in constant_labels(sheet, roles).items()
    }
    return Table(
        pl.concat(parts, how="diagonal"),
        frozenset(numeric),
        (*reading, *sheet.reading),
        is_one_stock,
        bool(counts),
        roles.is_species_implied,
        constants,
    )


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
        labels = [at for at in labels if label_kind(sheet.headers.get(at, "")) != "circumstance"] or labels
        is_sparse = any(
            sheet.body[at][0] is None and sheet.body[at].null_count() > sheet.body.height / 2 for at in labels
        )
        if len(labels) > 1 or is_sparse or (not labels and sheet.body.height > 1):
            cause = "has years across, but it is unclear which columns name a stock"
            raise UnclearStocksError(cause, sheet, replace(roles, unused=tuple(unused)))
        stock = tuple(labels)
    roles = replace(roles, stock=stock, count=(), unused=tuple(at for at in unused if at not in stock))
    roles = with_constant_species(sheet, roles, picks)
    name = _joined([as_name(pl.col(at)).replace("", None) for at in stock] or [pl.lit(picks.name or own_name)])
    if stock and not picks.blank_names:
        sheet = without_nameless_scratch(sheet, stock)
    sheet = with_names_filled(sheet, roles, picks)
    if stock:
        sheet = without_rows(sheet, name.is_in(_not_stocks(sheet, name, years)), "holding totals or other quantities")
    if sheet.body.is_empty():
        raise NoTableError(f"{sheet.place}: has only rows of totals. Give --name NAME to read one as a stock.")
    require_known_scale(sheet, years, picks)
    if not picks.each_row:
        require_distinct_stocks(sheet, roles, picks)
    if picks.each_row:
        name = _joined([name, pl.format("row {}", "row")])
    elif stock and not picks.duplicates:
        _require_one_row_each(sheet, roles, name, years)
    shared = _with_quantities_placed(sheet.body.select(*_shared_cells(sheet, roles), stock=name), own_name)
    parts = [
        shared.with_columns(
            year=pl.lit(sheet.headers[at]), count=sheet.body[at], source_column=pl.lit(sheet.headers[at])
        )
        for at in years
    ]
    layout = f"A row for each stock, with years across from {sheet.headers[years[0]]} to {sheet.headers[years[-1]]}."
    return _table(sheet, roles, parts, layout, {"stock": stock}, years, not stock)


def _not_stocks(sheet: Sheet, name: pl.Expr, years: list[str]) -> list[str]:
    """The names of rows of other quantities, and of totals whose parts are kept."""
    names = {str(row): each or "" for row, each in enumerate(sheet.body.select(name).to_series())}
    totals = [row for row, each in names.items() if is_summary(each) and role_of(each) == Role.TOTAL]
    others = {row for row, each in names.items() if row not in totals and _is_another_quantity(each)}
    if totals:
        across = np.array(list(numbers_in(sheet.body, years).values()))
        values = {row: across[:, int(row)] for row in names}
        kept = [row for row in names if row not in others and row not in totals]
        for row in sorted(totals, key=lambda row: not name_in(names[row])):
            if repeats_its_parts(row, names, values, kept):
                others.add(row)
            else:
                kept.append(row)
    return list({names[row] for row in others} - {each for row, each in names.items() if row not in others})


def _is_another_quantity(name: str) -> bool:
    is_measure = role_of(name) in (Role.EFFORT, Role.OTHER) and not name_in(name) and not re.search(r"\d", name)
    is_error = name.casefold() in ("cv", "lcl", "ucl") or (
        role_of(name) == Role.ERROR and bool(re.search(r"%| CI| CV", name))
    )
    return bool(
        is_summary(name)
        or names_another_quantity(name)
        or re.search(r"(?i)%|\bpercent", name)
        or is_measure
        or is_error
    )


def _require_one_row_each(sheet: Sheet, roles: Roles, name: pl.Expr, years: list[str]) -> None:
    """A few rows that clash are reported one by one, with the other findings."""
    identity = [name.alias("name"), *(pl.col(at) for column, at in roles.others.items() if column in NAMING)]
    given = (pl.col(at).filter(~is_missing(pl.col(at))).n_unique() > 1 for at in years)
    stocks = sheet.body.group_by(identity, maintain_order=True).agg("row", clashes=pl.any_horizontal(given))
    if (clashing := stocks.filter("clashes")).height > stocks.height / 10:
        cause = f"rows {listed(clashing['row'][0].to_list(), 5)} have one name and different counts"
        raise UnclearStocksError(cause, sheet, roles)
