"""The steps of reading a file or a frame, in order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.count_types import LOG_UNITS
from viability.intake.columns.error_join import with_errors, with_headers_of
from viability.intake.columns.file_rows import Part, Source, require_same_labels, source_of
from viability.intake.columns.read_table import read_tables
from viability.intake.columns.sheet_choice import has_years, workbook_tables
from viability.intake.formats.detect import grids_of, single_grid
from viability.intake.formats.frames import grid_from_frame
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.formats.workbooks import WORKBOOK_MARKS, workbook_grids
from viability.intake.layouts.ranges import CellRange
from viability.intake.layouts.side_by_side import side_by_side
from viability.intake.layouts.table import Table
from viability.intake.returned import is_returned, read_returned
from viability.intake.saved.definition import OFFER, Saved, offering_a_layout, require_all_used, saved_layouts
from viability.intake.saved.drafts import draft_of, rough_sheet
from viability.intake.saved.following import followed
from viability.intake.saved.placing import picks_of
from viability.intake.saved.writing import known_lines, layout_text, reading_lines
from viability.intake.sources.error_files import error_files_of, is_same_file
from viability.intake.sources.fetch import Fetched, fetch
from viability.intake.sources.folders import files_in

if TYPE_CHECKING:
    import pandas as pd

_FRAME_NAME = "data frame"


def read_sources(locations: Sequence[str], settings: LoadSettings) -> list[Source]:
    """Read paths, folders and https addresses. Raises ViabilityError at the first that is not a table of counts.

    Workbooks to check that have come back are last, each as a `Returned`.
    """
    if not locations:
        raise ViabilityError("There is no file to load. Give the path or https address of one.")
    files = list(files_in(locations))
    files = [file for file in files if not _holds_only_goals(file[0], settings)] or files
    errors = error_files_of([location for location, _ in files], settings)
    files = [file for file in files if not any(is_same_file(file[0], each) for each in errors.values())]
    layouts, settings = saved_layouts(settings, "counts")
    sources: list[Source] = []
    returned: list[Source] = []
    joinable: list[tuple[Source, Table]] = []
    for location, notes in files:
        file = fetch(location, settings)
        name = _unused_name(file.name, {source.name for source in (*sources, *returned)})
        if is_returned(file, settings):
            returned.append(read_returned(file, name, settings))
            continue
        picks = settings.picks_for(file.name)
        is_alone = len(locations) == 1 and not Path(locations[0]).is_dir()
        if picks.sheet and is_alone and not file.content.startswith(WORKBOOK_MARKS):
            raise ViabilityError(f"{name}: is not a workbook, so it has no sheets. Leave out --sheet.")
        parts, lines, saved = _parts(file, name, picks, settings, layouts, len(files) == 1)
        source = _checked_source(file, parts, (*lines, *notes), len(sources) + 1, settings)
        sources.append(replace(source, layout=saved.text if saved else None))
        if not (picks.stock or picks.name or saved):
            joinable += [(sources[-1], each.table) for each in parts if each.table.constants]
        if location in errors:
            of_errors = fetch(errors[location], settings)
            sources[-1:] = _with_error_file(sources, parts, of_errors, file.name, saved, settings)
    require_same_labels(joinable)
    if sources:
        require_all_used(layouts, sources)
    return [*sources, *returned]


def read_frame(frame: "pl.DataFrame | pd.DataFrame", settings: LoadSettings) -> Source:
    """Read a frame with a file's headers. NaN is missing, and the content is the frame as CSV."""
    grid, picks = grid_from_frame(frame, _FRAME_NAME), settings.picks_for(_FRAME_NAME)
    content = grid.cells.select(grid.columns).write_csv(include_header=False).encode()
    if picks.errors:
        raise ViabilityError("A data frame cannot take a file of errors. Give it a count_cv or count_se column.")
    layouts, settings = saved_layouts(settings, "counts")
    parts = (
        followed([grid], layouts[0], picks, True, settings)[0]
        if layouts
        else read_tables(grid, picks, _FRAME_NAME, settings)
    )
    file = Fetched(_FRAME_NAME, _FRAME_NAME, content)
    return _checked_source(file, parts, ("A data frame, its rows numbered from 1.",), 1, settings)


def layout_of(location: str, settings: LoadSettings) -> str:
    """The text of a saved layout that gives a file's reading, or a first draft of one if the file is refused."""
    file, settings = fetch(location, settings), saved_layouts(settings, "counts")[1]
    if is_returned(file, settings):
        raise ViabilityError(f"{file.name}: is a workbook to check, which needs no layout. Leave out --save-layout.")
    picks, stem, refusal = settings.picks_for(file.name), Path(file.name).stem, ""
    grids = grids_of(file, file.name, picks.sheet, picks, settings)[0]
    try:
        parts = _guessed(file, file.name, picks, settings)[0]
        read = [each.grid for each in parts]
        tables = [
            reading_lines(each.reading, each.cells, each.picks)
            if each.reading
            else known_lines(draft_of(rough_sheet(each.grid, Picks(), settings), Picks(), stem), picks)
            for each in parts
        ]
    except ViabilityError as error:
        read = [grid for grid in grids if grid.cells.height and grid.sheet in (picks.sheet or [grid.sheet])]
        read, refusal = list(filter(has_years, read)) or read[:1], str(error)
        if not read:
            raise
        tables = [
            reading_lines(draft_of(rough_sheet(cells.of_grid(grid), picks, settings), picks, name), cells, picks)
            for grid in read
            for cells, title in side_by_side(grid) or [(CellRange(), "")]
            for name in [title or (str(grid.sheet) if len(read) > 1 else stem)]
        ]
    unused = [str(grid.sheet) for grid in grids if grid.sheet not in {each.sheet for each in read}]
    return layout_text(file.name, "counts", tables, unused, refusal)


def _checked_source(
    file: Fetched, parts: list[Part], lines: tuple[str, ...], number: int, settings: LoadSettings
) -> Source:
    if settings.strict and (names := [repr(name) for each in parts for name in each.table.may_be_stocks]):
        raise ViabilityError(
            f"{parts[0].grid.name}: {listed(names, 10)} would be left out, and could be a stock, which a strict load "
            f"refuses.\n{OFFER}"
        )
    idle = {
        "--each-row": parts[0].picks.each_row and not any(each.reading and each.reading.years for each in parts),
        "--error-kind": parts[0].picks.error_kind and not parts[0].picks.errors,
    }
    warnings = (f"Warning: {option} can have no effect on this file." for option, is_idle in idle.items() if is_idle)
    return source_of(file, parts, (*lines, *warnings), number)


def _holds_only_goals(location: str, settings: LoadSettings) -> bool:
    """A folder or a pattern may take in the file of goals. Only a workbook can hold counts as well."""
    is_workbook = Path(location).suffix.lower().startswith(".xls")
    return not is_workbook and any(is_same_file(location, each) for each in (*settings.goals, *settings.ages))


def _parts(
    file: Fetched, name: str, picks: Picks, settings: LoadSettings, layouts: Sequence[Saved], is_alone: bool
) -> tuple[list[Part], list[str], Saved | None]:
    """By the first layout that fits. One that is meant for this file must fit."""
    ordered = sorted(layouts, key=lambda each: not each.is_for(file.name))
    for saved in ordered:
        try:
            return (*_by_layout(file, name, picks, settings, saved, is_alone), saved)
        except NoTableError:
            if saved.is_for(file.name) or (is_alone and saved is ordered[-1]):
                raise
    found = None if file.content.startswith(WORKBOOK_MARKS) else single_grid(file.content, name, picks, settings)
    # No layout can mend a file's bytes, so their faults get no offer of one.
    with offering_a_layout(None if found else lambda: workbook_grids(file.content, name, picks.sheet, settings)):
        parts, form = _guessed(file, name, picks, settings, found)
    return (
        parts,
        [form, *(["Warning: no saved layout fits this file, so it is read by guesses."] if layouts else [])],
        None,
    )


def _by_layout(
    file: Fetched, name: str, picks: Picks, settings: LoadSettings, saved: Saved, is_alone: bool
) -> tuple[list[Part], list[str]]:
    sheets = [sheet for table in saved.layout.tables for sheet in table.sheet]
    grids, form = grids_of(file, name, sheets, picks_of(saved.layout.tables[0], picks), settings)
    parts, lines = followed(grids, saved, picks, is_alone or file.name == saved.layout.file, settings)
    return parts, [*lines, form]


def _guessed(
    file: Fetched, name: str, picks: Picks, settings: LoadSettings, found: tuple[Grid, str] | None = None
) -> tuple[list[Part], str]:
    if file.content.startswith(WORKBOOK_MARKS):
        return workbook_tables(file, name, picks, settings)
    grid, form = found or single_grid(file.content, name, picks, settings)
    return read_tables(grid, picks, Path(file.name).stem, settings), form


def _with_error_file(
    sources: list[Source],
    of_counts: list[Part],
    file: Fetched,
    counts_name: str,
    saved: Saved | None,
    settings: LoadSettings,
) -> list[Source]:
    """The last source with its errors, and the file of errors as a source that has no rows of its own."""
    counts, picks = sources[-1], settings.picks_for(counts_name)
    picks = picks_of(saved.layout.tables[0], picks).model_copy(update={"name": picks.name}) if saved else picks
    log_unit = LOG_UNITS.get(picks.count_type or "")
    # An error is never filled in, nor unlogged as a count is.
    picks = picks.model_copy(update={"blank_counts": "missing", "absent": "missing", "count_type": "total", "keep": ()})
    name, headers = _unused_name(file.name, {source.name for source in sources}), set(counts.rows["source_column"])
    if saved:
        tables, (*_, form) = _by_layout(file, name, picks, settings, saved, True)
    elif file.content.startswith(WORKBOOK_MARKS):
        # Under the counts' name, which a stock takes where the file names none.
        tables, form = workbook_tables(replace(file, name=counts_name), name, picks, settings)
    else:
        grid, form = single_grid(file.content, name, picks, settings)
        tables = read_tables(with_headers_of(grid, of_counts[0].grid, headers), picks, Path(counts_name).stem, settings)
    errors = source_of(file, tables, (), len(sources) + 1)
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
