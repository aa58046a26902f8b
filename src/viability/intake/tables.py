"""A grid to its table of counts."""

from viability._settings.load import LoadSettings, Picks
from viability.intake.grid import Grid
from viability.intake.layout import Table, table_of
from viability.intake.sheets import sheet_of


def read_table(grid: Grid, picks: Picks, own_name: str, settings: LoadSettings) -> Table:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    return table_of(sheet_of(grid, picks), picks, own_name)
