"""Parts written into a Word document, with real styles and fields, so that it can be edited and renumbered."""

import io
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from itertools import count, pairwise
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Inches
from docx.text.paragraph import Paragraph

from viability.report.chapter.blocks import Caption, Contents, Picture, Table, Text, writable
from viability.report.chapter.destination import UNSEALED
from viability.report.chapter.parts import MARK, Part, mark_of
from viability.report.chapter.template import TABLE_STYLE, text_width
from viability.report.chapter.word_text import Element, stories_of

_WIDEST_PICTURE = Inches(6.2)
_ROWS_KEPT_TOGETHER = 12
_DEEPEST_LISTED = 2
_LETTER, _CELL_MARGINS, _LONGEST_WORD = 0.08, 0.14, 14  # inches, in a wide font, and letters
_W = nsdecls("w")
FOOTER_MARKS = [mark_of("footer", place) for place in range(3)]


def write_parts(writer: "Writer", parts: Sequence[Part], title: str, footer: str) -> dict[str, Element]:
    """Gives the live parts' elements, by their marks."""
    document, placed = writer.document, dict[str, Element]()
    is_listed = any(isinstance(each.piece, Contents) for each in parts)
    listed = {
        part.mark: (f"_Toc9{number:08}", part.piece)
        for number, part in enumerate(parts)
        if is_listed and isinstance(part.piece, Text) and 0 < part.piece.level <= _DEEPEST_LISTED
    }
    for part in parts:
        if isinstance(part.piece, Contents):
            elements = writer.contents(list(listed.values()))
        else:
            elements = [placed.setdefault(part.mark, writer.element(part))]
        if part.mark in listed:
            writer.bookmark(listed[part.mark][0], *_ends(elements[0]))
        for element in elements:
            document.element.body.sectPr.addprevious(element)
    _add_footers(writer, footer)
    properties = document.core_properties
    properties.title, properties.identifier = writable(title)[:255], UNSEALED
    properties.author = properties.last_modified_by = "viability"
    properties.comments = ""
    # A template's own, such as the status "Final", were about another document.
    properties.subject = properties.keywords = properties.category = properties.content_status = ""
    for key, relation in list(document.part.package.rels.items()):
        if relation.reltype.endswith("/thumbnail"):
            del document.part.package.rels[key]
    properties.created = properties.modified = datetime.now(UTC)
    return placed


def content_of(document: Document) -> bytes:
    document.save(content := io.BytesIO())
    return content.getvalue()


def _ends(paragraph: Element) -> tuple[Element, Element]:
    content = [each for each in paragraph if each.tag != qn("w:pPr")]
    return content[0], content[-1]


def _field_parts(instruction: str) -> list[str]:
    return [
        '<w:fldChar w:fldCharType="begin"/>',
        f'<w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText>',
        '<w:fldChar w:fldCharType="separate"/>',
        '<w:fldChar w:fldCharType="end"/>',
    ]


def _runs(contents: Sequence[str]) -> list[Element]:
    return [parse_xml(f"<w:r {_W}>{each}</w:r>") for each in contents]


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    *opening, end = _field_parts(instruction)
    paragraph.paragraph_format.element.extend(_runs([*opening, f"<w:t>{shown}</w:t>", end]))


