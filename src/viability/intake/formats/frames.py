"""A polars or pandas frame to a grid, so that it is read by the same rules as a file."""

from typing import TYPE_CHECKING

import polars as pl

from viability._base.errors import ViabilityError
from viability.intake.formats.grid import Grid, numbered

if TYPE_CHECKING:
    import pandas as pd


def grid_from_frame(
    frame: "pl.DataFrame | pd.DataFrame", name: str, subject: str = "counts", needs: str = "stock, year and count"
) -> Grid:
    """The header is row 0, so that the frame's rows are numbered from 1."""
    columns = frame.get_columns() if isinstance(frame, pl.DataFrame) else _pandas_columns(frame, subject)
    if not columns:
        raise ViabilityError(f"{name}: has no columns. Give it {needs}.")
    texts = {str(at): pl.Series([column.name]).append(_as_text(column)) for at, column in enumerate(columns)}
    numeric = frozenset(str(at) for at, column in enumerate(columns) if column.dtype.is_numeric())
    return Grid(name, numbered(texts, 0), numeric_columns=numeric)


def number_text(column: pl.Series) -> pl.Series:
    """The shortest text that reads back as the same double. Stock 12.0 is stock 12."""
    return column.cast(pl.Float64).fill_nan(None).cast(pl.String).str.strip_suffix(".0")


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        return number_text(column)
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        return pl.Series([None if cell is None else str(cell) for cell in column.to_list()], dtype=pl.String)
    return column.cast(pl.String)


def _pandas_columns(frame: "pd.DataFrame", subject: str) -> list[pl.Series]:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise ViabilityError(f"The {subject} are a {type(frame).__name__}. Give a polars or pandas DataFrame.")
    if levels := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(levels)
    columns = []
    for header, column in frame.items():
        column = column.infer_objects()
        if column.dtype.kind in "iuf":
            columns.append(pl.from_pandas(column).alias(str(header)))
        else:
            cells = [None if gap else str(cell) for cell, gap in zip(column, column.isna(), strict=True)]
            columns.append(pl.Series(str(header), cells, dtype=pl.String))
    return columns
