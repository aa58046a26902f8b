"""The grid of a file that is not a workbook, in whichever format its bytes show."""

from collections.abc import Sequence

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings, Picks
from viability.intake.formats.delimited import SEPARATORS, grid_from_text
from viability.intake.formats.encodings import decode
from viability.intake.formats.grid import Grid
from viability.intake.formats.workbooks import WORKBOOK_MARKS, workbook_grids
from viability.intake.sources.fetch import Fetched


def single_grid(content: bytes, name: str, picks: Picks, settings: LoadSettings) -> tuple[Grid, str]:
    if content.startswith(b"PAR1"):
        from viability.intake.formats.parquet import parquet_grid  # slow to import

        return parquet_grid(content, name, settings), "Parquet, its rows numbered from 1."
    text, encoding = decode(content, name, picks.encoding)
    grid = grid_from_text(text, name)
    return grid, f"Text in {encoding}, separated by {SEPARATORS[str(grid.separator)]}."


def grids_of(
    file: Fetched, name: str, sheets: Sequence[str], picks: Picks, settings: LoadSettings
) -> tuple[list[Grid], str]:
    """Its one grid, or every visible sheet that can be read, with those of ``sheets`` that are hidden."""
    if not file.content.startswith(WORKBOOK_MARKS):
        grid, form = single_grid(file.content, name, picks, settings)
        return [grid], form
    found = workbook_grids(file.content, name, (), settings)
    if hidden := tuple(dict.fromkeys(sheet for sheet in sheets if sheet in found.hidden)):
        found.grids.extend(workbook_grids(file.content, name, hidden, settings).grids)
    for sheet in (sheet for sheet in found.faults if sheet in sheets or not found.grids):
        raise ViabilityError(found.faults[sheet])
    if not found.grids:
        raise ViabilityError(f"{name}: has no visible sheet with cells. Give --sheet.")
    return found.grids, "A workbook."
