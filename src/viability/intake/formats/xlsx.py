"""Look inside an xlsx file before its reader does, for what that would misread or could not hold in memory."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from xml.etree import ElementTree

from viability._base.errors import ViabilityError
from viability.intake.formats.formulas import Formulas
from viability.intake.formats.grid import check_shape

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>')
_SHARED_TEXT = re.compile(rb't="s"[^>]*><(?:\w+:)?v>([0-9]{1,9})<')
_YEAR = re.compile(rb"v>((?:19|20)[0-9]{2})<")
# The reader knows only the errors of older spreadsheet programs, and gives up on a sheet with any other.
_NEWER_ERROR = re.compile(rb"(v>)#(?:SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|EXTERNAL|GETTING_DATA)!?<")
_PIECE_BYTES = 1 << 22


@dataclass
class SheetFacts:
    member: str
    fault: str | None = None
    text_bytes: int = 0
    n_years: int = 0
    has_newer_errors: bool = False
    formulas: Formulas = field(default_factory=Formulas)


def sheet_facts(archive: zipfile.ZipFile, name: str) -> dict[str, SheetFacts]:
    members = {member.lower(): member for member in archive.namelist()}  # the names of parts have no case
    if "xl/workbook.xml" not in members:
        return {}
    book = ElementTree.fromstring(archive.read(members["xl/workbook.xml"]))
    links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # Programs that write formulas without working them out store a 0, and ask for this.
    is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    shared = [member for member in archive.namelist() if member.lower() == "xl/sharedstrings.xml"]
    lengths = [len(text) for member in shared for text in re.split(rb"<(?:\w+:)?si\b", archive.read(member))[1:]]
    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = next((targets.get(link) for key, link in sheet.items() if key.endswith("}id")), None)
        if not target:
            raise ViabilityError(
                f"{name}, sheet {sheet.get('name')}: is listed in the workbook but has no cells there, as happens "
                "to old macro sheets. Copy the counts to a new workbook, or save them as CSV."
            )
        member = members[str(PurePosixPath("/xl", target)).lstrip("/").lower()]
        facts = found[sheet.get("name", "")] = SheetFacts(member)
        _scan(archive, facts, f"{name}, sheet {sheet.get('name')}", lengths, is_stale)
    explains_blanks = any(facts.formulas.explains_blanks for facts in found.values())
    for title, facts in found.items():
        if not facts.fault and (fault := facts.formulas.fault or (None if explains_blanks else facts.formulas.doubt)):
            facts.fault = f"{name}, sheet {title}, {fault}"
    return found


def _pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Cut between cells."""
    rest = b""
    with archive.open(member) as part:
        while piece := part.read(_PIECE_BYTES):
            whole, end, rest = (rest + piece).rpartition(b"c>")
            yield whole + end
    yield rest


def _scan(archive: zipfile.ZipFile, facts: SheetFacts, place: str, lengths: list[int], is_stale: bool) -> None:
    n_rows = n_columns = 0
    years: set[bytes] = set()
    for piece in _pieces(archive, facts.member):
        years.update(_YEAR.findall(piece))
        facts.has_newer_errors |= bool(_NEWER_ERROR.search(piece))
        facts.text_bytes += sum(lengths[n] for n in map(int, _SHARED_TEXT.findall(piece)) if n < len(lengths))
        if cells := _FILLED_CELL.findall(piece):
            letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))
            n_columns = max(n_columns, sum((code - 64) * 26**power for power, code in enumerate(letters[::-1])))
            n_rows = max(n_rows, *(int(row[:12]) for _, row in cells))
        facts.formulas.scan(piece, is_stale)
    facts.n_years = len(years)
    try:
        check_shape(n_rows, n_columns, place)  # one stray cell far out makes the reader allocate the whole rectangle
    except ViabilityError as error:
        facts.fault = str(error)


def with_older_errors(content: bytes) -> bytes:
    return _NEWER_ERROR.sub(rb"\1#VALUE!<", content)
