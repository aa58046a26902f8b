"""Fresh parts merged into an edited document. What people have edited or deleted stays as they left it."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from docx.oxml.ns import qn

from viability.report.chapter.blocks import Caption, Picture, Table, Text, writable
from viability.report.chapter.document import Writer
from viability.report.chapter.live import elements
from viability.report.chapter.live.elements import fingerprint_for, fingerprint_in, fingerprint_of
from viability.report.chapter.parts import MARK, Part
from viability.report.chapter.word_text import (
    TABLE,
    TEXT,
    Element,
    P,
    Story,
    paragraph_of,
    set_paragraph,
    set_text,
    text_nodes,
    text_of,
)

_START, _END, _NAME, _ID = map(qn, ("w:bookmarkStart", "w:bookmarkEnd", "w:name", "w:id"))


@dataclass
class Span:
    """What lies within a bookmark."""

    paragraphs: list[Element]
    """Typing at either end of a part can stretch its bookmark over more."""
    nodes: list[Element] = field(default_factory=list)
    has_picture: bool = False


def spans_in(stories: Sequence[Story]) -> dict[str, Span]:
    spans: dict[str, Span] = {}
    for story in stories:
        opened: dict[str, Span] = {}
        for node in story.root.iter(_START, _END, P, TEXT, qn("w:delText"), qn("a:blip")):
            if node.tag == _START and node.get(_NAME).startswith(MARK):
                within = paragraph_of(node)
                opened[node.get(_ID)] = spans.setdefault(node.get(_NAME), Span([] if within is None else [within]))
            elif node.tag == _END:
                opened.pop(node.get(_ID), None)
            for span in opened.values():
                span.paragraphs += [node] if node.tag == P else []
                span.nodes += [node] if node.tag in (TEXT, qn("w:delText")) else []
                span.has_picture |= node.tag == qn("a:blip")
    return spans


def _quoted(text: str) -> str:
    return '"' + textwrap.shorten(text, 70, placeholder=" ...") + '"'


class Merge:
    def __init__(self, writer: Writer, stories: Sequence[Story], written: dict[str, str]) -> None:
        """``written`` is the record's fingerprints, which are kept up as parts are refreshed."""
        self._writer, self._document, self._written = writer, writer.document, written
        self.spans = spans_in(stories)
        self.tally: Counter[str] = Counter()
        self.placed: dict[str, Element] = {}
        """The parts that are in the document, whether edited or not."""
        self.edited: dict[str, str] = {}
        self.out_of_date: dict[str, str] = {}
        """Each in words, by its mark."""
        self._has_renumbered = False

    def _find(self, mark: str) -> tuple[Element | None, bool]:
        """Its paragraph or table, and whether that is as it was written."""
        span = self.spans.get(mark, Span([]))
        tables = [table for each in span.paragraphs[:1] for table in each.iterancestors(TABLE)]
        for element in (*tables[:1], *span.paragraphs):
            if fingerprint_in(element, self._document) == self._written.get(mark):
                return element, True
        if not (span.nodes or span.has_picture or tables):  # deleting a paragraph can leave its bookmark in the next
            return None, False
        return (*tables[:1], *span.paragraphs)[0], False

    @staticmethod
    def _named(element: Element, piece: object = None) -> str:
        if isinstance(piece, Table | Picture):
            return f"the {'table' if isinstance(piece, Table) else 'figure'} {_quoted(piece.caption)}"
        words = "".join(each.text or "" for each in element.iter(TEXT))
        if element.tag == TABLE:
            return f"the table that begins {_quoted(' '.join(each.text or '' for each in element.iter(TEXT)))}"
        return f"the paragraph {_quoted(words)}" if words else "a figure"

    def blocks(self, parts: Sequence[Part], after: Element | None = None) -> None:
        """A new part goes behind the last that is in the document, or else behind ``after``."""
        for part in parts:
            if part.mark in self._written:
                element = self._refresh(part)
            elif after is None or (part.section and part.section not in self.placed):
                element, self._written[part.mark] = None, ""  # its section was deleted, and so is it
            else:
                element = self._add(part, after)
            if element is not None:
                after = self.placed[part.mark] = element

    def _add(self, part: Part, after: Element) -> Element:
        if isinstance(part.piece, Text) and part.piece.level:
            after = self._end_of_section(after)
        after.addnext(element := self._writer.element(part))
        self._written[part.mark] = fingerprint_in(element, self._document)
        self.tally["added"] += 1
        self._has_renumbered |= isinstance(part.piece, Caption)
        return element

    def _end_of_section(self, element: Element) -> Element:
        """So that a new heading does not come between a section and what people have added to it."""
        for following in element.itersiblings():
            if following.tag not in (P, TABLE, _END) or self._is_heading(following):
                break
            element = following
        return element

    def _is_heading(self, element: Element) -> bool:
        style = element.find(f"{qn('w:pPr')}/{qn('w:pStyle')}")
        headings = (self._writer.style_ids[f"Heading {level}"] for level in (1, 2, 3))
        return style is not None and style.get(qn("w:val")) in headings

    def _refresh(self, part: Part) -> Element | None:
        element, is_as_written = self._find(part.mark)
        piece = part.piece
        if element is None:
            return None
        fresh = fingerprint_for(piece)
        if fingerprint_in(element, self._document) != fresh:
            if not is_as_written:
                if not (isinstance(piece, Text) and piece.level):  # a heading has no figures
                    self.edited[part.mark] = self._named(element, piece)
                return element
            if isinstance(piece, Table):
                element = elements.refresh_table(element, self._writer.unmarked(piece))
            elif isinstance(piece, Picture):
                elements.refresh_picture(element, self._writer.unmarked(piece), self._document)
            elif isinstance(piece, Text | Caption):
                set_paragraph(element, elements.words_of(piece))
            self.tally["refreshed"] += 1
        self._written[part.mark] = fresh
        return element

    def value(self, mark: str, text: str | None) -> None:
        """A few words within a sentence. None if the run no longer has them."""
        if not (nodes := self.spans.get(mark, Span([])).nodes):
            return
        now = fingerprint_of(text_of(nodes))
        where = f"{_quoted(text_of(nodes))} in {self._named(paragraph_of(nodes[0]))}"
        if text is None:
            self.out_of_date[mark] = where
        elif now == (fresh := fingerprint_of(writable(text))):
            self._written[mark] = fresh
        elif now != self._written.get(mark) or any(each.tag != TEXT for each in nodes):
            self.edited[mark] = where
        else:
            set_text(nodes, writable(text))
            self._written[mark] = fresh
            self.tally["refreshed"] += 1

    def retire(self, marks: Sequence[str], may_remove: bool) -> None:
        """Parts that the run no longer gives. One that has been edited or commented on is only listed."""
        for mark in reversed(marks):
            element, is_as_written = self._find(mark)
            if element is None:
                continue
            if self._is_heading(element) and self._end_of_section(element) is not element:
                self.placed[mark] = element  # people's text stands under it
            elif may_remove and is_as_written and not elements.has_users_anchors(element):
                elements.remove(element, self._document)
                del self._written[mark]
                self.tally["removed"] += 1
                self._has_renumbered = True
            else:
                self.placed[mark], self.out_of_date[mark] = element, self._named(element)

    def renumber(self) -> None:
        """As the word processor would, once a table or figure has come or gone."""
        numbers: Counter[str] = Counter()
        for kind, shown in _numbers_in(self._document.element.body) if self._has_renumbered else ():
            numbers[kind] += 1
            if text_of(shown).isdecimal():
                set_text(shown, str(numbers[kind]))


def _numbers_in(body: Element) -> Iterator[tuple[str, list[Element]]]:
    for paragraph in body.iter(P):
        codes = [each.text or "" for each in paragraph.iter(qn("w:instrText"))]
        codes += [each.get(qn("w:instr")) for each in paragraph.iter(qn("w:fldSimple"))]
        if found := re.fullmatch(r"\s*SEQ (Table|Figure)(\s+\\\* ARABIC)?\s*", "".join(codes)):
            own = text_nodes(paragraph)
            yield found[1], [each for each in paragraph.iter(TEXT) if each not in own]
