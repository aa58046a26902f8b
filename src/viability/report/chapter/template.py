"""An empty document with every style that a chapter needs: ours, or an agency's."""

from copy import deepcopy
from pathlib import Path

import docx
from docx.document import Document
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from viability._base.errors import ViabilityError
from viability.report.chapter.opening import open_document, text_width
from viability.report.chapter.styles import PARAGRAPH_STYLES, TABLE_STYLE, add_styles, format_style, size_table_styles

__all__ = ["TABLE_STYLE", "add_styles", "open_document", "open_template", "text_width"]

_NARROWEST = Inches(3)
_PARTS_OF_THE_TEXT = ("image", "comments", "hyperlink", "oleObject", "chart", "diagram", "footnotes", "endnotes")


def open_template(path: Path | None) -> Document:
    document = _agency_document(path) if path else _own_document()
    add_styles(document, path)
    size_table_styles(document)
    # Word 2010's second copy of the styles, which would no longer match them.
    _drop_parts(document, ("stylesWithEffects",))
    return document


def _own_document() -> Document:
    document = docx.Document()
    # What lies between these margins fits A4 as well as Letter.
    document.sections[0].left_margin = document.sections[0].right_margin = Inches(1.1)
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size, normal.paragraph_format.line_spacing = "Calibri", Pt(10.5), 1.05
    for name in (name for name in PARAGRAPH_STYLES if name in document.styles):
        format_style(style := document.styles[name], name)
        if name.startswith(("Heading", "Title", "Subtitle", "Caption")):
            style.font.color.rgb, style.font.italic = RGBColor(0x1B, 0x36, 0x55), False
        for tight in style.element.xpath(".//w:contextualSpacing"):
            tight.getparent().remove(tight)
    for mode in document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    for zoom in document.settings.element.xpath("./w:zoom"):
        zoom.set(qn("w:percent"), "100")  # the standard requires it, and python-docx leaves it out
    return document


def _agency_document(path: Path) -> Document:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ViabilityError(f"{path}: cannot be read ({error.strerror}). Give --template a .docx or .dotx.") from None
    document = open_document(content, path)
    _empty(document)
    if text_width(document) < _NARROWEST:
        raise ViabilityError(f"{path}: its text is under 3 inches wide, which the tables need. Change its page set-up.")
    return document


def _drop_parts(document: Document, kinds: tuple[str, ...]) -> None:
    used = document.element.xpath("//@r:*")
    for key, relation in list(document.part.rels.items()):
        if key not in used and relation.reltype.rpartition("/")[2].startswith(kinds):
            del document.part.rels[key]


def _empty(document: Document) -> None:
    """Keeps the last section's set-up, with the headers and footers that it takes from earlier ones."""
    body = document.element.body
    last = body.get_or_add_sectPr()
    for reference in reversed(body.xpath("./w:p//w:sectPr/*[self::w:headerReference or self::w:footerReference]")):
        if not any((each.tag, each.get(qn("w:type"))) == (reference.tag, reference.get(qn("w:type"))) for each in last):
            last.insert(0, deepcopy(reference))
    body.clear_content()
    _drop_parts(document, (*_PARTS_OF_THE_TEXT, "header", "footer"))
    # These name the rules above the notes, which went with them. Word makes new ones with the first new note.
    for rule in document.settings.element.xpath("./w:footnotePr/w:footnote | ./w:endnotePr/w:endnote"):
        rule.getparent().remove(rule)
