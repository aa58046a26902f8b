"""Propose a reading of a sheet whose years run across."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import Picks
from viability.intake.columns.count_columns import require_known_scale
from viability.intake.columns.reading import Reading, stock_name
from viability.intake.columns.roles import NAMING, Roles, roles_of
from viability.intake.columns.scratch import without_nameless_scratch
from viability.intake.columns.stock_names import (
    UnclearStocksError,
    require_distinct_stocks,
    with_constant_species,
    with_names_filled,
)
from viability.intake.columns.summaries import without_named
from viability.intake.columns.totals import numbers_in, repeats_its_parts
from viability.intake.formats.grid import NoTableError
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import name_in
from viability.intake.layouts.cells import is_missing
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import is_plausible_year

_ONE_YEAR = re.compile(r"\D*(19|20)\d\d\D*")


def years_in(sheet: Sheet) -> dict[str, str]:
    """The headers that are years. A mistyped one such as 20015 is kept, to be reported."""
    return {at: text for at, text in sheet.headers.items() if is_plausible_year(text) or re.fullmatch(r"\d{3,}", text)}


def proposed_across(sheet: Sheet, picks: Picks, own_name: str) -> Reading:
    years = list(years_in(sheet))
    roles = roles_of(sheet, picks)
    unused = [at for at in roles.unused if at not in years]
    if nameless := [at for at in unused if at not in sheet.headers and int(years[0]) < int(at) < int(years[-1])]:
        raise ViabilityError(
            f"{sheet.place}: {sheet.quoted(nameless)} has counts but no year. Add its year to the header."
        )
    if unread := [
        at
        for at in unused
        if _ONE_YEAR.fullmatch(header := sheet.headers.get(at, "")) and not classified(header).is_summary
    ]:
        raise ViabilityError(
            f"{sheet.place}: {sheet.quoted(unread)} may be a year. Write it as a plain year, or remove the column."
        )
    stock = roles.stock
    if not stock and not picks.name:
        labels = [at for at in unused if sheet.is_text(at) and not classified(sheet.headers.get(at, "")).is_note]
        labels = [at for at in labels if classified(sheet.headers.get(at, "")).label != "circumstance"] or labels
        is_sparse = any(
            sheet.body[at][0] is None and sheet.body[at].null_count() > sheet.body.height / 2 for at in labels
        )
        if len(labels) > 1 or is_sparse or (not labels and sheet.body.height > 1):
            cause = "has years across, but it is unclear which columns name a stock"
            raise UnclearStocksError(cause, sheet, replace(roles, unused=tuple(unused)))
        stock = tuple(labels)
    roles = replace(roles, stock=stock, count=(), unused=tuple(at for at in unused if at not in stock))
    roles = with_constant_species(sheet, roles, picks)
    name = stock_name(stock) if stock else pl.lit(own_name)
    if stock and not picks.blank_names:
        sheet = without_nameless_scratch(sheet, stock)
    sheet = with_names_filled(sheet, roles, picks)
    if stock:
        sheet = without_named(sheet, name, _not_stocks(sheet, name, years), "holding totals or other quantities")
    if sheet.body.is_empty():
        raise NoTableError(f"{sheet.place}: has only rows of totals. Give --name NAME to read one as a stock.")
    require_known_scale(sheet, years, picks)
    if not picks.each_row:
        require_distinct_stocks(sheet, roles, picks)
        if stock and not picks.duplicates:
            _require_one_row_each(sheet, roles, name, years)
    return Reading(sheet, roles, own_name if stock else picks.name or own_name, years=years_in(sheet))


def _not_stocks(sheet: Sheet, name: pl.Expr, years: list[str]) -> list[str]:
    """The names of rows of other quantities, and of totals whose parts are kept."""
    names = {str(row): each or "" for row, each in enumerate(sheet.body.select(name).to_series())}
    totals = [row for row, each in names.items() if classified(each).is_summary and classified(each).role == Role.TOTAL]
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
    return sorted({names[row] for row in others} - {each for row, each in names.items() if row not in others})


def _is_another_quantity(name: str) -> bool:
    is_measure = classified(name).role in (Role.EFFORT, Role.OTHER) and not name_in(name) and not re.search(r"\d", name)
    is_error = name.casefold() in ("cv", "lcl", "ucl") or (
        classified(name).role == Role.ERROR and bool(re.search(r"%| CI| CV", name))
    )
    return bool(
        classified(name).is_summary
        or classified(name).is_another_quantity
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
