"""Any Word file as a python-docx document, whichever program saved it."""

import io
from pathlib import Path

import docx
from docx.document import Document
from docx.exceptions import PythonDocxError
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.exceptions import OpcError
from docx.oxml.exceptions import XmlchemyError
from docx.shared import Inches

from viability._base.errors import ViabilityError
from viability.report.chapter.destination import ZIP_FAULTS, parts_of, zipped

# python-docx checks little, so damage shows as whatever error it happens to cause.
_DAMAGE = (*ZIP_FAULTS, LookupError, SyntaxError, AttributeError, TypeError, OpcError, PythonDocxError, XmlchemyError)
_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def open_document(content: bytes, path: Path) -> Document:
    """With all its text. ``path`` only names it in errors."""
    if content.startswith(_COMPOUND_FILE):
        if _ENCRYPTED in content:
            raise ViabilityError(
                f"{path}: is protected by a password. Save a copy from Word without one, and use that."
            )
        raise ViabilityError(f"{path}: is in an old Office format, such as .doc. Save it from Word as .docx.")
    try:
        parts = parts_of(content)
        # A .dotx differs only in this, and python-docx refuses it.
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b".template.main+", b".document.main+")
        document = docx.Document(io.BytesIO(zipped(parts)))
        _relate_properties(document)
        document.element.body.get_or_add_sectPr()
        # These are read lazily, and should fail here if they are going to.
        _ = text_width(document), document.core_properties.title, document.settings.odd_and_even_pages_header_footer
        _ = [style.type for style in document.styles]
        if any(each.reltype == RELATIONSHIP_TYPE.NUMBERING for each in document.part.rels.values()):
            _ = [each.numId for each in document.part.numbering_part.element.num_lst]
    except _DAMAGE:
        raise ViabilityError(
            f"{path}: is not a Word document that can be read: it is damaged, holds macros or is another kind of "
            "file. If Word opens it, save it from there as a plain Word document (.docx). If not, use an earlier copy."
        ) from None
    return document


def _relate_properties(document: Document) -> None:
    """LibreOffice may link to them under a name that python-docx does not know, which would then add a second set."""
    package, known = document.part.package, RELATIONSHIP_TYPE.CORE_PROPERTIES
    for key, relation in list(package.rels.items()):
        if relation.reltype.endswith("/core-properties") and relation.reltype != known:
            del package.rels[key]
            if not any(each.reltype == known for each in package.rels.values()):
                package.rels.add_relationship(known, relation.target_part, key)


def text_width(document: Document) -> int:
    """Of one column, in EMU."""
    section = document.sections[-1]
    margins = (Inches(1) if margin is None else margin for margin in (section.left_margin, section.right_margin))
    columns = int(next(iter(document.element.body.xpath("./w:sectPr/w:cols/@w:num")), 1))
    return ((section.page_width or Inches(8.27)) - sum(margins) - (section.gutter or 0)) // max(columns, 1)