def _add_footers(writer: "Writer", text: str) -> None:
    """Under whatever a template has there, and with a page number unless it has its own."""
    document = writer.document
    section = document.sections[-1]
    pairs = [(section.header, section.footer)]
    if section.different_first_page_header_footer:
        pairs.append((section.first_page_header, section.first_page_footer))
    if document.settings.odd_and_even_pages_header_footer:
        pairs.append((section.even_page_header, section.even_page_footer))
    for (header, footer), mark in zip(pairs, FOOTER_MARKS, strict=False):
        parts: list[Any] = [each.part for each in (header, footer) if not each.is_linked_to_previous]
        for part in parts:  # the template may be an earlier chapter
            for ours in part.element.xpath(f"./w:p[w:bookmarkStart[starts-with(@w:name, '{MARK}')]]"):
                part.element.remove(ours)
        fields = [code for part in parts for code in part.element.xpath("//w:instrText/text() | //@w:instr")]
        paragraph = footer.paragraphs[0] if footer.is_linked_to_previous else footer.add_paragraph()
        paragraph.paragraph_format.element.style = writer.style_ids["Footer"]
        run = paragraph.add_run(writable(text)).element
        writer.bookmark(mark, run, run)
        if not any("PAGE" in code.upper().split() for code in fields):
            paragraph.add_run(". Page ")
            _add_field(paragraph, "PAGE", "1")


def _shares_of_width(table: Table, inches: float) -> list[float]:
    """Each column has room for its longest word, and the rest is shared out by the widths that they ask for."""
    least = [
        _CELL_MARGINS + _LETTER * min(max(map(len, " ".join(cells).split()), default=1), _LONGEST_WORD)
        for cells in zip([column.title for column in table.columns], *table.rows, strict=True)
    ]
    total = sum(column.width for column in table.columns)
    wanted = [max(inches * column.width / total - own, 0) for column, own in zip(table.columns, least, strict=True)]
    spare = max(inches - sum(least), 0) / (sum(wanted) or 1)
    widths = [own + spare * more for own, more in zip(least, wanted, strict=True)]
    return [each / sum(widths) for each in widths]


