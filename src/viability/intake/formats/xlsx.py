"""Look inside an xlsx file before its reader does, for what that would misread or could not hold in memory."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from pathlib import PurePosixPath
from xml.etree import ElementTree

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.intake.formats.formulas import explains_blanks, with_formulas_marked
from viability.intake.formats.grid import check_shape
from viability.intake.sources.size_limit import check_unpacked

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})([0-9]+)"[^>]*(?<!/)>')
_SHARED_TEXT = re.compile(rb't="s"[^>]*><(?:\w+:)?v>([0-9]{1,9})<')
_YEAR = re.compile(rb"v>((?:19|20)[0-9]{2})<")
# The reader knows only the errors of older spreadsheet programs, and gives up on a sheet with any other.
_NEWER_ERROR = re.compile(rb"(v>)#(?:SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|EXTERNAL|GETTING_DATA)!?<")
_ANY_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_TEXTS = "xl/sharedstrings.xml"
_PIECE_BYTES = 1 << 22


@dataclass
class SheetFacts:
    member: str
    fault: str | None = None
    text_bytes: int = 0
    n_years: int = 0
    explains_blanks: bool = False
    may_need_mending: bool = False


def inspected(content: bytes, name: str, settings: LoadSettings) -> tuple[bytes, dict[str, SheetFacts]]:
    """The workbook as its reader should see it, and the facts of each sheet."""
    with zipfile.ZipFile(BytesIO(content)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), name, settings)
        members = {member.lower(): member for member in archive.namelist()}  # the names of parts have no case
        if "xl/workbook.xml" not in members:
            return content, {}
        book = ElementTree.fromstring(archive.read(members["xl/workbook.xml"]))
        facts = _sheet_facts(archive, members, book, name)
        # Programs that write formulas without working them out store a 0, and ask for this.
        is_stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        trusts_blanks = any(each.explains_blanks for each in facts.values())
        mended = {}
        for member in (each.member for each in facts.values() if each.may_need_mending and not each.fault):
            xml = _NEWER_ERROR.sub(rb"\1#VALUE!<", archive.read(member))
            mended[member] = with_formulas_marked(xml, is_stale, trusts_blanks)
        if not mended:
            return content, facts
        with zipfile.ZipFile(buffer := BytesIO(), "w") as copy:
            for member in archive.namelist():
                copy.writestr(member, mended.get(member) or archive.read(member))
        return buffer.getvalue(), facts


def _sheet_facts(
    archive: zipfile.ZipFile, members: dict[str, str], book: ElementTree.Element, name: str
) -> dict[str, SheetFacts]:
    links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    shared = archive.read(members[_TEXTS]) if _TEXTS in members else b""
    lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si\b", shared)[1:]]
    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = next((targets.get(link) for key, link in sheet.items() if key.endswith("}id")), None)
        if not target:
            raise ViabilityError(
                f"{name}, sheet {sheet.get('name')}: is listed in the workbook but has no cells there, as happens "
                "to old macro sheets. Copy the counts to a new workbook, or save them as CSV."
            )
        member = members[str(PurePosixPath("/xl", target)).lstrip("/").lower()]
        found[sheet.get("name", "")] = _scan(archive, member, f"{name}, sheet {sheet.get('name')}", lengths)
    return found


def _pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """Cut between cells."""
    rest = b""
    with archive.open(member) as part:
        while piece := part.read(_PIECE_BYTES):
            whole, end, rest = (rest + piece).rpartition(b"c>")
            yield whole + end
    yield rest


def _scan(archive: zipfile.ZipFile, member: str, place: str, lengths: list[int]) -> SheetFacts:
    facts, n_rows, n_columns = SheetFacts(member), 0, 0
    years: set[bytes] = set()
    for piece in _pieces(archive, member):
        years.update(_YEAR.findall(piece))
        facts.may_need_mending |= bool(_NEWER_ERROR.search(piece) or _ANY_FORMULA.search(piece))
        facts.text_bytes += sum(lengths[n] for n in map(int, _SHARED_TEXT.findall(piece)) if n < len(lengths))
        if cells := _FILLED_CELL.findall(piece):
            letters = max({column for column, _ in cells}, key=lambda column: (len(column), column))
            n_columns = max(n_columns, sum((code - 64) * 26**power for power, code in enumerate(letters[::-1])))
            n_rows = max(n_rows, *(int(row[:12]) for _, row in cells))
        facts.explains_blanks |= explains_blanks(piece)
    facts.n_years = len(years)
    try:
        check_shape(n_rows, n_columns, place)  # one stray cell far out makes the reader allocate the whole rectangle
    except ViabilityError as error:
        facts.fault = str(error)
    return facts
