"""The steps of reading files or a frame of goals, in order."""

import hashlib
from typing import TYPE_CHECKING

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed, shell_word
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.file_rows import Source
from viability.intake.formats.detect import single_grid
from viability.intake.formats.frames import grid_from_frame
from viability.intake.formats.grid import NoTableError
from viability.intake.formats.workbooks import WORKBOOK_MARKS, workbook_grids
from viability.intake.goals.rows import goal_rows
from viability.intake.goals.table import GoalTable, goal_table
from viability.intake.sources.fetch import Fetched, fetch

if TYPE_CHECKING:
    import pandas as pd

_FRAME_NAME = "data frame of goals"


def read_goals(settings: LoadSettings, has_counts: bool = False) -> list[Source]:
    """Read the files that the settings name. Each one's rows are a GOALS frame."""
    sources: list[Source] = []
    for location in dict.fromkeys(settings.goals):
        file = fetch(location, settings)
        if any(source.name == file.name for source in sources):
            raise ViabilityError(f"{file.name}: two files of goals have this name. Rename one, or give only the newer.")
        picks = _picks(settings, file.name, has_counts)
        if file.content.startswith(WORKBOOK_MARKS):
            table = _workbook_table(file, picks, settings)
            form = f"A workbook. Sheet read: {table.sheet.grid.sheet}."
        else:
            grid, form = single_grid(file.content, file.name, picks, settings)
            table = goal_table(grid, picks, settings)
        rows, reading = goal_rows(table, picks, settings)
        sha256 = hashlib.sha256(file.content).hexdigest()
        sources.append(Source(file.name, file.location, file.content, sha256, (form, *reading), rows))
    return sources


def read_goal_frame(frame: "pl.DataFrame | pd.DataFrame", settings: LoadSettings) -> pl.DataFrame:
    """A frame with a file's headers, as a GOALS frame."""
    picks = _picks(settings, _FRAME_NAME, has_counts=True)
    grid = grid_from_frame(frame, _FRAME_NAME, "goals", "population and goal")
    return goal_rows(goal_table(grid, picks, settings), picks, settings)[0]


def _picks(settings: LoadSettings, name: str, has_counts: bool) -> Picks:
    """Beside counts, a sheet, species or ESU that is given for no file in particular is theirs."""
    general = settings.model_copy(update={"sheet": (), "species": None, "esu": None}) if has_counts else settings
    return general.picks_for(name)


def _workbook_table(file: Fetched, picks: Picks, settings: LoadSettings) -> GoalTable:
    wanted = (settings.goal_sheet,) if settings.goal_sheet else picks.sheet
    found = workbook_grids(file.content, file.name, wanted, settings, "--goal-sheet")
    tables, refusals = [], []
    for grid in sorted(found.grids, key=lambda grid: ("goal" not in str(grid.sheet).lower(), -grid.cells.height)):
        try:
            tables.append(goal_table(grid, picks, settings))
        except NoTableError as refusal:
            refusals.append(str(refusal))
    # A sheet that cannot be read may be the one that was meant.
    if found.faults:
        rest = " Or name the sheet of goals with --goal-sheet." if found.grids else ""
        raise ViabilityError(next(iter(found.faults.values())) + rest)
    if len(tables) > 1:
        choices = listed([shell_word(table.sheet.grid.sheet) for table in tables], 20)
        raise ViabilityError(f"{file.name}: has goals on several sheets. Give --goal-sheet one of: {choices}.")
    if not tables:
        raise ViabilityError(refusals[0] if refusals else f"{file.name}: has no visible table. Give --goal-sheet.")
    return tables[0]
