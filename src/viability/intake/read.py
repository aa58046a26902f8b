"""The steps of reading a file or a frame, in order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.count_types import LOG_UNITS
from viability.intake.columns.error_join import with_errors, with_headers_of
from viability.intake.columns.file_rows import Source, require_same_labels, source_of
from viability.intake.columns.read_table import read_table
from viability.intake.columns.sheet_choice import workbook_tables
from viability.intake.formats.detect import single_grid
from viability.intake.formats.frames import grid_from_frame
from viability.intake.formats.grid import Grid
from viability.intake.formats.workbooks import WORKBOOK_MARKS
from viability.intake.layouts.table import Table
from viability.intake.sources.error_files import error_files_of, is_same_file
from viability.intake.sources.fetch import Fetched, fetch
from viability.intake.sources.folders import files_in

if TYPE_CHECKING:
    import pandas as pd

_FRAME_NAME = "data frame"


def read_sources(locations: Sequence[str], settings: LoadSettings) -> list[Source]:
    """Read paths, folders and https addresses. Raises ViabilityError at the first that is not a table of counts."""
    if not locations:
        raise ViabilityError("There is no file to load. Give the path or https address of one.")
    files = list(files_in(locations))
    files = [file for file in files if not _holds_only_goals(file[0], settings)] or files
    errors = error_files_of([location for location, _ in files], settings)
    sources: list[Source] = []
    joinable: list[tuple[Source, Table]] = []
    for location, notes in files:
        if any(is_same_file(location, each) for each in errors.values()):
            continue
        file = fetch(location, settings)
        name, picks = _unused_name(file.name, {source.name for source in sources}), settings.picks_for(file.name)
        is_alone = len(locations) == 1 and not Path(locations[0]).is_dir()
        if picks.sheet and is_alone and not file.content.startswith(WORKBOOK_MARKS):
            raise ViabilityError(f"{name}: is not a workbook, so it has no sheets. Leave out --sheet.")
        tables, form = _tables(file, name, picks, settings)
        sources.append(source_of(file, tables, (form, *notes), len(sources) + 1, picks))
        if not (picks.stock or picks.name):
            joinable += [(sources[-1], table) for _, table in tables if table.constants]
        if location in errors:
            sources[-1:] = _with_error_file(sources, tables, fetch(errors[location], settings), file.name, settings)
    require_same_labels(joinable)
    return sources


def read_frame(frame: "pl.DataFrame | pd.DataFrame", settings: LoadSettings) -> Source:
    """Read a frame with a file's headers. NaN is missing, and the content is the frame as CSV."""
    grid, picks = grid_from_frame(frame, _FRAME_NAME), settings.picks_for(_FRAME_NAME)
    content = grid.cells.select(grid.columns).write_csv(include_header=False).encode()
    if picks.errors:
        raise ViabilityError("A data frame cannot take a file of errors. Give it a count_cv or count_se column.")
    tables = [(grid, read_table(grid, picks, _FRAME_NAME, settings))]
    return source_of(
        Fetched(_FRAME_NAME, _FRAME_NAME, content), tables, ("A data frame, its rows numbered from 1.",), 1, picks
    )


def _holds_only_goals(location: str, settings: LoadSettings) -> bool:
    """A folder or a pattern may take in the file of goals. Only a workbook can hold counts as well."""
    is_workbook = Path(location).suffix.lower().startswith(".xls")
    return not is_workbook and any(is_same_file(location, each) for each in settings.goals)


def _tables(file: Fetched, name: str, picks: Picks, settings: LoadSettings) -> tuple[list[tuple[Grid, Table]], str]:
    if file.content.startswith(WORKBOOK_MARKS):
        return workbook_tables(file, name, picks, settings)
    grid, form = single_grid(file.content, name, picks, settings)
    return [(grid, read_table(grid, picks, Path(file.name).stem, settings))], form


def _with_error_file(
    sources: list[Source], of_counts: list[tuple[Grid, Table]], file: Fetched, counts_name: str, settings: LoadSettings
) -> list[Source]:
    """The last source with its errors, and the file of errors as a source that has no rows of its own."""
    counts, picks = sources[-1], settings.picks_for(counts_name)
    log_unit = LOG_UNITS.get(picks.count_type or "")
    # An error is never filled in, nor unlogged as a count is.
    picks = picks.model_copy(update={"blank_counts": "missing", "absent": "missing", "count_type": "total"})
    name, headers = _unused_name(file.name, {source.name for source in sources}), set(counts.rows["source_column"])
    if file.content.startswith(WORKBOOK_MARKS):
        # Under the counts' name, which a stock takes where the file names none.
        tables, form = workbook_tables(replace(file, name=counts_name), name, picks, settings)
    else:
        grid, form = single_grid(file.content, name, picks, settings)
        grid = with_headers_of(grid, of_counts[0][0], headers)
        tables = [(grid, read_table(grid, picks, Path(counts_name).stem, settings))]
    errors = source_of(file, tables, (), len(sources) + 1, picks)
    rows, meaning = with_errors(counts.rows, errors.rows, picks.error_kind, picks.scale, log_unit)
    hint = "" if picks.error_kind else " If they are not, give --error-kind."
    return [
        replace(counts, rows=rows, reading=(*counts.reading, f"Counting error is from {name}.")),
        replace(errors, rows=rows.clear(), reading=(form, f"The errors of {counts.name}, read as {meaning}.{hint}")),
    ]


def _unused_name(name: str, used: set[str]) -> str:
    candidate, number = name, 1
    while candidate in used:
        number += 1
        candidate = f"{name} ({number})"
    return candidate
