"""The styles that a chapter uses: found among a document's own, or added to them."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart
from docx.shared import Emu, Pt
from docx.styles import BabelFish

from viability._base.errors import ViabilityError
from viability.report.chapter.opening import text_width

TABLE_STYLE = "Review Table"
PARAGRAPH_STYLES: dict[str, tuple[float | None, bool, int, int]] = {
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
    "toc 1": (None, False, 4, 1),
    "toc 2": (None, False, 0, 1),
}
_LIBREOFFICE_NAMES = {"Body Text": "text body", "toc 1": "contents 1", "toc 2": "contents 2"}
_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="{size}" w:space="0" w:color="{colour}"/>'
    for side, size, colour in (("top", 8, "444444"), ("bottom", 8, "444444"), ("insideH", 2, "CCCCCC"))
)
_TABLE_STYLE = f"""<w:style {nsdecls("w")} w:type="table" w:customStyle="1">
<w:name w:val="{TABLE_STYLE}"/><w:tblPr><w:tblBorders>{_RULES}</w:tblBorders>
<w:tblCellMar><w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar></w:tblPr>
<w:tblStylePr w:type="firstRow"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E4EAF1"/></w:tcPr></w:tblStylePr>
</w:style>"""
_BULLETS = f"""<w:abstractNum {nsdecls("w")} w:abstractNumId="{{}}"><w:multiLevelType w:val="singleLevel"/>
<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="bullet"/><w:pStyle/><w:lvlText w:val="\N{BULLET}"/>
<w:lvlJc w:val="left"/><w:pPr><w:ind w:left="360" w:hanging="360"/></w:pPr></w:lvl></w:abstractNum>"""


def add_styles(document: Document, path: Path | None) -> dict[str, str]:
    """Adds those that it lacks, and gives the id of each by our name for it. A second call changes nothing."""
    styles = {}
    for name in (*PARAGRAPH_STYLES, TABLE_STYLE):
        kind = WD_STYLE_TYPE.TABLE if name == TABLE_STYLE else WD_STYLE_TYPE.PARAGRAPH
        style = styles[name] = _find(document, name) or _add(document, name)
        if style.type != kind:
            raise ViabilityError(f"{path}: its style '{name}' is not a {kind.name.lower()} style. Rename it in Word.")
        # python-docx finds a style only under Word's spelling of its name.
        style.name = BabelFish.ui2internal(name)
        style.style_id = style.style_id or _free_id(document, name)
    _give_bullets(document, styles["List Bullet"])
    for name in ("toc 1", "toc 2"):
        if not any(each.element.xpath("./w:pPr/w:tabs/w:tab[@w:leader]") for each in _lineage(styles[name])):
            stops = styles[name].paragraph_format.tab_stops
            stops.add_tab_stop(Emu(text_width(document)), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    return {name: style.style_id for name, style in styles.items()}


def _find(document: Document, name: str) -> Any:
    """Word's spelling comes first: LibreOffice keeps a document's "caption", and adds a "Caption" of its own."""
    elements = document.styles.element.style_lst
    found = [each for each in elements if each.name_val == BabelFish.ui2internal(name)]
    found += [each for each in elements if (each.name_val or "").lower() == name.lower()]
    if alias := _LIBREOFFICE_NAMES.get(name):
        found += [each for each in elements if (each.name_val or "").lower() == alias and not each.customStyle]
    return next(style for style in document.styles if style.element is found[0]) if found else None


def _free_id(document: Document, name: str) -> str:
    taken = {each.lower() for each in document.styles.element.xpath("./w:style/@w:styleId")}
    stem = name.replace("toc", "TOC").replace(" ", "")
    return next(each for number in count() if (each := f"{stem}{number or ''}").lower() not in taken)


def _add(document: Document, name: str) -> Any:
    style_id = _free_id(document, name)
    if name == TABLE_STYLE:
        document.styles.element.append(parse_xml(_TABLE_STYLE))
        style = document.styles[name]
    else:
        is_ours = name.startswith(("Table", "Figure"))
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not is_ours)
        # LibreOffice may mark no style as the default.
        style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH) or _find(document, "Normal")
        format_style(style, name)
    style.style_id = style_id
    return style


def format_style(style: Any, name: str) -> None:
    size, is_bold, before, after = PARAGRAPH_STYLES[name]
    style.font.size, style.font.bold, layout = size and Pt(size), is_bold, style.paragraph_format
    layout.space_before, layout.space_after = Pt(before), Pt(after)
    if name.startswith(("Table", "Figure", "toc")):
        layout.line_spacing, layout.first_line_indent, layout.right_indent = 1, 0, 0
        layout.left_indent = Pt(12) if name == "toc 2" else 0
    if name.startswith(("Table", "toc")):
        layout.alignment = 0
    if name.startswith(("Heading", "Figure")):
        layout.keep_with_next = True
    if name.startswith("Heading") and style.element.pPr.find(qn("w:outlineLvl")) is None:
        style.element.pPr.append(parse_xml(f'<w:outlineLvl {nsdecls("w")} w:val="{int(name[-1]) - 1}"/>'))


def size_table_styles(document: Document) -> None:
    """Those that would take the size of running text, as LibreOffice's do, at which headings break in mid-word."""
    normal = _find(document, "Normal")

    def is_sized(style: Any) -> bool:
        # LibreOffice copies the usual size into a style that is based on none.
        is_copied = normal is not None and style.base_style is None and style.font.size == normal.font.size
        return bool(style.font.size) and not is_copied

    for name in (name for name in PARAGRAPH_STYLES if name.startswith("Table")):
        style, size = document.styles[name], PARAGRAPH_STYLES[name][0]
        if not any(is_sized(each) for each in _lineage(style) if (each.name or "").startswith("Table")):
            style.font.size = size and Pt(size)


def _lineage(style: Any) -> Iterator[Any]:
    """The style and those that it is based on, which may be a circle in a damaged file."""
    seen = []
    while style is not None and style not in seen:
        seen.append(style)
        yield style
        style = getattr(style, "base_style", None)


def _give_bullets(document: Document, style: Any) -> None:
    numbering = _numbering(document)
    lists = [key for each in _lineage(style) for key in each.element.xpath("./w:pPr/w:numPr/w:numId/@w:val")]
    if lists and lists[0] in numbering.xpath("./w:num/@w:numId"):
        return
    abstract_id = _next_number(numbering.xpath("./w:abstractNum/@w:abstractNumId"))
    abstract = parse_xml(_BULLETS.format(abstract_id))
    abstract.find(f".//{qn('w:pStyle')}").set(qn("w:val"), style.style_id)
    # The format wants picture bullets, then definitions, then lists.
    numbering.insert(len(numbering.xpath("./w:numPicBullet | ./w:abstractNum")), abstract)
    style.element.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = numbering.add_num(abstract_id).numId


def _next_number(taken: list[str]) -> int:
    return 1 + max((int(each) for each in taken if each.isdecimal()), default=0)


def _numbering(document: Document) -> Any:
    """python-docx cannot make this part."""
    if not any(each.reltype == RELATIONSHIP_TYPE.NUMBERING for each in document.part.rels.values()):
        empty, package = parse_xml(f"<w:numbering {nsdecls('w')}/>"), document.part.package
        part = NumberingPart(PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING, empty, package)
        document.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
    return document.part.numbering_part.element
