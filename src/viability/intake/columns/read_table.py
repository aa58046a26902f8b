"""A grid to its table of counts."""

from dataclasses import replace

from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.advice import advised_table
from viability.intake.columns.reshape import table_of
from viability.intake.columns.where import rows_where
from viability.intake.formats.grid import Grid
from viability.intake.layouts.body import body_of, with_row_faults
from viability.intake.layouts.known.matching import Match, match_of, without_private_columns
from viability.intake.layouts.known.reading import can_follow, known_table
from viability.intake.layouts.sheet import Sheet, sheet_of
from viability.intake.layouts.table import Table


def read_table(grid: Grid, picks: Picks, own_name: str, settings: LoadSettings) -> Table:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    match = match_of(grid, settings)
    if match and can_follow(match, picks):
        return _known_table(grid, match, picks)
    public = without_private_columns(grid, match) if match else grid

    def tried(other: Picks) -> Table:
        if match and can_follow(match, other):
            return _known_table(grid, match, other)
        return table_of(rows_where(sheet_of(public, other), other), other, own_name)

    error_share = 0 if settings.strict else settings.max_error_share
    return advised_table(sheet_of(public, picks), picks, own_name, error_share, tried)


def _known_table(grid: Grid, match: Match, picks: Picks) -> Table:
    if not picks.where:
        return known_table(grid, match, picks)
    public = without_private_columns(grid, match)
    body = with_row_faults(public, body_of(public, match.row, match.headers)[0], match.width)
    place = f"{grid.name}, sheet {grid.sheet}" if grid.sheet else grid.name
    kept = rows_where(Sheet(public, place, match.headers, body, False, ()), picks.model_copy(update={"absent": None}))
    cells = grid.cells.join(body.join(kept.body, "row", "anti"), "row", "anti", maintain_order="left")
    table = known_table(replace(grid, cells=cells), match, picks)
    return replace(table, reading=(*table.reading, *kept.reading))


def has_known_layout(grid: Grid, settings: LoadSettings) -> bool:
    return match_of(grid, settings) is not None
