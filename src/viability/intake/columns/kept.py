"""Further columns that the user wants stored beside the counts."""

import json
from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.layouts.cells import MARK_NAMES, as_name, as_number, find_decimal_mark, is_missing
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.table import Table
from viability.model.goals import kept_name, plain_name


def kept_columns(sheet: Sheet, picks: Picks) -> list[str]:
    return list(dict.fromkeys(sheet.find(name, "--keep") for name in picks.keep))


def with_kept(table: Table, sheet: Sheet, picks: Picks) -> Table:
    """The table with ``kept``: each row's cells of those columns, as JSON."""
    columns = {kept_name(plain_name(sheet.header(at))): at for at in kept_columns(sheet, picks)}
    if len(columns) < len(kept_columns(sheet, picks)) or "" in columns:
        raise ViabilityError(f"{sheet.place}: the columns to keep need names of their own, in letters. Rename them.")
    if not columns:
        return table
    values = pl.DataFrame({name: _values(sheet, at, picks) for name, at in columns.items()})
    texts = [
        json.dumps(given, ensure_ascii=False) if (given := {k: v for k, v in row.items() if v is not None}) else None
        for row in values.iter_rows(named=True)
    ]
    kept = sheet.body.select(source_row="row", kept=pl.Series(texts, dtype=pl.String))
    kinds = ", ".join(f"{each.name} ({'text' if each.dtype == pl.String else 'numbers'})" for each in values)
    lines = [f"Kept for plans{', and not multiplied' if (picks.scale or 1) > 1 else ''}: {kinds}."]
    lines += [
        f"Warning: {sheet.quoted([at])} is kept as text, since some of its cells are not numbers."
        for name, at in columns.items()
        if sheet.is_numeric(at) and values[name].dtype == pl.String
    ]
    cells = table.cells.join(
        kept.cast({"source_row": table.cells["source_row"].dtype}), "source_row", "left", maintain_order="left"
    )
    return replace(table, cells=cells, reading=(*table.reading, *lines))


def _values(sheet: Sheet, at: str, picks: Picks) -> pl.Series:
    name = f"value of {sheet.quoted([at])}"
    cells = sheet.body.select(pl.col(at).replace(list(picks.missing), None).alias(name), source_row="row")
    cell = pl.col(name)
    if cells.select(pl.all_horizontal(as_number(cell, mark).is_nan() for mark in MARK_NAMES).any()).item():
        return cells.select(pl.when(~is_missing(cell)).then(as_name(cell))).to_series()
    stated = "." if at in sheet.grid.numeric_columns else picks.decimal_mark
    mark = stated or find_decimal_mark(cells, [name], sheet.grid.name, sheet.grid.separator)
    numbers = cells.select(as_number(cell, mark)).to_series()
    return cells[name] if numbers.is_nan().any() else numbers
