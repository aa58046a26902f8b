"""Blocks as the paragraphs, tables and pictures of a document, each with a key that is the same in every run."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from viability.report.chapter.blocks import Block, Caption, Contents, Picture, Table, Text

MARK = "_via_"
"""Word hides a bookmark whose name starts with an underscore. LibreOffice keeps them, and drops a control's tag."""
MARK_LENGTH = len(MARK) + 16
NO_VALUE = "n/a"
UNCOVERED = "uncovered"
"""The name of the paragraph that lists what the sign-off does not cover."""
Piece = Block | Caption


@dataclass(frozen=True)
class Part:
    mark: str
    """Its bookmark's name."""
    piece: Piece
    section: str = ""
    """The mark of the heading that it stands under, or of the table that it is the note of."""

    @property
    def is_uncovered(self) -> bool:
        return isinstance(self.piece, Text) and self.piece.name == UNCOVERED


def mark_of(*key: object) -> str:
    return (MARK + hashlib.sha256(ascii(key).encode()).hexdigest())[:MARK_LENGTH]


def pieces_of(block: Block) -> Iterator[tuple[str, Piece]]:
    if isinstance(block, Table):
        # A screen reader cannot tell a blank cell from one that it has missed.
        has_blanks = not all(cell for row in block.rows for cell in row)
        note = f"{block.note} {NO_VALUE}: not known, or does not apply.".strip() if has_blanks else block.note
        yield "caption", Caption("Table", block.caption)
        yield "table", replace(block, rows=[[cell or NO_VALUE for cell in row] for row in block.rows])
        yield from [("note", Text(note, "Table Note"))] if note else ()
    elif isinstance(block, Picture):
        yield from (("picture", block), ("caption", Caption("Figure", block.caption)))
    else:
        yield "text", block


def _name(block: Block) -> str:
    if isinstance(block, Contents):
        return ""
    return block.name or (block.lead or block.style if isinstance(block, Text) else block.caption)


def parts_from(blocks: Iterable[Block], root: str = "") -> list[Part]:
    """``root`` keeps apart the parts of different placeholders, which are known by their order alone."""
    headings: list[tuple[int, str]] = []
    seen: Counter[tuple[str, ...]] = Counter()
    parts: list[Part] = []
    for block in blocks:
        level = block.level if isinstance(block, Text) else 0
        headings = [each for each in headings if not level or each[0] < level]
        section = headings[-1][1] if headings else ""
        seen[key := (root, section, type(block).__name__, "" if root else _name(block))] += 1
        for role, piece in pieces_of(block):
            parts.append(Part(mark_of(*key, seen[key], role), piece, parts[-1].mark if role == "note" else section))
        headings += [(level, parts[-1].mark)] if level else []
    return parts
