"""A workbook to check that has come back, to the corrections that were typed in it."""

import hashlib
import math
import re
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from io import BytesIO

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, is_invisible, printable
from viability._base.tidy import CORRECTIONS
from viability._settings.load import LoadSettings
from viability.intake.columns.file_rows import Source
from viability.intake.formats.grid import HEADER_SEARCH_ROWS, Grid
from viability.intake.formats.workbooks import WORKBOOK_MARKS, workbook_grids
from viability.intake.sources.fetch import Fetched
from viability.intake.sources.size_limit import check_unpacked
from viability.model.workbook import CORRECTED, COUNT, COUNTS_SHEET, KEY, POPULATION, REASON, WILD_SHARE, YEAR, CountKey

_NEEDED = (YEAR, COUNT, WILD_SHARE, CORRECTED, REASON, KEY)
_PLAIN_NUMBER = re.compile(r"([0-9]{1,15}(\.[0-9]*)?|\.[0-9]+)([eE]-[0-9]{1,3})?")
_OPENING_BYTES = 1 << 16
_FAULTS_SHOWN = 10
_AFRESH = "or copy the corrections into a new workbook from `viability report --out FILE.xlsx`"


@dataclass(frozen=True)
class Returned(Source):
    """Its rows are corrections, and not yet counts."""


def is_returned(file: Fetched, settings: LoadSettings) -> bool:
    """By its text, since that is all that every spreadsheet program keeps."""
    mark = KEY.encode()
    if not file.content.startswith(b"PK"):
        return mark in (file.content if file.content.startswith(WORKBOOK_MARKS) else file.content[:_OPENING_BYTES])
    try:
        with zipfile.ZipFile(BytesIO(file.content)) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()), file.name, settings)
            for name in archive.namelist():
                with archive.open(name) as part:
                    is_all_text = name.lower().endswith(("sharedstrings.xml", "content.xml"))
                    if mark in part.read(-1 if is_all_text else _OPENING_BYTES):
                        return True
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        return False  # the reader of workbooks says what is wrong with it
    return False


def read_returned(file: Fetched, name: str, settings: LoadSettings) -> Returned:
    grid, header_row, places = _sheet_of_counts(file, name, settings)
    cells = grid.cells.filter(pl.col("row") != header_row).select("row", **places)
    faults, corrections, remarks = [], [], []
    keyed = [(row, CountKey.of(row[KEY] or "")) for row in cells.iter_rows(named=True)]
    sent_as = _names_sent(keyed)
    for row, key in keyed:
        place = grid.place_at(row["row"])
        if fault := next(_faults(row, key, row["row"] < header_row, sent_as), None):
            faults.append(f"{place}: {printable(fault)}")
        elif key and row[CORRECTED] and not _shows(row[CORRECTED], key.written_count):
            given = key.stock_id, key.year, key.written_count, float(row[CORRECTED]), " ".join(row[REASON].split())
            corrections.append((*given, name, grid.sheet, row["row"]))
        elif key and (row[CORRECTED] or row[REASON]):
            said = f' It says: "{row[REASON]}"' if row[REASON] else ""
            remarks.append(f"Warning: {place}: gives no new count, so it changes nothing.{said}")
    refuse_corrections(faults)
    summary = (
        f"A workbook to check, with {counted(len(corrections), 'correction') if corrections else 'no corrections'}."
    )
    rows = pl.DataFrame(corrections, CORRECTIONS, orient="row")
    return Returned(
        name, file.location, file.content, hashlib.sha256(file.content).hexdigest(), (summary, *remarks), rows
    )


def refuse_corrections(faults: Sequence[str]) -> None:
    """All corrections are taken or none, so that the workbook can be mended and loaded again."""
    if faults:
        n_more = len(faults) - _FAULTS_SHOWN
        more = [f"There are faults in {counted(n_more, 'more row')}."] if n_more > 0 else []
        raise ViabilityError("\n".join([*faults[:_FAULTS_SHOWN], *more, "Nothing was loaded."]))


