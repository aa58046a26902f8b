"""A grid to its table of counts."""

from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.reshape import table_of
from viability.intake.formats.grid import Grid
from viability.intake.layouts.known.matching import match_of, without_private_columns
from viability.intake.layouts.known.reading import can_follow, known_table
from viability.intake.layouts.sheet import sheet_of
from viability.intake.layouts.table import Table


def read_table(grid: Grid, picks: Picks, own_name: str, settings: LoadSettings) -> Table:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    if match := match_of(grid, settings):
        if can_follow(match, picks):
            return known_table(grid, match, picks)
        grid = without_private_columns(grid, match)
    return table_of(sheet_of(grid, picks), picks, own_name)


def has_known_layout(grid: Grid, settings: LoadSettings) -> bool:
    return match_of(grid, settings) is not None
