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
from viability.intake.formats.detect import grids_of
from viability.intake.formats.frames import grid_from_frame
from viability.intake.goals.rows import goal_rows
from viability.intake.goals.saved import goal_lines, goals_by
from viability.intake.goals.table import GoalTable, goal_table
from viability.intake.layouts.plain import only_grid
from viability.intake.saved.definition import OFFER, Saved, offering_a_layout, require_all_used, saved_layouts
from viability.intake.saved.following import grid_for
from viability.intake.saved.placing import beyond_ranges, picks_of
from viability.intake.saved.writing import layout_text
from viability.intake.sources.fetch import Fetched, fetch

if TYPE_CHECKING:
    import pandas as pd

_FRAME_NAME = "data frame of goals"
_OF_COUNTS_FIRST = {"sheet": (), "species": None, "esu": None, "where": None, "scale": None}
_HEEDED = {*_OF_COUNTS_FIRST, "encoding", "decimal_mark", "missing", "blank_names"}


def read_goals(settings: LoadSettings, has_counts: bool = False) -> list[Source]:
    """Read the files that the settings name. Each one's rows are a GOALS frame."""
    sources: list[Source] = []
    layouts, settings = saved_layouts(settings, "goals")
    for location in dict.fromkeys(settings.goals):
        file = fetch(location, settings)
        if any(source.name == file.name for source in sources):
            raise ViabilityError(f"{file.name}: two files of goals have this name. Rename one, or give only the newer.")
        with _picks(settings, file.name, has_counts) as picks:
            saved = next((each for each in layouts if each.is_for(file.name) or len(settings.goals) == 1), None)
            own = picks_of(saved.layout.tables[0], picks) if saved else picks
            table, lines = _by_layout(file, saved, own, settings) if saved else _guessed(file, own, settings)
            rows, reading = goal_rows(table, own, settings)
        grid = table.sheet.grid
        idle = [name for name, given in picks if given and name not in _HEEDED] + ["overwrite"] * settings.overwrite
        idle += ["goal_sheet" if settings.goal_sheet else "sheet"] if picks.sheet and not grid.sheet else []
        for option in () if has_counts else (name.replace("_", "-") for name in idle):
            reading.append(f"Warning: --{option} has no effect on the goals in {file.name}. Leave it out.")
        sha256 = hashlib.sha256(file.content).hexdigest()
        sources.append(
            Source(
                file.name,
                file.location,
                file.content,
                sha256,
                (*lines, *reading),
                rows,
                layout=saved.text if saved else None,
            )
        )
    require_all_used(layouts, sources)
    return sources


def _guessed(file: Fetched, picks: Picks, settings: LoadSettings) -> tuple[GoalTable, list[str]]:
    read = partial(goal_table, picks=picks, settings=settings)
    with offering_a_layout(lambda: grids_of(file, file.name, (), picks, settings)):
        grid, form = only_grid(file, picks, settings, read, "goals", "--goal-sheet")
        return read(grid), [form]


def _by_layout(file: Fetched, saved: Saved, picks: Picks, settings: LoadSettings) -> tuple[GoalTable, list[str]]:
    grids, form = grids_of(file, file.name, picks.sheet, picks, settings)
    grid = grid_for(saved.layout.tables[0], grids, saved)
    lines = [*beyond_ranges(grid, saved.layout.tables), f"Read as {saved.path} says.", form]
    return goals_by(grid, saved, picks, settings), lines


def goal_layout_of(location: str, settings: LoadSettings) -> str:
    """As `layout_of` is for counts."""
    file, table, refusal = fetch(location, settings), None, ""
    with _picks(settings, file.name, has_counts=False) as picks:
        grids = grids_of(file, file.name, picks.sheet, picks, settings)[0]
    try:
        table = _guessed(file, picks, settings)[0]
    except ViabilityError as error:
        refusal = str(error)
    grid = table.sheet.grid if table else max(grids, key=lambda each: (each.sheet in picks.sheet, each.cells.height))
    if grid.cells.is_empty():
        raise ViabilityError(refusal)
    return layout_text(file.name, "goals", [goal_lines(grid, table, picks, settings)], (), refusal)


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
        cause = str(error).removesuffix(OFFER).rstrip()
        raise ViabilityError(
            f"{cause} Beside counts, that option is theirs: load the goals alone, or give it in the settings, "
            f'under [[load.sources]] with file = "{name}".'
        ) from None