def _sheet_of_counts(file: Fetched, name: str, settings: LoadSettings) -> tuple[Grid, int, dict[str, str]]:
    """The sheet, the row of its headers, and the place of each needed column."""
    if not file.content.startswith(WORKBOOK_MARKS):
        raise ViabilityError(
            f"{name}: is one sheet of a workbook to check, saved as text, which rounds its numbers. "
            "Load the workbook itself, saved as .xlsx."
        )
    sheets = workbook_grids(file.content, name, (), settings)
    found = [
        (grid, row)
        for grid in sheets.grids
        for row in grid.cells.head(HEADER_SEARCH_ROWS).iter_rows(named=True)
        if {KEY, CORRECTED, REASON} & set(row.values())
    ]
    if not found:
        raise ViabilityError(
            sheets.faults.get(COUNTS_SHEET)
            or f"{name}: is a workbook to check, but its sheet {COUNTS_SHEET} is gone, hidden or without its "
            f"headers. Put it back, {_AFRESH}."
        )
    grid, header = found[0]
    if others := [each.sheet for each, _ in found if each is not grid]:
        raise ViabilityError(
            f"{name}: has counts to correct on two sheets, {grid.sheet} and {others[0]}. Delete the one that is not "
            "meant."
        )
    places = {}
    for needed in _NEEDED:
        own = [at for at in grid.columns if header[at] == needed]
        if not own and grid.warnings:  # the reader left out a column of formulas, and says why
            raise ViabilityError(grid.warnings[0].removeprefix("Warning: "))
        if len(own) != 1:
            cause = f"has more than one column headed '{needed}'" if own else f"has lost its column '{needed}'"
            raise ViabilityError(
                f"{grid.place_at(header['row'])}: {cause}. Put the headers back as they were, {_AFRESH}."
            )
        places[needed] = own[0]
    if named := [at for at in grid.columns if header[at] == POPULATION]:
        places[POPULATION] = named[0]
    return grid, header["row"], places


def _shows(text: str | None, number: float | None) -> bool:
    """Spreadsheets keep fifteen digits."""
    if text is None or number is None:
        return text is None and number is None
    try:
        return math.isclose(float(text), number, rel_tol=1e-13)
    except ValueError:
        return False


def _line_of(key: CountKey) -> tuple[int, int]:
    """A stock's odd and even years can be two populations."""
    return key.stock_id, key.year % 2


def _names_sent(keyed: Sequence[tuple[Row, CountKey | None]]) -> dict[tuple[int, int], str]:
    """The key has no name, so each line's is the one that most of its rows still have."""
    names: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
    for row, key in keyed:
        if key and row.get(POPULATION):
            names[_line_of(key)][row[POPULATION]] += 1
    return {line: name for line, own in names.items() for name, n in own.items() if 2 * n > own.total()}


def _faults(
    row: Row, key: CountKey | None, is_above_headers: bool, sent_as: Mapping[tuple[int, int], str]
) -> Iterator[str]:
    if not key:
        if not is_above_headers and (row[CORRECTED] or row[REASON] or row[KEY] or (row[YEAR] and row[COUNT])):
            yield (
                f"was added, or its cell under {KEY} was changed, so it is not known which count it is. Only the "
                "counts that were sent can be corrected. Undo that change, and load any new count in a file of counts."
            )
        return
    if row[CORRECTED] and (name := row.get(POPULATION)) and name != (sent := sent_as.get(_line_of(key), name)):
        yield (
            f"its population is '{name[:60]}', but it is a count of '{sent[:60]}'. Put that name back, and make the "
            "correction in the row of the count that is meant."
        )
    if not _shows(row[YEAR], key.year):
        yield (
            f"its year is {row[YEAR] or 'blank'}, but was {key.year} when the workbook was written. It was edited, or "
            f"only some of the columns were sorted. Undo that, {_AFRESH}."
        )
    if not _shows(row[COUNT], key.written_count):
        yield (
            f"its count is {row[COUNT] or 'blank'}, but was {key.written_count:.15g} when the workbook was written. "
            f"Put that back, and give the new number under {CORRECTED}, with why under {REASON}."
        )
    if not _shows(row[WILD_SHARE], key.wild_share):
        was = "blank" if key.wild_share is None else f"{key.wild_share:.15g}"
        yield (
            f"its wild share is {row[WILD_SHARE] or 'blank'}, but was {was} when the workbook was written. Only counts "
            "can be corrected here. Put that back, and load the new share in a file of counts."
        )
    if (text := row[CORRECTED]) and not _PLAIN_NUMBER.fullmatch(text):
        yield (
            f"the corrected count '{text[:60]}' is not a number of zero or more. Type the number alone, such as 1250. "
            "To leave a count out, clear the cell and use `viability decide exclude`."
        )
    if text and not _shows(text, key.written_count) and is_invisible(row[REASON] or ""):
        yield f"the count of {key.year} is corrected to {text} with no reason. Say why under {REASON}."
