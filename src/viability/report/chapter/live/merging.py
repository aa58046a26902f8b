"""Fresh parts merged into an edited document. What people have edited or deleted stays as they left it."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from docx.oxml import OxmlElement
from docx.oxml.ns import qn

from viability.report.chapter.blocks import Caption, Picture, Table, Text, writable
from viability.report.chapter.document import Writer
from viability.report.chapter.live import elements
from viability.report.chapter.live.elements import fingerprint_for, fingerprint_in, fingerprint_of
from viability.report.chapter.parts import MARK, MARK_LENGTH, Part, Piece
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
_CONTENTS = "A heading has come or gone, so update the table of contents."
_RENUMBERED = "Tables or figures have new numbers, so update the fields, and check any number that you typed."


@dataclass
class Span:
    """What lies within a bookmark."""

    paragraphs: list[Element]
    """Typing at either end of a part can stretch its bookmark over more."""
    nodes: list[Element] = field(default_factory=list)
    has_picture: bool = False


def spans_in(stories: Sequence[Story]) -> dict[str, list[Span]]:
    """By mark. LibreOffice gives a copy the same name with more after it."""
    spans: dict[str, list[Span]] = {}
    for story in stories:
        opened: dict[str, Span] = {}
        for node in story.root.iter(_START, _END, P, TEXT, qn("w:delText"), qn("a:blip")):
            if node.tag == _START and node.get(_NAME).startswith(MARK):
                within = paragraph_of(node)
                opened[node.get(_ID)] = Span([] if within is None else [within])
                spans.setdefault(node.get(_NAME)[:MARK_LENGTH], []).append(opened[node.get(_ID)])
            elif node.tag == _END:
                opened.pop(node.get(_ID), None)
            for span in opened.values():
                span.paragraphs += [node] if node.tag == P else []
                span.nodes += [node] if node.tag in (TEXT, qn("w:delText")) else []
                span.has_picture |= node.tag == qn("a:blip")
    return spans


def _is_marked(element: Element) -> bool:
    return any(each.get(_NAME).startswith(MARK) for each in element.iter(_START))


def _has_content(element: Element) -> bool:
    return next(element.iter(TEXT, qn("a:blip")), None) is not None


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
        self.edited_headings: set[str] = set()
        """They have no figures, so they are not listed."""
        self.remarks: dict[str, None] = {}
        """What the authors must see to."""
        self._has_renumbered = False

    @cached_property
    def _unmarked(self) -> dict[str, Element]:
        """By fingerprint. Cutting and pasting can lose a part's bookmark."""
        body = self._document.element.body
        found = (each for each in body.iterchildren(P, TABLE) if not _is_marked(each) and _has_content(each))
        return {fingerprint_in(each, self._document): each for each in found}

    def _find(self, mark: str) -> tuple[Element | None, bool]:
        """Its paragraph or table, and whether that is as it was written."""
        edited = None
        for span in self.spans.get(mark, ()):
            tables = [table for each in span.paragraphs[:1] for table in each.iterancestors(TABLE)][:1]
            for element in (*tables, *span.paragraphs):
                if fingerprint_in(element, self._document) == self._written.get(mark):
                    return element, True
            if edited is None and (span.nodes or span.has_picture or tables):  # or only its bookmark was left behind
                edited = (*tables, *span.paragraphs)[0]
        if mark not in self.spans and (element := self._unmarked.pop(self._written.get(mark, ""), None)) is not None:
            self.spans[mark] = [Span([next(self._writer.marked(element, mark).iter(P))], text_nodes(element))]
            return element, True
        return edited, False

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
        found = {each.mark: self._find(each.mark) for each in parts if each.mark in self._written}
        # A section lives on, though its heading was retyped, while any of its parts does.
        firsts = {each.section: own for each in reversed(parts) if (own := found.get(each.mark, [None])[0]) is not None}
        begun: set[str] = set()
        for part in parts:
            if part.mark in found:
                element = self._refresh(part, *found[part.mark], after)
            elif after is None or not (not part.section or part.section in self.placed or part.section in firsts):
                element, self._written[part.mark] = None, ""  # what it belongs to was deleted, and so is it
            else:
                is_first = part.section in firsts and part.section not in (*self.placed, *begun, "")
                element = self._add(part, firsts[part.section].getprevious() if is_first else after)
            if element is not None:
                after = self.placed[part.mark] = element
                begun.add(part.section)

    def _add(self, part: Part, after: Element) -> Element:
        if isinstance(part.piece, Text) and part.piece.level:
            after, self.remarks[_CONTENTS] = self._end_of_section(after), None
        after.addnext(element := self._writer.element(part))
        if element.tag == TABLE and element.getnext() is None:  # a cell must end in a paragraph
            element.addnext(OxmlElement("w:p"))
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

    def _refresh(
        self, part: Part, element: Element | None, is_as_written: bool, before: Element | None
    ) -> Element | None:
        piece = part.piece
        if element is None and isinstance(piece, Table) and before is not None:
            # Retyping its first cell takes a table's bookmark, but it still stands under its caption.
            following = next(before.itersiblings(P, TABLE), None)
            element = (
                following if following is not None and following.tag == TABLE and not _is_marked(following) else None
            )
        if element is None:
            return None
        fresh = fingerprint_for(piece)
        if fingerprint_in(element, self._document) == fresh:
            self._written[part.mark] = fresh
        elif is_as_written and (rewritten := self._rewrite(element, piece)) is not None:
            element, self._written[part.mark] = rewritten, fresh
            self.tally["refreshed"] += 1
        elif isinstance(piece, Text) and piece.level:
            self.edited_headings.add(part.mark)
        else:
            self.edited[part.mark] = self._named(element, piece)
        return element

    def _rewrite(self, element: Element, piece: Piece) -> Element | None:
        if isinstance(piece, Table):
            if not (refreshed := elements.refresh_table(element, self._writer.unmarked(piece))):
                return None
            for name in refreshed.orphaned:
                where = self._named(element, piece)
                self.remarks[
                    f"The row for {name} has gone from {where}. Its comment or note is now on the first cell."
                ] = None
            return refreshed.table
        if isinstance(piece, Picture):
            elements.refresh_picture(element, self._writer.unmarked(piece), self._document)
        elif isinstance(piece, Text | Caption):
            set_paragraph(element, elements.words_of(piece))
        return element

    def value(self, mark: str, text: str | None) -> None:
        """A few words within a sentence, and any copies of them. None if the run no longer has them."""
        written = self._written.get(mark)
        for nodes in (span.nodes for span in self.spans.get(mark, ()) if span.nodes):
            now = fingerprint_of(text_of(nodes))
            where = f"{_quoted(text_of(nodes))} in {self._named(paragraph_of(nodes[0]))}"
            if text is None:
                self.out_of_date[mark] = where
            elif now == (fresh := fingerprint_of(writable(text))):
                self._written[mark] = fresh
            elif now != written or any(each.tag != TEXT for each in nodes):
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
            elif (
                may_remove
                and is_as_written
                and elements.can_be_removed(element, has_our_picture=not text_of(text_nodes(element)))
            ):
                self.remarks |= {_CONTENTS: None} if self._is_heading(element) else {}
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
            if text_of(shown).isdecimal() and int(text_of(shown)) != numbers[kind]:
                set_text(shown, str(numbers[kind]))
                self.remarks[_RENUMBERED] = None


def _numbers_in(body: Element) -> Iterator[tuple[str, list[Element]]]:
    for paragraph in body.iter(P):
        codes = [each.text or "" for each in paragraph.iter(qn("w:instrText"))]
        codes += [each.get(qn("w:instr")) for each in paragraph.iter(qn("w:fldSimple"))]
        if found := re.fullmatch(r"\s*SEQ (Table|Figure)(\s+\\\* ARABIC)?\s*", "".join(codes)):
            own = text_nodes(paragraph)
            yield found[1], [each for each in paragraph.iter(TEXT) if each not in own]
