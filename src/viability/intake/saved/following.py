"""Read a file of counts as a saved layout says, with no guess about any column or name."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.count_columns import require_known_scale
from viability.intake.columns.file_rows import Part
from viability.intake.columns.kept import kept_columns
from viability.intake.columns.left_out import LEFT_OUT_WARNING
from viability.intake.columns.read_table import read_tables
from viability.intake.columns.reading import Reading, carried_out, stock_name
from viability.intake.columns.roles import Roles
from viability.intake.columns.scratch import without_nameless_scratch, without_undated_scratch
from viability.intake.columns.sheet_choice import has_years
from viability.intake.columns.stock_names import with_constant_species, with_names_filled
from viability.intake.columns.summaries import without_named, without_totals_and_notes
from viability.intake.columns.where import rows_where
from viability.intake.columns.years_across import years_in
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.layouts.sheet import Sheet, sheet_under
from viability.intake.saved.definition import ERRORS, Column, Saved, SavedTable
from viability.intake.saved.placing import beyond_ranges, picks_of, placed


def grid_for(table: SavedTable, grids: Sequence[Grid], saved: Saved) -> Grid:
    """Its sheet. A lone one may have been renamed."""
    for grid in grids:
        if not table.sheet or grid.sheet in table.sheet or (len(grids) == 1 and len(saved.layout.tables) == 1):
            return grid
    sheets = listed([repr(grid.sheet) for grid in grids], 20)
    raise NoTableError(f"{grids[0].name}: has no sheet '{table.sheet[0]}', as {saved.path} expects. It has {sheets}.")


def followed(
    grids: Sequence[Grid], saved: Saved, given: Picks, keeps_name: bool, settings: LoadSettings
) -> tuple[list[Part], list[str]]:
    """The file's tables, and lines on them. Without ``keeps_name``, counts that name no stock take the file's name."""
    tables = [(grid_for(table, grids, saved), table) for table in saved.layout.tables]
    parts, lines = [], [f"Read as {saved.path} says."]
    for grid, table in tables:
        stem, picks = Path(grid.name).stem, picks_of(table, given)
        if table.is_known_layout:
            parts += read_tables(grid, picks, stem, settings)
        else:
            parts.append(_part(grid, table, saved, picks, given.name or (keeps_name and table.name) or stem))
    if (given.stock or given.year or given.count) and not all(each.is_known_layout for each in saved.layout.tables):
        raise ViabilityError(
            f"{grids[0].name}: {saved.path} gives every column's role, so --stock, --year and --count can have no "
            "effect. Leave them out, or edit the layout."
        )
    for grid in grids:
        if own := [table for of, table in tables if of is grid]:
            lines += beyond_ranges(grid, own)
        elif grid.sheet not in saved.layout.unused_sheets and has_years(grid):
            lines.append(f"{LEFT_OUT_WARNING}, as {saved.path} does not list it: the sheet '{grid.sheet}'.")
    return parts, lines


def _part(whole: Grid, table: SavedTable, saved: Saved, picks: Picks, name: str) -> Part:
    grid, header_rows, headers, listed_columns = placed(whole, table, saved)
    columns = dict(listed_columns)
    sheet = sheet_under(grid, header_rows, headers, table.years_across)
    years = {at: year for at, year in years_in(sheet).items() if at not in columns} if table.years_across else {}
    years |= {at: str(each.year) for at, each in columns.items() if each.role == "count" and each.year}
    reading = _reading(sheet, listed_columns, years, name, saved)
    kept = kept_columns(sheet, picks)
    roles = replace(reading.roles, unused=tuple(at for at in reading.roles.unused if at not in kept))
    numbered = {
        "stock": tuple(str(int(at) + 1) for at in roles.stock),
        "count": tuple(str(int(at) + 1) for at in roles.count),
    }
    sheet = _rows(rows_where(sheet, picks.model_copy(update=numbered)), roles, table, picks)
    require_known_scale(sheet, reading.counts, picks)
    # A species that is the same throughout leaves a stock's id as it would be without that column.
    bare = replace(roles, others={}, unused=tuple(at for role, at in roles.others.items() if role == "species"))
    is_implied = with_constant_species(sheet, bare, Picks()).is_species_implied
    is_implied &= not any(header.casefold() in ("species", "species_name") for header in map(sheet.header, bare.unused))
    reading = replace(reading, sheet=sheet, roles=replace(roles, is_species_implied=is_implied))
    found = carried_out(reading, picks)
    if new := [at for at in roles.unused if at not in columns and sheet.is_numeric(at)]:
        line = f"{LEFT_OUT_WARNING}, as {saved.path} does not list them: the numbers under {sheet.quoted(new)}."
        could_be_stocks = tuple(map(sheet.header, new)) if reading.stocks else ()
        found = replace(found, reading=(line, *found.reading), may_be_stocks=could_be_stocks)
    return Part(grid, found, picks, reading)


def _reading(sheet: Sheet, pairs: list[tuple[str, Column]], years: dict[str, str], name: str, saved: Saved) -> Reading:
    def having(role: str) -> tuple[str, ...]:
        return tuple(at for at, each in pairs if each.role == role and at not in years)

    columns = dict(pairs)
    counts, year = having("count"), next(iter(having("year")), None)
    others = {each.role: at for at, each in pairs if each.role not in ("stock", "year", "count", "unused", *ERRORS)}
    has_counts = bool(counts) or {"wild_count", "hatchery_count"} <= others.keys()
    if not (has_counts and year if not years else not (counts or year)):
        raise ViabilityError(
            f"{saved.path}: a table needs a column with the role year and one with the role count; or else "
            "years_across = true, with years in its header and neither role. Correct the roles."
        )
    errors: dict[str, dict[str, str]] = {at: {} for at in counts}
    for at, each in ((at, each) for at, each in columns.items() if each.role in ERRORS):
        owners = [count for count in counts if each.of in (None, columns[count].header, columns[count].column)]
        if not owners:
            raise ViabilityError(
                f"{saved.path}: '{each.header}' is the error of no column of counts. Correct its `of`."
            )
        errors[min(owners, key=lambda count: (int(count) > int(at), abs(int(count) - int(at))))][each.role] = at
    stocks = {at: own for at in counts if (own := columns[at].stock or (len(counts) > 1 and sheet.header(at)))}
    unused = tuple(
        at
        for at in sheet.grid.columns
        if at not in years
        and (at not in columns or columns[at].role == "unused")
        and (at in sheet.headers or not sheet.is_empty(at))
    )
    years = dict(sorted(years.items(), key=lambda item: int(item[0])))
    return Reading(sheet, Roles(year, having("stock"), counts, others, unused), name, stocks, years, errors)


def _rows(sheet: Sheet, roles: Roles, table: SavedTable, picks: Picks) -> Sheet:
    """Less its notes, its sums and the rows that the layout names."""
    if roles.year:
        sheet = without_totals_and_notes(sheet, roles.year, roles.stock, None)
        sheet = without_undated_scratch(sheet, roles.year, roles.stock)
    elif roles.stock and not picks.blank_names:
        sheet = without_nameless_scratch(sheet, roles.stock)
    if picks.blank_names:
        sheet = with_names_filled(sheet, roles, picks)
    for name in [stock_name(roles.stock), *map(pl.col, roles.stock if roles.year else ())] if roles.stock else ():
        sheet = without_named(sheet, name, table.leave_out, "as the layout says")
    if sheet.body.is_empty():
        raise NoTableError(f"{sheet.place}: has no rows left to read. Check the layout's range and leave_out.")
    return sheet if picks.blank_names else with_names_filled(sheet, roles, picks)
