"""The one place that decides what every column of a sheet with a column of years is for.

Each step goes on only where the answer is clear, and otherwise refuses with the options that settle it.
"""

from dataclasses import dataclass, replace

import polars as pl

from viability._settings.load import Picks
from viability.intake.aliases import alias_of
from viability.intake.columns.count_columns import require_known_scale, with_count_columns
from viability.intake.columns.error_columns import errors_of
from viability.intake.columns.roles import NAMING, Roles, roles_of
from viability.intake.columns.scratch import without_undated_scratch
from viability.intake.columns.stock_names import require_distinct_stocks, with_names_filled, with_naming_columns
from viability.intake.columns.summaries import names_another_quantity, without_rows, without_totals_and_notes
from viability.intake.formats.grid import NoTableError
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.vocabulary import is_quantity, label_kind


@dataclass(frozen=True)
class Reading:
    sheet: Sheet
    roles: Roles
    errors: dict[str, dict[str, str]]
    """For each column of counts, the position of each kind of error."""
    names: dict[str, str]
    """What each column of counts adds to its stock's name, if anything."""


def decide(sheet: Sheet, picks: Picks) -> Reading:
    roles = roles_of(sheet, picks)
    sheet = without_totals_and_notes(sheet, str(roles.year), roles.stock, roles.count)
    if (table := without_undated_scratch(sheet, str(roles.year), roles.stock)) is not sheet:
        sheet, roles = table, roles_of(table, picks)  # scratch work may have had columns of its own
    roles = with_count_columns(sheet, roles, picks)
    counted = roles.count or (roles.others["wild_count"],)
    if not any(map(sheet.has_numbers, counted)) and sheet.grid.sheet and not picks.sheet:
        raise NoTableError(f"{sheet.place}: has no numbers under {sheet.quoted(roles.count)}. Give a sheet of counts.")
    require_known_scale(sheet, counted, picks)
    stated, roles = roles.stock, with_naming_columns(sheet, roles, picks)
    if roles.stock != stated:
        sheet = without_totals_and_notes(sheet, str(roles.year), roles.stock, roles.count)
    for at in roles.stock:
        given = sheet.body[at].drop_nulls().unique()
        if len(others := list(filter(names_another_quantity, given))) < len(given):
            sheet = without_rows(
                sheet, pl.col(at).is_in([name for name in others if len(name) > 3]), "holding other quantities"
            )
    sheet = with_names_filled(sheet, roles, picks)
    require_distinct_stocks(sheet, roles, picks)

    names = {at: sheet.headers.get(at, f"column {int(at) + 1}") for at in roles.count}
    groups = [sheet.groups.get(at) for at in roles.count]
    names |= {at: group for at, group in zip(roles.count, groups, strict=True) if group and groups.count(group) == 1}
    if len(roles.count) > 1:
        naming = {column: at for column, at in roles.others.items() if column in NAMING}
        sides = [at for column, at in roles.others.items() if column not in NAMING]
        roles = replace(roles, others=naming, unused=(*roles.unused, *sides))
    elif roles.stock or picks.name or not _has_to_be_told_apart(sheet, roles):
        names = {}
    elif not names or is_quantity(names[roles.count[0]]):
        names, roles = {}, _named_by_a_label(sheet, roles)
    errors = {at: errors_of(sheet, roles, at) for at in roles.count}
    taken = {at for each in errors.values() for at in each.values()}
    return Reading(sheet, replace(roles, unused=tuple(at for at in roles.unused if at not in taken)), errors, names)


def _has_to_be_told_apart(sheet: Sheet, roles: Roles) -> bool:
    """A header such as Wolves names its stock, unless it is the file's only column of numbers."""
    if not roles.count:
        return not alias_of(sheet.headers[roles.others["wild_count"]])
    has_rivals = any(sheet.has_numbers(at) and not sheet.is_text(at) for at in roles.unused)
    return has_rivals and not alias_of(sheet.headers.get(roles.count[0], "count"))


def _named_by_a_label(sheet: Sheet, roles: Roles) -> Roles:
    """The place or species that the rows give says more than the file's name does."""
    labels = [at for at in roles.unused if label_kind(sheet.headers.get(at, "")) == "place"]
    labels += [roles.others["species"]] if "species" in roles.others else []
    stock = [at for at in labels if sheet.is_text(at) and not sheet.body[at].has_nulls()][:1]
    return replace(roles, stock=tuple(stock), unused=tuple(at for at in roles.unused if at not in stock))
