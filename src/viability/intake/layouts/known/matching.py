"""Which known layout a grid has, if any."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import polars as pl

from viability._settings.load import LoadSettings
from viability.intake.formats.grid import Grid
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import header_key
from viability.intake.layouts.known.definition import Layout, headers_in, layouts_for
from viability.intake.layouts.years import is_plausible_year

_HEADER_SEARCH_ROWS = 20


@dataclass(frozen=True)
class Match:
    layout: Layout
    row: int
    width: int
    headers: dict[str, str]
    """The file's headers, by position."""
    found: dict[str, list[str]]
    """The positions of each of the layout's headers that the file has."""
    years: list[str]
    """The positions of years that run across."""
    private: list[str]


def match_of(grid: Grid, settings: LoadSettings) -> Match | None:
    match = _first_match(grid, settings)
    others = (_first_match(rival, settings) for rival in grid.rivals)
    if match and match.layout.gives_way and any(other and not other.layout.gives_way for other in others):
        return None
    return match


def _first_match(grid: Grid, settings: LoadSettings) -> Match | None:
    layouts = layouts_for(settings)
    for row, width, *cells in grid.cells.head(_HEADER_SEARCH_ROWS).rows():
        headers = {str(at): " ".join(cell.split()) for at, cell in enumerate(cells) if cell}
        positions: dict[str, list[str]] = {}
        for at, header in headers.items():
            positions.setdefault(header_key(header[:200]), []).append(at)
        for number, layout in enumerate(layouts):
            match = _match(layout, row, width, headers, positions)
            is_own = number < len(settings.layouts)
            if match and _has_enough_stocks(grid, match) and (is_own or not _has_our_headers(match)):
                return match
    return None


def without_private_columns(grid: Grid, match: Match) -> Grid:
    return replace(grid, cells=grid.cells.with_columns(pl.lit(None, pl.String).alias(at) for at in match.private))


def _match(
    layout: Layout, row: int, width: int, headers: dict[str, str], positions: dict[str, list[str]]
) -> Match | None:
    def find(header: str) -> list[str]:
        keys = map(header_key, (header, *layout.spellings.get(header, ())))
        return next((positions[key] for key in keys if key in positions), [])

    if not any(all(map(find, needed)) for needed in layout.needs):
        return None
    patterns = ["*".join(map(header_key, pattern.split("*"))) for pattern in layout.private]
    private = [at for at, header in headers.items() if any(fnmatchcase(header_key(header), p) for p in patterns)]
    found = {header: ats for header in layout.headers() if (ats := find(header)) and ats[0] not in private}
    is_long = layout.year in found and any(series.count in found for series in layout.series)
    years = [at for at, header in headers.items() if layout.years_across and not is_long and is_plausible_year(header)]
    return Match(layout, row, width, headers, found, years, private) if is_long or len(years) > 1 else None


def _has_our_headers(match: Match) -> bool:
    """Someone who added a column called stock or count has said how the file is to be read."""
    aliases = filter(None, (classified(each).alias for each in match.headers.values()))
    return any(alias.column in ("stock", "count") and not alias.is_fallback for alias in aliases)


def _has_enough_stocks(grid: Grid, match: Match) -> bool:
    ids = {match.found[each][0] for template in match.layout.id for each in headers_in(template) if each in match.found}
    if not ids or match.layout.fewest_stocks == 1:
        return bool(ids)
    return grid.cells.filter(pl.col("row") > match.row).select(ids).n_unique() >= match.layout.fewest_stocks
