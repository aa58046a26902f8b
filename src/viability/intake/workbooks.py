"""Excel workbooks and Parquet files to grids."""

import re
import zipfile
import zlib
from io import BytesIO

import fastexcel
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from viability._errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.intake.frames import grid_from_frame, number_text
from viability.intake.grid import Grid, check_shape, trimmed

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PARQUET_MARK = b"PAR1"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_PIECE_BYTES = 1 << 22


def workbook_grids(
    content: bytes, name: str, wanted: tuple[str, ...], settings: LoadSettings
) -> tuple[list[Grid], list[str]]:
    """A grid for each wanted sheet, or else each visible one; and the names of the hidden sheets."""
    try:
        if content.startswith(b"PK"):
            _check_unpacked_size(content, name, settings)
        workbook = fastexcel.read_excel(content)
        by_key = {sheet.strip().casefold(): sheet for sheet in workbook.sheet_names}
        if absent := [sheet for sheet in wanted if sheet.strip().casefold() not in by_key]:
            raise ViabilityError(
                f"{name}: has no sheet '{absent[0]}'. Give --sheet one of: {', '.join(workbook.sheet_names)}."
            )
        grids, hidden = [], []
        for sheet in [by_key[sheet.strip().casefold()] for sheet in wanted] or workbook.sheet_names:
            loaded = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            if wanted or loaded.visible == "visible":
                grids.append(_sheet_grid(workbook, loaded, name))
            else:
                hidden.append(sheet)
        return grids, hidden
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        raise ViabilityError(
            f"{name}: is not a readable workbook: it is cut short, damaged, locked by a password or another kind of "
            "file. Save the counts again, as xlsx or CSV."
        ) from None


def _sheet_grid(workbook: fastexcel.ExcelReader, loaded: fastexcel.ExcelSheet, name: str) -> Grid:
    """Read as text, or a late "<5" would silently be missing; and as numbers, since the text is rounded."""
    check_shape(loaded.height, loaded.width, name)
    batch, errors = loaded.to_arrow_with_errors()
    texts = pl.DataFrame(batch)
    numbers = workbook.load_sheet(loaded.name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns, numeric = {}, set()
    for at, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        is_number = number.is_not_null() & text.str.contains(r"^-?[0-9]+(\.[0-9]+)?$").fill_null(False)
        # Text such as 1.230 reads as a number too; it keeps its zeros, since they may be thousands.
        is_number &= ~text.str.contains(r"\.[0-9]*0$|^-?0[0-9]").fill_null(False)
        columns[str(at)] = number_text(number).zip_with(is_number, text)
        if not text.filter(~is_number).str.contains(r"^[-0-9 ]*[0-9][.,][0-9]").any():
            numeric.add(str(at))
    for error in errors.errors if errors else ():
        row, at = error.offset_position
        columns[str(at)].scatter(row, "#N/A" if "Error(NA)" in error.detail else "#ERROR!")
    rows = pl.Series("row", range(1, texts.height + 1), pl.Int32)
    cells = pl.DataFrame(
        {"row": rows, "width": pl.repeat(len(columns), len(rows), dtype=pl.Int32, eager=True), **columns}
    )
    return Grid(name, trimmed(cells) if columns else cells, sheet=loaded.name, numeric_columns=frozenset(numeric))


def _check_unpacked_size(content: bytes, name: str, settings: LoadSettings) -> None:
    """Before the reader sees it: one stray cell far out makes it allocate the whole rectangle."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        _check_bytes(sum(member.file_size for member in archive.infolist()), name, settings)
        for member in archive.infolist():
            n_rows = n_columns = 0
            with archive.open(member) as part:
                tail = b""
                while piece := part.read(_PIECE_BYTES):
                    if cells := _FILLED_CELL.findall(tail + piece) if "worksheets/" in member.filename else []:
                        letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))
                        n_columns = max(
                            n_columns, sum((code - 64) * 26**place for place, code in enumerate(letters[::-1]))
                        )
                        n_rows = max(n_rows, *(int(row[:12]) for _, row in cells))
                        check_shape(n_rows, n_columns, name)
                    if formula := _UNCALCULATED.search(tail + piece):
                        raise ViabilityError(
                            f"{name}, cell {formula[1].decode()}: has a formula but no saved value, so it would "
                            "read as missing. Open the workbook in a spreadsheet program and save it again."
                        )
                    tail = piece[-200:]


def _check_bytes(n_bytes: int, name: str, settings: LoadSettings) -> None:
    if n_bytes > settings.max_file_megabytes * 1e6:
        raise ViabilityError(
            f"{name}: unpacks to over {settings.max_file_megabytes:g} MB. Split it, or raise load.max_file_megabytes."
        )


def parquet_grid(content: bytes, name: str, settings: LoadSettings) -> Grid:
    try:
        about = pq.read_metadata(BytesIO(content))
        check_shape(about.num_rows, about.num_columns, name)
        _check_bytes(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)), name, settings)
        return grid_from_frame(pl.read_parquet(content), name)
    except (pa.ArrowException, OSError, pl.exceptions.PolarsError):
        raise ViabilityError(
            f"{name}: is not a readable Parquet file: it is cut short or damaged. Save it again."
        ) from None
