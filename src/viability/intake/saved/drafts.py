"""A first reading of a file that was refused, for its user to correct."""

from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.decide import proposed
from viability.intake.columns.reading import Reading
from viability.intake.columns.roles import Roles, holds_years
from viability.intake.columns.years_across import years_in
from viability.intake.formats.grid import Grid
from viability.intake.headers.classifier import classified
from viability.intake.layouts.header import header_of
from viability.intake.layouts.known.matching import match_of, without_private_columns
from viability.intake.layouts.sheet import Sheet, headers_under, sheet_of


def rough_sheet(grid: Grid, picks: Picks, settings: LoadSettings) -> Sheet:
    """It never refuses."""
    grid = without_private_columns(grid, match) if (match := match_of(grid, settings)) else grid
    try:
        return sheet_of(grid, picks)
    except ViabilityError:
        try:
            index, has_years_across = header_of(grid, picks, "")
        except ViabilityError:
            index, has_years_across = -1, False
    rows = (grid.cells["row"][index],) if index >= 0 else ()
    body = grid.cells[index + 1 :].with_columns(row_fault=pl.lit(None, pl.String))
    headers = headers_under(grid, rows, has_years_across)
    return Sheet(grid, grid.place, headers, body, has_years_across, (), header_rows=rows)


def draft_of(sheet: Sheet, picks: Picks, own_name: str) -> Reading:
    try:
        return proposed(sheet, picks, own_name)
    except ViabilityError:
        return _by_headers(sheet, picks, picks.name or own_name)


def _by_headers(sheet: Sheet, picks: Picks, name: str) -> Reading:
    years = years_in(sheet) if sheet.has_years_across else {}
    free = [at for at in sheet.grid.columns if at not in years and (at in sheet.headers or not sheet.is_empty(at))]
    aliases = sorted(
        (alias.rank, int(at), alias.column) for at in free if (alias := classified(sheet.header(at)).alias)
    )
    named = {column: str(at) for _, at, column in reversed(aliases)}

    def taken(role: str, picked: tuple[str, ...], otherwise: list[str]) -> tuple[str, ...]:
        chosen = [at for text in picked for at in free if text in (sheet.header(at), str(int(at) + 1))]
        own = named.pop(role, None)
        found = chosen or ([own] if own in free else [at for at in otherwise if at not in named.values()][:1])
        free[:] = [at for at in free if at not in found]
        return tuple(found)

    dated = sorted((at for at in free if holds_years(sheet, at)), key=sheet.is_text)
    year = () if years else taken("year", (picks.year or "",), dated)
    has_repeats = not year or sheet.body[year[0]].n_unique() < sheet.body.height
    stock = taken("stock", picks.stock, [at for at in free if has_repeats and sheet.is_text(at) and at not in dated])
    numbers = sorted(
        filter(sheet.is_numeric, free),
        key=lambda at: (classified(sheet.header(at)).role.value, -sheet.body[at].n_unique()),
    )
    count = () if years else taken("count", picks.count, numbers)
    others = {column: at for column, at in named.items() if at in free and column not in ("year", "count")}
    roles = Roles(next(iter(year), None), stock, count, others, tuple(at for at in free if at not in others.values()))
    return Reading(replace(sheet, left_out=()), roles, name, years=years)
