"""Propose a reading of a sheet that has a column of years.

Each step goes on only where the answer is clear, and otherwise refuses with the options that settle it.
"""

from dataclasses import replace

import polars as pl

from viability._settings.load import Picks
from viability.intake.columns.count_columns import require_known_scale, require_real_counts, with_count_columns
from viability.intake.columns.error_columns import errors_of
from viability.intake.columns.reading import Reading
from viability.intake.columns.roles import NAMING, Roles, roles_of
from viability.intake.columns.scratch import without_undated_scratch
from viability.intake.columns.stock_names import (
    require_distinct_stocks,
    with_constant_species,
    with_names_filled,
    with_naming_columns,
)
from viability.intake.columns.summaries import without_named, without_totals_and_notes
from viability.intake.columns.years_across import proposed_across
from viability.intake.formats.grid import NoTableError
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import says
from viability.intake.layouts.codes import is_state
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.table import NAME_JOINT


def proposed(sheet: Sheet, picks: Picks, own_name: str) -> Reading:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    if sheet.has_years_across:
        return proposed_across(sheet, picks, own_name)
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
        if len(others := [each for each in given if classified(each).is_another_quantity]) < len(given):
            others = [name for name in others if len(name) > 3 and not says(name, "either.name")]
            sheet = without_named(sheet, pl.col(at), sorted(others), "holding other quantities")
    sheet = with_names_filled(sheet, roles, picks)
    require_real_counts(sheet, roles, picks)
    require_distinct_stocks(sheet, roles, picks)

    names = {at: sheet.header(at) for at in roles.count}
    groups = [sheet.groups.get(at) for at in roles.count]
    names |= {at: group for at, group in zip(roles.count, groups, strict=True) if group and groups.count(group) == 1}
    if len(roles.count) > 1:
        naming = {column: at for column, at in roles.others.items() if column in NAMING}
        sides = [at for column, at in roles.others.items() if column not in NAMING]
        roles = replace(roles, others=naming, unused=(*roles.unused, *sides))
    elif roles.stock or picks.name or not _has_to_be_told_apart(sheet, roles):
        names = {}
    elif not names or classified(names[roles.count[0]]).is_quantity:
        names, roles = {}, _named_by_a_label(sheet, roles)
    errors = {at: errors_of(sheet, roles, at) for at in roles.count}
    taken = {at for each in errors.values() for at in each.values()}
    roles = with_constant_species(
        sheet, replace(roles, unused=tuple(at for at in roles.unused if at not in taken)), picks
    )
    name = own_name if roles.stock else picks.name or own_name
    for at, header in names.items():
        # ID and IN are also words. Columns given with --count keep the names that they have always had.
        is_place = not picks.count and len(roles.count) > 1 and is_state(header, sheet.headers.values())
        if not roles.stock and (
            picks.name or (classified(header).is_quantity and classified(header).role != Role.ERROR and not is_place)
        ):
            names[at] = f"{name}{NAME_JOINT}{header}"
    return Reading(sheet, roles, name, names, errors=errors)


def _has_to_be_told_apart(sheet: Sheet, roles: Roles) -> bool:
    """A header such as Wolves names its stock, unless it is the file's only column of numbers."""
    if not roles.count:
        return not classified(sheet.headers[roles.others["wild_count"]]).alias
    has_rivals = any(sheet.has_numbers(at) and not sheet.is_text(at) for at in roles.unused)
    return has_rivals and not classified(sheet.headers.get(roles.count[0], "count")).alias


def _named_by_a_label(sheet: Sheet, roles: Roles) -> Roles:
    """The place or species that the rows give says more than the file's name does."""
    labels = [at for at in roles.unused if classified(sheet.headers.get(at, "")).label == "place"]
    labels += [roles.others["species"]] if "species" in roles.others else []
    stock = [at for at in labels if sheet.is_text(at) and not sheet.body[at].has_nulls()][:1]
    return replace(roles, stock=tuple(stock), unused=tuple(at for at in roles.unused if at not in stock))
