"""Tables as one Excel workbook, in which text is always text."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from viability._base.progress import tracked

_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_CELL_CHARACTERS = 32_767


def write_workbook(tables: Mapping[str, pl.DataFrame], path: Path) -> None:
    sheets = {
        name if start == 0 else f"{name[:27]}_{start // _SHEET_ROWS + 1}": table.slice(start, _SHEET_ROWS)
        for name, table in tables.items()
        for start in range(0, max(table.height, 1), _SHEET_ROWS)
    }
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True}) as workbook:
            bold = workbook.add_format({"bold": True})
            for name, table in tracked("Writing the workbook", sheets.items(), len(sheets)):
                _write_sheet(workbook.add_worksheet(name[:31]), table, bold)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None  # the OSError within


def _write_sheet(sheet: Any, table: pl.DataFrame, bold: Any) -> None:
    too_long = pl.col(pl.String).str.len_chars() > _CELL_CHARACTERS
    table = table.with_columns(pl.col(pl.Datetime).dt.to_string("%Y-%m-%d %H:%M:%S")).with_columns(
        pl.when(too_long)
        .then(pl.lit("(too long for a cell: see the CSV file)"))
        .otherwise(pl.col(pl.String))
        .name.keep()
    )
    writers = [
        sheet.write_number if dtype.is_numeric() else sheet.write_boolean if dtype == pl.Boolean else sheet.write_string
        for dtype in table.dtypes
    ]
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, table.height, table.width - 1)
    for place, name in enumerate(table.columns):
        sheet.set_column(place, place, 36 if name in ("esu", "stock") else max(len(name) + 3, 11))
        sheet.write_string(0, place, name, bold)
    for number, row in enumerate(table.iter_rows(), 1):
        for place, cell in enumerate(row):
            if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
                # XlsxWriter would take this for ready-made markup, and write it unescaped.
                sheet.write_rich_string(number, place, cell[0], cell[1], cell[2:])
            elif cell is not None and cell != "":
                writers[place](number, place, cell)
