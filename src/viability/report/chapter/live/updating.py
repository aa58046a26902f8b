"""One update of an edited document: its chapter's parts, its placeholders, and what is left for its authors."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from docx.document import Document
from docx.oxml.ns import qn

from viability._base.errors import ViabilityError
from viability._base.text import counted, in_series
from viability.report.chapter.blocks import Block, Contents, Picture, writable
from viability.report.chapter.contents import Chapter
from viability.report.chapter.document import FOOTER_MARKS, Writer
from viability.report.chapter.live import elements
from viability.report.chapter.live.merging import Merge, spans_in
from viability.report.chapter.live.placeholders import PLACEHOLDER, blocks_for, is_block, is_sign_off, value_of
from viability.report.chapter.live.record import Record
from viability.report.chapter.live.stale import Finder
from viability.report.chapter.methods import footer_words
from viability.report.chapter.parts import Part, mark_of, parts_from
from viability.report.chapter.template import add_styles
from viability.report.chapter.word_text import (
    Element,
    own_run,
    paragraphs_in,
    set_text,
    stories_of,
    text_of,
)
from viability.report.chapter.writing import blocks_of


@dataclass
class Outcome:
    changes: str = ""
    """Empty if nothing changed."""
    edited: list[str] = field(default_factory=list)
    out_of_date: list[str] = field(default_factory=list)
    stale: list[tuple[str, str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def _live(blocks: Sequence[Block], root: str = "") -> list[Part]:
    """A picture is drawn once, though it is both compared and written."""
    drawn_once = (replace(each, draw=cache(each.draw)) if isinstance(each, Picture) else each for each in blocks)
    return [each for each in parts_from(drawn_once, root) if not isinstance(each.piece, Contents)]


class Update:
    def __init__(self, document: Document, path: Path, record: Record, own: Chapter | None, whole: Chapter) -> None:
        """``own`` is what the document's chapter covers, if it has one, and ``whole`` the entire review."""
        self._path, self._record, self._own, self._whole = path, record, own, whole
        self._stories = stories_of(document)
        self._writer = Writer(document, add_styles(document, path))
        self._merge = Merge(self._writer, self._stories, record.written)

    def run(self, finder: Finder) -> Outcome:
        merge, record = self._merge, self._record
        parts = _live(list(blocks_of(self._own))) if self._own else []
        last = [each for each in _live(list(blocks_of(self._own, ["?"]))) if each.is_uncovered] if self._own else []
        merge.blocks(parts)
        kept = {each.mark for each in (*parts, *last)} | {*FOOTER_MARKS, *record.placeholders}
        self._refresh_footers()
        kept |= self._refresh_placeholders()
        merge.retire([mark for mark in record.written if mark not in kept], may_remove=True)
        self._take_up_placeholders()
        self._say_what_is_uncovered(parts, last)
        merge.renumber()
        for story in self._stories:
            story.keep()
        verbs = (verb for verb in ("refreshed", "added", "removed") if merge.tally[verb])
        changes = [f"{verb} {counted(merge.tally[verb], 'part')}" for verb in verbs]
        stale = [found for text in self._peoples_text() for found in finder.stale_in(*text)]
        return Outcome(
            in_series(changes),
            list(merge.edited.values()),
            list(merge.out_of_date.values()),
            stale,
            list(merge.remarks),
        )

    def _refresh_footers(self) -> None:
        """A new section gets a copy of the footer, which in Word has no bookmark."""
        words = footer_words(self._whole)
        for mark in FOOTER_MARKS:
            self._merge.value(mark, words)
        for story in (each for each in self._stories if each.root.tag == qn("w:ftr") and self._own):
            for nodes in paragraphs_in(story.root).values():
                found = re.fullmatch(r"(Run (\d+)(?:, draft)?)(\. Page )?", text := text_of(nodes))
                if found and found[2] in self._record.runs and found[1] != words:
                    set_text(nodes, words + text.removeprefix(found[1]))
                    self._merge.tally["refreshed"] += 1

    def _refresh_placeholders(self) -> set[str]:
        """Gives the marks of their tables and figures."""
        kept: set[str] = set()
        for root, typed in self._record.placeholders.items():
            if is_sign_off(typed):
                continue
            try:
                if is_block(typed):
                    self._merge.blocks(parts := _live(blocks_for(typed, self._whole), root))
                    kept |= {each.mark for each in parts}
                    self._record.parts_of_placeholders[root] = [each.mark for each in parts]
                else:
                    self._merge.value(root, value_of(typed, self._whole))
            except ViabilityError:  # this run no longer has what it names, and the listing says so
                own = self._record.parts_of_placeholders.get(root, [])
                if is_block(typed):
                    self._merge.retire(own, may_remove=False)
                else:
                    self._merge.value(root, None)
                kept |= set(own)
        return kept

    def _own_paragraphs(self) -> set[Element]:
        """Those of generated parts that are as they were written. A name in one may look like a placeholder."""
        merge = self._merge
        theirs = {*merge.edited, *merge.edited_headings}
        return {each for mark, part in merge.placed.items() if mark not in theirs for each in paragraphs_in(part)}

    def _peoples_nodes(self) -> Iterator[tuple[Element, list[Element], bool]]:
        """Each paragraph that people wrote or edited, its text outside live values, and whether it is in the body."""
        spans, ours = spans_in(self._stories), self._own_paragraphs()
        values = {
            node
            for mark in (*FOOTER_MARKS, *self._record.placeholders)
            for span in spans.get(mark, ())
            for node in span.nodes
        }
        for story in self._stories:
            for paragraph, nodes in paragraphs_in(story.root).items():
                if paragraph is not None and paragraph not in ours:
                    yield paragraph, [each for each in nodes if each not in values], story is self._stories[0]

    def _peoples_text(self) -> Iterator[tuple[str, str]]:
        """Each paragraph, with its table's row if it is in one, where a number's name would be."""
        edited = {
            each
            for mark in self._merge.edited
            if mark in self._merge.placed
            for each in paragraphs_in(self._merge.placed[mark])
        }
        for paragraph, nodes, _ in self._peoples_nodes():
            if paragraph not in edited:
                row = next(paragraph.iterancestors(qn("w:tr")), paragraph)
                yield text_of(nodes), " ".join(map(text_of, paragraphs_in(row).values()))

    def _take_up_placeholders(self) -> None:
        faults = []
        names = " ".join(f"{each['population']} {each['mpg']} {each['esu']}" for each in self._whole.populations)
        for paragraph, nodes, is_in_body in list(self._peoples_nodes()):
            for found in reversed(list(PLACEHOLDER.finditer(text := text_of(nodes)))):
                if found[0] in names:
                    continue
                root = mark_of("placeholder", len(self._record.placeholders), found[1])
                try:
                    if not is_block(found[1]):
                        value = writable(value_of(found[1], self._whole))
                        run = own_run(nodes, *found.span(), value)
                        self._writer.bookmark(root, run, run)
                        self._record.written[root] = elements.fingerprint_of(value)
                        self._merge.tally["added"] += 1
                    elif is_in_body and text.strip() == found[0] and not elements.is_enclosed(paragraph):
                        self._put_blocks(paragraph, nodes, root, found[1])
                    else:
                        raise ViabilityError("a table or figure needs a paragraph of its own, in the main text.")
                except ViabilityError as error:
                    faults.append(f"  In {found[0]}, {error}")
                self._record.placeholders[root] = found[1]
        if faults:
            opening = f"{self._path}: is left as it is, since {counted(len(faults), 'placeholder')} cannot be filled."
            raise ViabilityError("\n".join([opening, *faults]))

    def _put_blocks(self, paragraph: Element, nodes: Sequence[Element], root: str, typed: str) -> None:
        self._merge.blocks(parts := _live(blocks_for(typed, self._whole), root), paragraph)
        self._record.parts_of_placeholders[root] = [each.mark for each in parts]
        if elements.can_be_removed(paragraph):
            elements.remove(paragraph, self._writer.document)
        else:
            set_text(nodes, "")

    def _say_what_is_uncovered(self, parts: Sequence[Part], last: Sequence[Part]) -> None:
        merge = self._merge
        uncovered = [*merge.edited.values(), *merge.out_of_date.values()]
        if self._own and uncovered:
            fresh = [each for each in _live(list(blocks_of(self._own, uncovered))) if each.is_uncovered]
            before = [merge.placed[each.mark] for each in parts if each.mark in merge.placed]
            merge.blocks(fresh, before[-1] if before else None)
        else:
            merge.retire([each.mark for each in last if each.mark in self._record.written], may_remove=True)
        merge.spans = spans_in(self._stories)
        for root, typed in self._record.placeholders.items():
            if is_sign_off(typed):
                merge.value(root, value_of(typed, self._whole, uncovered))
