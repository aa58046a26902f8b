"""The steps of reading files or a frame of goals, in order."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.file_rows import Source
from viability.intake.formats.frames import grid_from_frame
from viability.intake.goals.rows import goal_rows
from viability.intake.goals.table import goal_table
from viability.intake.layouts.plain import only_grid
from viability.intake.sources.fetch import fetch

if TYPE_CHECKING:
    import pandas as pd

_FRAME_NAME = "data frame of goals"
_OF_COUNTS_FIRST = {"sheet": (), "species": None, "esu": None, "where": None, "scale": None}
_HEEDED = {*_OF_COUNTS_FIRST, "encoding", "decimal_mark", "missing", "blank_names"}


def read_goals(settings: LoadSettings, has_counts: bool = False) -> list[Source]:
    """Read the files that the settings name. Each one's rows are a GOALS frame."""
    sources: list[Source] = []
    for location in dict.fromkeys(settings.goals):
        file = fetch(location, settings)
        if any(source.name == file.name for source in sources):
            raise ViabilityError(f"{file.name}: two files of goals have this name. Rename one, or give only the newer.")
        with _picks(settings, file.name, has_counts) as picks:
            read = partial(goal_table, picks=picks, settings=settings)
            grid, form = only_grid(file, picks, settings, read, "goals", "--goal-sheet")
            rows, reading = goal_rows(read(grid), picks, settings)
        idle = [name for name, given in picks if given and name not in _HEEDED] + ["overwrite"] * settings.overwrite
        idle += ["goal_sheet" if settings.goal_sheet else "sheet"] if picks.sheet and not grid.sheet else []
        for option in () if has_counts else (name.replace("_", "-") for name in idle):
            reading.append(f"Warning: --{option} has no effect on the goals in {file.name}. Leave it out.")
        sha256 = hashlib.sha256(file.content).hexdigest()
        sources.append(Source(file.name, file.location, file.content, sha256, (form, *reading), rows))
    return sources


def read_goal_frame(frame: "pl.DataFrame | pd.DataFrame", settings: LoadSettings) -> pl.DataFrame:
    """A frame with a file's headers, as a GOALS frame."""
    grid = grid_from_frame(frame, _FRAME_NAME, "goals", "population and goal")
    with _picks(settings, _FRAME_NAME, has_counts=True) as picks:
        return goal_rows(goal_table(grid, picks, settings), picks, settings)[0]


@contextmanager
def _picks(settings: LoadSettings, name: str, has_counts: bool) -> Iterator[Picks]:
    """Beside counts, some options are theirs unless given for this file, so a refusal that advises one says how."""
    if has_counts:
        # An entry for *.csv was written for the counts, and must not multiply the goals.
        sources = tuple(
            each
            if "goal" in each.file.casefold() or each.file.casefold() == name.casefold()
            else each.model_copy(update={"where": None, "scale": None})
            for each in settings.sources
        )
        settings = settings.model_copy(update={**_OF_COUNTS_FIRST, "sources": sources})
    picks = settings.picks_for(name)
    try:
        yield picks.model_copy(update={"sheet": (settings.goal_sheet,)}) if settings.goal_sheet else picks
    except ViabilityError as error:
        if not has_counts or not ("--scale" in str(error) or ("--where" in str(error) and not picks.where)):
            raise
        raise ViabilityError(
            f"{error} Beside counts, that option is theirs: load the goals alone, or give it in the settings, "
            f'under [[load.sources]] with file = "{name}".'
        ) from None
