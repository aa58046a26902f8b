"""Blocks written into a Word document, with real styles and fields, so that it can be edited and renumbered."""

import io
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu, Inches
from docx.text.paragraph import Paragraph

from viability.report.chapter.blocks import Block, Picture, Table, Text, writable
from viability.report.chapter.destination import UNSEALED
from viability.report.chapter.template import TABLE_STYLE, text_width

_WIDEST_PICTURE = Inches(6.2)
_ROWS_KEPT_TOGETHER = 12


def write_blocks(document: Document, blocks: Iterable[Block], title: str, footer: str) -> bytes:
    writer = _Writer(document)
    for block in blocks:
        if isinstance(block, Text):
            writer.text(block)
        elif isinstance(block, Table):
            writer.table(block)
        else:
            writer.picture(block)
    _add_footers(document, footer)
    properties = document.core_properties
    properties.title, properties.identifier = writable(title)[:255], UNSEALED
    properties.author = properties.last_modified_by = "viability"
    properties.comments = ""
    properties.created = properties.modified = datetime.now(UTC)
    document.save(content := io.BytesIO())
    return content.getvalue()


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    for part in (
        '<w:fldChar {} w:fldCharType="begin"/>',
        f'<w:instrText {{}} xml:space="preserve"> {instruction} </w:instrText>',
        '<w:fldChar {} w:fldCharType="separate"/>',
        f"<w:t {{}}>{shown}</w:t>",
        '<w:fldChar {} w:fldCharType="end"/>',
    ):
        paragraph.add_run().element.append(parse_xml(part.format(nsdecls("w"))))


def _add_footers(document: Document, text: str) -> None:
    """Under whatever a template has there, and with a page number unless it has its own."""
    section = document.sections[-1]
    pairs = [(section.header, section.footer)]
    if section.different_first_page_header_footer:
        pairs.append((section.first_page_header, section.first_page_footer))
    if document.settings.odd_and_even_pages_header_footer:
        pairs.append((section.even_page_header, section.even_page_footer))
    for header, footer in pairs:
        parts: list[Any] = [each.part for each in (header, footer) if not each.is_linked_to_previous]
        fields = [code for part in parts for code in part.element.xpath("//w:instrText/text() | //@w:instr")]
        paragraph = footer.paragraphs[0] if footer.is_linked_to_previous else footer.add_paragraph()
        paragraph.style = "Footer"
        paragraph.add_run(text)
        if not any("PAGE" in code.upper().split() for code in fields):
            paragraph.add_run(". Page ")
            _add_field(paragraph, "PAGE", "1")


class _Writer:
    def __init__(self, document: Document) -> None:
        self._document, self._width = document, text_width(document)
        self._numbers: Counter[str] = Counter()
        # python-docx searches all styles at each use, which takes most of a long chapter's time.
        self._ids = {style.name: style.style_id for style in document.styles}

    def _paragraph(self, style: str) -> Paragraph:
        paragraph = self._document.add_paragraph()
        paragraph.paragraph_format.element.style = self._ids[style]
        return paragraph

    def text(self, block: Text) -> None:
        paragraph = self._paragraph(block.style)
        if block.lead:
            paragraph.add_run(writable(block.lead)).bold = True
        paragraph.add_run(writable(block.text))

    def _caption(self, kind: str, text: str) -> Paragraph:
        self._numbers[kind] += 1
        paragraph = self._paragraph("Caption")
        paragraph.add_run(f"{kind} ")
        _add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._numbers[kind]))
        paragraph.add_run(f". {writable(text)}")
        return paragraph

    def picture(self, block: Picture) -> None:
        run = self._paragraph("Figure").add_run()
        shape = run.add_picture(io.BytesIO(block.draw()), Emu(min(self._width, _WIDEST_PICTURE)))
        page = self._document.sections[-1]
        room = (page.page_height or Inches(11)) - abs(page.top_margin or 0) - abs(page.bottom_margin or 0) - Inches(1)
        if shape.height > room > 0:
            shape.width, shape.height = Emu(shape.width * room // shape.height), Emu(room)
        run.element.xpath(".//wp:docPr")[0].set("descr", writable(block.alt_text))
        self._caption("Figure", block.caption)

    def _cell(self, text: str, style: str, width: int, is_kept: bool, layout: str = "", span: int = 1) -> str:
        layout = ("<w:keepNext/>" if is_kept else "") + layout
        return (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="pct"/><w:gridSpan w:val="{span}"/></w:tcPr>'
            f"<w:p><w:pPr><w:pStyle w:val={quoteattr(self._ids[style])}/>{layout}</w:pPr>"
            f'<w:r><w:t xml:space="preserve">{escape(writable(text))}</w:t></w:r></w:p></w:tc>'
        )

    def table(self, block: Table) -> None:
        """Written as XML: python-docx has no repeating headers, and is slow cell by cell."""
        self._caption("Table", block.caption).paragraph_format.keep_with_next = True
        total = sum(column.width for column in block.columns)
        shares = [column.width / total for column in block.columns]
        # Words that follow numbers are set in, or the two would read as one cell.
        layouts = [
            '<w:jc w:val="right"/>' if column.is_number else ('<w:ind w:left="100"/>' if before.is_number else "")
            for before, column in pairwise([block.columns[0], *block.columns])
        ]
        rows, last = [], len(block.rows)
        for place, row in enumerate([[column.title for column in block.columns], *block.rows]):
            is_kept = bool(block.note) if place == last else last <= _ROWS_KEPT_TOGETHER or place in (0, 1, last - 1)
            if isinstance(row, str):
                cells = self._cell(row, "Table Heading", 5000, True, span=len(shares))
            else:
                style = "Table Text" if place else "Table Heading"
                cells = "".join(
                    self._cell(text, style, int(5000 * share), is_kept, layout)
                    for text, layout, share in zip(row, layouts, shares, strict=True)
                )
            rows.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' if not place else ''}</w:trPr>{cells}</w:tr>")
        grid = "".join(f'<w:gridCol w:w="{int(Emu(self._width).twips * share)}"/>' for share in shares)
        table = parse_xml(
            f"<w:tbl {nsdecls('w')}><w:tblPr><w:tblStyle w:val={quoteattr(self._ids[TABLE_STYLE])}/>"
            '<w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/><w:tblLook w:val="0420" w:firstRow="1"/>'
            f"<w:tblCaption w:val={quoteattr(writable(block.caption)[:255])}/></w:tblPr>"
            f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )
        self._document.element.body.sectPr.addprevious(table)
        if block.note:
            self.text(Text(block.note, "Table Note"))
