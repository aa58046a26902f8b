"""An empty document with every style that a chapter needs: ours, or an agency's."""

import io
from copy import deepcopy
from pathlib import Path
from typing import Any

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.exceptions import OpcError
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor

from viability._base.errors import ViabilityError
from viability.report.chapter.destination import ZIP_FAULTS, parts_of, zipped

TABLE_STYLE = "Review Table"
_PARAGRAPH_STYLES: dict[str, tuple[float | None, bool, int, int]] = {
    # size, bold, and points before and after
    "Title": (22, True, 0, 6),
    "Subtitle": (12, False, 0, 10),
    "Heading 1": (15, True, 20, 6),
    "Heading 2": (12, True, 14, 4),
    "Heading 3": (11, True, 10, 4),
    "Body Text": (None, False, 0, 6),
    "List Bullet": (None, False, 0, 3),
    "Caption": (9.5, True, 10, 6),
    "Figure": (None, False, 10, 0),
    "Table Text": (8.5, False, 1, 1),
    "Table Heading": (8.5, True, 2, 2),
    "Table Note": (8.5, False, 3, 6),
    "Footer": (9, False, 0, 0),
}
_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="{colour}"/>'
    for side, size, colour in (("top", 8, "444444"), ("bottom", 8, "444444"), ("insideH", 2, "CCCCCC"))
)
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="ReviewTable">
<w:name w:val="{TABLE_STYLE}"/><w:tblPr><w:tblBorders>{_RULES}</w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E4EAF1"/></w:tcPr></w:tblStylePr>
</w:style>"""
_REMEDY = "Save it from Word as .docx or .dotx, without a password or macros, and give that to --template."
_NARROWEST = Inches(3)


def open_template(path: Path | None) -> Document:
    document = _agency_document(path) if path else _own_document()
    for name in _PARAGRAPH_STYLES:
        if name not in document.styles:
            is_ours = name.startswith(("Table", "Figure"))
            style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not is_ours)
            style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
            _format(style, name)
        _require_kind(document, name, WD_STYLE_TYPE.PARAGRAPH, path)
    if TABLE_STYLE not in document.styles:
        document.styles.element.append(parse_xml(_TABLE_STYLE))
    _require_kind(document, TABLE_STYLE, WD_STYLE_TYPE.TABLE, path)
    return document


def _require_kind(document: Document, name: str, kind: WD_STYLE_TYPE, path: Path | None) -> None:
    if document.styles[name].type != kind:
        raise ViabilityError(f"{path}: its style '{name}' is not a {kind.name.lower()} style. Rename it in Word.")


def _format(style: Any, name: str) -> None:
    size, is_bold, before, after = _PARAGRAPH_STYLES[name]
    style.font.size, style.font.bold, layout = size and Pt(size), is_bold, style.paragraph_format
    layout.space_before, layout.space_after = Pt(before), Pt(after)
    if name.startswith("Table"):
        layout.line_spacing, layout.first_line_indent, layout.alignment = 1, 0, 0
    if name == "Figure":
        layout.line_spacing, layout.first_line_indent, layout.keep_with_next = 1, 0, True
    if name.startswith("Heading"):
        layout.keep_with_next = True
        if style.element.pPr.find(qn("w:outlineLvl")) is None:
            style.element.pPr.append(parse_xml(f'<w:outlineLvl {nsdecls("w")} w:val="{int(name[-1]) - 1}"/>'))


def _own_document() -> Document:
    document = docx.Document()
    # What lies between these margins fits A4 as well as Letter.
    document.sections[0].left_margin = document.sections[0].right_margin = Inches(1.1)
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size, normal.paragraph_format.line_spacing = "Calibri", Pt(10.5), 1.05
    for name in (name for name in _PARAGRAPH_STYLES if name in document.styles):
        _format(style := document.styles[name], name)
        if name.startswith(("Heading", "Title", "Subtitle", "Caption")):
            style.font.color.rgb, style.font.italic = RGBColor(0x1B, 0x36, 0x55), False
        for tight in style.element.xpath(".//w:contextualSpacing"):
            tight.getparent().remove(tight)
    for mode in document.settings.element.xpath(".//w:compatSetting[@w:name='compatibilityMode']"):
        mode.set(qn("w:val"), "15")
    return document


def _agency_document(path: Path) -> Document:
    try:
        parts = parts_of(path.read_bytes())
        # A .dotx differs only in this, and python-docx refuses it.
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b".template.main+", b".document.main+")
        document = docx.Document(io.BytesIO(zipped(parts)))
        _empty(document)
        width = text_width(document)
    except OSError as error:
        raise ViabilityError(f"{path}: cannot be read ({error.strerror}). Give --template a .docx or .dotx.") from None
    except (*ZIP_FAULTS, KeyError, SyntaxError, AttributeError, OpcError):
        raise ViabilityError(f"{path}: is not a Word document or template that can be read. {_REMEDY}") from None
    if width < _NARROWEST:
        raise ViabilityError(f"{path}: its text is under 3 inches wide, which the tables need. Change its page set-up.")
    return document


def _empty(document: Document) -> None:
    """Keeps the last section's set-up, with the headers and footers that it takes from earlier ones."""
    body = document.element.body
    last = body.get_or_add_sectPr()
    for reference in reversed(body.xpath("./w:p//w:sectPr/*[self::w:headerReference or self::w:footerReference]")):
        if not any((each.tag, each.get(qn("w:type"))) == (reference.tag, reference.get(qn("w:type"))) for each in last):
            last.insert(0, deepcopy(reference))
    body.clear_content()
    for key, relation in list(document.part.rels.items()):
        if relation.reltype.rpartition("/")[2].startswith(("image", "comments", "hyperlink", "oleObject", "chart")):
            del document.part.rels[key]


def text_width(document: Document) -> int:
    """Of one column, in EMU."""
    section = document.sections[-1]
    margins = (Inches(1) if margin is None else margin for margin in (section.left_margin, section.right_margin))
    columns = int(next(iter(document.element.body.xpath("./w:sectPr/w:cols/@w:num")), 1))
    return ((section.page_width or Inches(8.27)) - sum(margins) - (section.gutter or 0)) // max(columns, 1)