class Writer:
    """Makes each part's element, with its bookmark, for the caller to put in place."""

    def __init__(self, document: Document, style_ids: Mapping[str, str]) -> None:
        self.document, self.style_ids, self._width = document, style_ids, text_width(document)
        self._numbers: Counter[str] = Counter()
        roots = [story.root for story in stories_of(document)]
        self._bookmark_ids, self._picture_ids = (
            count(1 + max((int(each.get(name)) for root in roots for each in root.iter(qn(tag))), default=0))
            for tag, name in (("w:bookmarkStart", qn("w:id")), ("wp:docPr", "id"))
        )

    def bookmark(self, name: str, first: Element, last: Element) -> None:
        number = next(self._bookmark_ids)
        first.addprevious(parse_xml(f'<w:bookmarkStart {_W} w:id="{number}" w:name="{name}"/>'))
        last.addnext(parse_xml(f'<w:bookmarkEnd {_W} w:id="{number}"/>'))

    def element(self, part: Part) -> Element:
        return self.marked(self.unmarked(part.piece), part.mark)

    def marked(self, element: Element, mark: str) -> Element:
        self.bookmark(mark, *_ends(next(element.iter(qn("w:p")))))  # a table's is in its first cell
        return element

    def unmarked(self, piece: object) -> Element:
        if isinstance(piece, Table):
            return self._table(piece)
        if isinstance(piece, Picture):
            return self._picture(piece)
        if isinstance(piece, Caption):
            return self._caption(piece)
        assert isinstance(piece, Text)
        paragraph = self._paragraph(piece.style)
        if piece.lead:
            paragraph.add_run(writable(piece.lead)).bold = True
        paragraph.add_run(writable(piece.text))
        return paragraph.paragraph_format.element

    def _paragraph(self, style: str) -> Paragraph:
        # By its id: python-docx searches all styles at each use, which takes most of a long chapter's time.
        element: Any = parse_xml(f"<w:p {_W}><w:pPr><w:pStyle w:val={quoteattr(self.style_ids[style])}/></w:pPr></w:p>")
        return Paragraph(element, self.document)

    def contents(self, headings: Sequence[tuple[str, Text]]) -> list[Element]:
        """With links. Only a word processor knows the page numbers, which it adds when the field is updated."""
        entries = [self._paragraph(f"toc {heading.level}").paragraph_format.element for _, heading in headings]
        *opening, end = _runs(_field_parts(f'TOC \\o "1-{_DEEPEST_LISTED}" \\h \\z'))
        entries[0].extend(opening)
        for entry, (anchor, heading) in zip(entries, headings, strict=True):
            text = f'<w:r><w:t xml:space="preserve">{escape(writable(heading.text))}</w:t></w:r>'
            entry.append(parse_xml(f'<w:hyperlink {_W} w:anchor="{anchor}">{text}</w:hyperlink>'))
        entries[-1].append(end)
        return entries

    def _caption(self, caption: Caption) -> Element:
        self._numbers[caption.kind] += 1
        paragraph = self._paragraph("Caption")
        if caption.kind == "Table":
            paragraph.paragraph_format.keep_with_next = True
        paragraph.add_run(f"{caption.kind} ")
        _add_field(paragraph, f"SEQ {caption.kind} \\* ARABIC", str(self._numbers[caption.kind]))
        paragraph.add_run(f". {writable(caption.text)}")
        return paragraph.paragraph_format.element

    def _picture(self, block: Picture) -> Element:
        paragraph = self._paragraph("Figure")
        shape = paragraph.add_run().add_picture(io.BytesIO(block.draw()), Emu(min(self._width, _WIDEST_PICTURE)))
        page = self.document.sections[-1]
        room = (page.page_height or Inches(11)) - abs(page.top_margin or 0) - abs(page.bottom_margin or 0) - Inches(1)
        if shape.height > room > 0:
            shape.width, shape.height = Emu(shape.width * room // shape.height), Emu(room)
        element, number = paragraph.paragraph_format.element, next(self._picture_ids)
        names = {"id": str(number), "name": f"Picture {number}", "descr": writable(block.alt_text)}
        next(element.iter(qn("wp:docPr"))).attrib.update(names)
        next(element.iter(qn("wp:inline"))).attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice adds a gap
        return element

    def _cell(self, text: str, style: str, width: int, is_kept: bool, layout: str) -> str:
        layout = ("<w:keepNext/>" if is_kept else "") + layout
        return (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="pct"/></w:tcPr>'
            f"<w:p><w:pPr><w:pStyle w:val={quoteattr(self.style_ids[style])}/>{layout}</w:pPr>"
            f'<w:r><w:t xml:space="preserve">{escape(writable(text))}</w:t></w:r></w:p></w:tc>'
        )

    def _table(self, block: Table) -> Element:
        """Written as XML: python-docx has no repeating headers, and is slow cell by cell."""
        shares = _shares_of_width(block, Emu(self._width).inches)
        # Words that follow numbers are set in, or the two would read as one cell.
        layouts = [
            '<w:jc w:val="right"/>' if column.is_number else ('<w:ind w:left="100"/>' if before.is_number else "")
            for before, column in pairwise([block.columns[0], *block.columns])
        ]
        rows, last = [], len(block.rows)
        for place, row in enumerate([[column.title for column in block.columns], *block.rows]):
            is_kept = bool(block.note) if place == last else last <= _ROWS_KEPT_TOGETHER or place in (0, 1, last - 1)
            cells = "".join(
                self._cell(text, "Table Text" if place else "Table Heading", int(5000 * share), is_kept, layout)
                for text, layout, share in zip(row, layouts, shares, strict=True)
            )
            rows.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' if not place else ''}</w:trPr>{cells}</w:tr>")
        grid = "".join(f'<w:gridCol w:w="{int(Emu(self._width).twips * share)}"/>' for share in shares)
        return parse_xml(
            f"<w:tbl {_W}><w:tblPr><w:tblStyle w:val={quoteattr(self.style_ids[TABLE_STYLE])}/>"
            '<w:tblW w:w="5000" w:type="pct"/><w:tblLayout w:type="fixed"/>'
            '<w:tblLook w:val="04A0" w:firstRow="1" w:firstColumn="1"/>'
            f"<w:tblCaption w:val={quoteattr(writable(block.caption)[:255])}/></w:tblPr>"
            f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )
