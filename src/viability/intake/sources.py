"""The steps of reading a file or a frame, in order."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import polars as pl

from viability._errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.intake.decode import decode
from viability.intake.fetch import Fetched, fetch
from viability.intake.frames import grid_from_frame
from viability.intake.grid import SEPARATORS, Grid, grid_from_text
from viability.intake.layout import long_table
from viability.intake.rows import tidy_rows

if TYPE_CHECKING:
    import pandas as pd

_FRAME_NAME = "data frame"


@dataclass(frozen=True)
class Source:
    """One file of a load: its bytes, a few plain lines on how it was read, and its rows."""

    name: str
    location: str
    content: bytes = field(repr=False)
    sha256: str
    reading: tuple[str, ...]
    rows: pl.DataFrame = field(repr=False, compare=False)


def read_sources(locations: Sequence[str], settings: LoadSettings) -> list[Source]:
    """Read paths and https addresses. Raises ViabilityError at the first that is not a table of counts."""
    if not locations:
        raise ViabilityError("There is no file to load. Give the path or https address of one.")
    sources: list[Source] = []
    for number, location in enumerate(locations, 1):
        file = fetch(location, settings)
        name = _unused_name(file.name, {source.name for source in sources})
        grid, form = _text_grid(file.content, name, settings)
        sources.append(_source(file, grid, form, number, settings))
    return sources


def read_frame(frame: "pl.DataFrame | pd.DataFrame", settings: LoadSettings) -> Source:
    """Read a frame with a file's headers. NaN is missing, and the content is the frame as CSV."""
    grid = grid_from_frame(frame, _FRAME_NAME)
    content = grid.cells.select(grid.columns).write_csv(include_header=False).encode()
    form = "A data frame, its rows numbered from 1."
    return _source(Fetched(_FRAME_NAME, _FRAME_NAME, content), grid, form, 1, settings)


def _text_grid(content: bytes, name: str, settings: LoadSettings) -> tuple[Grid, str]:
    text, encoding = decode(content, name, settings.encoding)
    grid = grid_from_text(text, name)
    return grid, f"Text in {encoding}, separated by {SEPARATORS[str(grid.separator)]}."


def _source(file: Fetched, grid: Grid, form: str, number: int, settings: LoadSettings) -> Source:
    table = long_table(grid)
    rows, numbers = tidy_rows(grid, table, number, settings)
    digest = hashlib.sha256(file.content).hexdigest()
    return Source(grid.name, file.location, file.content, digest, (form, numbers, *table.reading), rows)


def _unused_name(name: str, used: set[str]) -> str:
    candidate, number = name, 1
    while candidate in used:
        number += 1
        candidate = f"{name} ({number})"
    return candidate
