"""A new chapter or brief as a Word document, with the record that lets it be updated."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from docx.document import Document
from docx.shared import Inches

from viability._base.rows import Row
from viability.report.chapter import brief, sections
from viability.report.chapter.blocks import Block, writable
from viability.report.chapter.contents import Chapter
from viability.report.chapter.document import FOOTER_MARKS, Writer, content_of, write_parts
from viability.report.chapter.live.elements import fingerprint_in, fingerprint_of
from viability.report.chapter.live.record import Record, keep_record
from viability.report.chapter.methods import footer_words
from viability.report.chapter.parts import parts_from
from viability.report.chapter.template import add_styles

_BRIEF_MARGIN = Inches(0.75)


def blocks_of(chapter: Chapter, uncovered: Sequence[str] = ()) -> Iterator[Block]:
    return (brief.blocks_of if chapter.is_brief else sections.blocks_of)(chapter, uncovered)


def new_document(document: Document, template: Path | None, chapter: Chapter, choice: Row) -> bytes:
    parts, footer, run = parts_from(blocks_of(chapter)), footer_words(chapter), chapter.review.run
    if chapter.is_brief and not template:
        document.sections[0].top_margin = document.sections[0].bottom_margin = _BRIEF_MARGIN
    placed = write_parts(Writer(document, add_styles(document, template)), parts, sections.title_of(chapter), footer)
    written = {mark: fingerprint_in(element, document) for mark, element in placed.items()}
    written |= dict.fromkeys(FOOTER_MARKS, fingerprint_of(writable(footer)))
    keep_record(document, Record({str(run["run_id"]): run["digest"]}, choice, written))
    return content_of(document)
