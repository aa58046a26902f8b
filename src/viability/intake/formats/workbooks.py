"""Excel workbooks to grids."""

import zipfile
import zlib
from dataclasses import dataclass, replace
from xml.etree import ElementTree

import fastexcel
import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.intake.formats.formulas import without_formula_columns
from viability.intake.formats.frames import number_text
from viability.intake.formats.grid import Grid, check_shape, numbered
from viability.intake.formats.xlsx import inspected
from viability.intake.sources.size_limit import check_unpacked

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNREADABLE = (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)
FEWEST_YEARS = 8
"""More than a sheet of notes has."""


@dataclass(frozen=True)
class Sheets:
    grids: list[Grid]
    hidden: list[str]
    faults: dict[str, str]
    """Why each of the sheets that could not be read was not."""
    with_years: list[str]
    """Those of them that may hold counts."""


def workbook_grids(
    content: bytes, name: str, wanted: tuple[str, ...], settings: LoadSettings, option: str = "--sheet"
) -> Sheets:
    """A grid for each wanted sheet, or else each visible one."""
    try:
        content, facts = inspected(content, name, settings) if content.startswith(b"PK") else (content, {})
        workbook = fastexcel.read_excel(content)
    except (*_UNREADABLE, KeyError, ElementTree.ParseError):
        raise ViabilityError(
            f"{name}: is not a readable workbook: it is cut short, damaged, locked by a password or another kind of "
            "file. Save the counts again, as xlsx or CSV."
        ) from None
    by_key = {sheet.strip().casefold(): sheet for sheet in workbook.sheet_names}
    if absent := [sheet for sheet in wanted if sheet.strip().casefold() not in by_key]:
        raise ViabilityError(
            f"{name}: has no sheet '{absent[0]}'. Give {option} one of: {', '.join(workbook.sheet_names)}."
        )
    found, text_bytes = Sheets([], [], {}, []), 0
    for sheet in [by_key[sheet.strip().casefold()] for sheet in wanted] or workbook.sheet_names:
        known, place = facts.get(sheet), f"{name}, sheet {sheet}"
        try:
            if known and known.fault:
                raise ViabilityError(known.fault)
            check_unpacked(text_bytes + (known.text_bytes if known else 0), place, settings)
            text_bytes += known.text_bytes if known else 0
            loaded = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string")
            if wanted or loaded.visible == "visible":
                found.grids.append(without_formula_columns(_sheet_grid(workbook, loaded, name)))
            else:
                found.hidden.append(sheet)
        except (ViabilityError, *_UNREADABLE) as error:
            damaged = f"{place}: is damaged or not a sheet of cells. Save it again, as xlsx or CSV."
            found.faults[sheet] = str(error) if isinstance(error, ViabilityError) else damaged
            if known is None or known.n_years >= FEWEST_YEARS:
                found.with_years.append(sheet)
    rivals = () if wanted else tuple(found.grids)
    return replace(found, grids=[replace(grid, rivals=rivals) for grid in found.grids])


def _sheet_grid(workbook: fastexcel.ExcelReader, loaded: fastexcel.ExcelSheet, name: str) -> Grid:
    """Read as text, or a late "<5" would silently be missing; and as numbers, since the text is rounded."""
    check_shape(loaded.height, loaded.width, f"{name}, sheet {loaded.name}")
    batch, errors = loaded.to_arrow_with_errors()
    texts = pl.DataFrame(batch)
    numbers = workbook.load_sheet(loaded.name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    columns, numeric = {}, set()
    for at, (text, number) in enumerate(zip(texts, numbers, strict=True)):
        is_number = number.is_not_null() & text.str.contains(r"^-?[0-9]+(\.[0-9]+)?$").fill_null(False)
        # Text such as 1.230 reads as a number too; it keeps its zeros, since they may be thousands.
        is_number &= ~text.str.contains(r"\.[0-9]*0$|^-?0[0-9]").fill_null(False)
        columns[str(at)] = number_text(number).zip_with(is_number, text)
        if not text.filter(~is_number).str.contains(r"^[-0-9 ]*[0-9][.,][0-9]").any() and not _may_hide_thousands(
            text.filter(is_number)
        ):
            numeric.add(str(at))
    for error in errors.errors if errors else ():
        row, at = error.offset_position
        columns[str(at)].scatter(row, "#N/A" if "Error(NA)" in error.detail else "#ERROR!")
    return Grid(name, numbered(columns, 1), sheet=loaded.name, numeric_columns=frozenset(numeric))


def _may_hide_thousands(numbers: pl.Series) -> bool:
    """As in 870, 1.233, 940. The reader gives the text 1.233 and the number alike, so the sheet cannot settle it."""
    has_point = numbers.str.contains(r"^[1-9][0-9]{0,2}\.[0-9]{3}$")
    rest = numbers.filter(~has_point)
    return has_point.any() and rest.str.contains(r"^[0-9]{1,3}$").all() and rest.str.contains(r"^[0-9]{3}$").any()
