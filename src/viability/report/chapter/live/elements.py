"""One generated element in an edited document: what it now says, and how it is refreshed where it stands."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from copy import deepcopy
from typing import Any, NamedTuple

from docx.document import Document
from docx.oxml.ns import qn

from viability.report.chapter.blocks import Caption, Picture, Table, Text, writable
from viability.report.chapter.parts import MARK, Piece
from viability.report.chapter.word_text import (
    RUN,
    TABLE,
    Element,
    P,
    has_tracked_changes,
    set_paragraph,
    text_nodes,
    text_of,
)

_ROW, _CELL, _IMAGE, _EMBED = map(qn, ("w:tr", "w:tc", "a:blip", "r:embed"))
_RANGES = tuple(map(qn, ("w:commentRangeStart", "w:commentRangeEnd", "w:bookmarkStart", "w:bookmarkEnd")))
_OBJECTS = tuple(map(qn, ("w:pict", "w:object", "w:txbxContent", "m:oMath", "w:sectPr", "w:del", "w:hyperlink")))
_REFERENCES = tuple(map(qn, ("w:commentReference", "w:footnoteReference", "w:endnoteReference")))


def fingerprint_of(*texts: str | bytes) -> str:
    """Spacing is left out, as word processors store it in different ways."""
    plain = (each if isinstance(each, bytes) else "".join(each.split()).encode() for each in texts)
    return hashlib.sha256(b"\0".join(plain)).hexdigest()[:16]


def words_of(piece: Text | Caption) -> str:
    """Without a caption's number."""
    return writable(f"{piece.kind} . {piece.text}" if isinstance(piece, Caption) else piece.lead + piece.text)


def _cells(table: Element) -> list[list[Element]]:
    return [list(row.iter(_CELL)) for row in table.iter(_ROW)]


def fingerprint_in(element: Element, document: Document) -> str:
    """Of what it says. Formatting, comments and notes are no edits, since they outlive an update."""
    if has_tracked_changes(element):
        return "tracked"
    if element.tag == TABLE:
        return fingerprint_of(*(text_of(text_nodes(cell)) for row in _cells(element) for cell in row))
    related = document.part.related_parts
    images = (related[each.get(_EMBED)].blob for each in element.iter(_IMAGE) if each.get(_EMBED) in related)
    return fingerprint_of(text_of(text_nodes(element)), *images)


def fingerprint_for(piece: Piece) -> str:
    if isinstance(piece, Table):
        cells = (cell for row in ([each.title for each in piece.columns], *piece.rows) for cell in row)
        return fingerprint_of(*map(writable, cells))
    if isinstance(piece, Picture):
        return fingerprint_of("", piece.draw())
    assert isinstance(piece, Text | Caption)
    return fingerprint_of(words_of(piece))


def anchors_in(element: Element) -> Iterator[Element]:
    """What ties comments, notes and cross-references to it."""
    for each in list(element.iter(*_RANGES, *_REFERENCES)):
        yield next(each.iterancestors(RUN)) if each.tag in _REFERENCES else each


def has_users_anchors(element: Element) -> bool:
    names = (each.get(qn("w:name")) for each in element.iter(qn("w:bookmarkStart")))
    return next(element.iter(*_REFERENCES, *_RANGES[:2]), None) is not None or any(
        not name.startswith((MARK, "_Toc", "_GoBack", "__RefHeading")) for name in names
    )


def holds_more_than_text(element: Element, has_our_picture: bool = False) -> bool:
    """Whatever people can put in a paragraph that its fingerprint does not see, apart from comments and notes."""
    fields = [each.text or "" for each in element.iter(qn("w:instrText"))]
    fields += [each.get(qn("w:instr")) for each in element.iter(qn("w:fldSimple"))]
    return (
        next(element.iter(*_OBJECTS), None) is not None
        or sum(1 for _ in element.iter(qn("w:drawing"))) > has_our_picture
        or any(each.get(qn("w:type")) in ("page", "column") for each in element.iter(qn("w:br")))
        or bool(fields and not re.fullmatch(r"\s*SEQ \w+[\s\\*A-Z]*", "".join(fields)))
    )


def is_enclosed(element: Element) -> bool:
    return next(element.iterancestors(_CELL, qn("w:txbxContent")), None) is not None


def can_be_removed(element: Element, has_our_picture: bool = False) -> bool:
    """With nothing of people's lost, and no cell or text box left without its paragraph."""
    return not (has_users_anchors(element) or holds_more_than_text(element, has_our_picture) or is_enclosed(element))


def _carry_anchors(old: Element, new: Element) -> None:
    paragraph = next(new.iter(P))
    for anchor in anchors_in(old):
        for text in text_nodes(anchor) if anchor.tag == RUN else ():
            anchor.remove(text)
        paragraph.append(anchor)


def _by_name(rows: list[list[Element]]) -> dict[tuple[str, int], list[Element]]:
    seen: Counter[str] = Counter()
    named = {}
    for cells in rows:
        seen[name := text_of(text_nodes(cells[0]))] += 1
        named[name, seen[name]] = cells
    return named


def _can_take_text(cell: Element) -> bool:
    return len(list(cell.iter(P))) == 1 and bool(text_nodes(cell))


class Refreshed(NamedTuple):
    table: Element
    """The one that is now in the document."""
    orphaned: list[str]
    """The rows that have gone and had a comment or note, which is now on the first cell."""


def refresh_table(old: Element, new: Element) -> Refreshed | None:
    """A row keeps its comments and formatting wherever it moves. None if something of people's would be lost."""
    (old_head, *old_body), (new_head, *new_body) = _cells(old), _cells(new)
    then, now = _by_name(old_body), _by_name(new_body)
    pairs = [(old_head, new_head), *((then.get(name), cells) for name, cells in now.items())]
    is_alike = all(len(row) == len(new_head) and all(map(_can_take_text, row)) for row in (old_head, *old_body))
    gone = {name: cells[0].getparent() for name, cells in then.items() if name not in now}
    if any(map(holds_more_than_text, gone.values() if is_alike else [old])):
        return None
    orphaned = [name for (name, _), row in gone.items() if has_users_anchors(row)]
    for row in gone.values():
        _carry_anchors(row, old_head[0])
        row.getparent().remove(row)
    if not is_alike:
        for before, after in pairs:
            if before:
                _carry_anchors(before[0].getparent(), after[0])
        old.getparent().replace(old, new)
        return Refreshed(new, orphaned)
    for before, after in pairs:
        for cell, fresh in zip(before or (), after, strict=False):
            set_paragraph(next(cell.iter(P)), text_of(text_nodes(fresh)))
        old.append(before[0].getparent() if before else deepcopy(after[0].getparent()))
    for caption in old.iter(qn("w:tblCaption")):
        caption.set(qn("w:val"), next(new.iter(qn("w:tblCaption"))).get(qn("w:val")))
    return Refreshed(old, orphaned)


def refresh_picture(old: Element, new: Element, document: Document) -> None:
    """It keeps the width that it has been given."""
    image, fresh = (next(each.iter(_IMAGE)) for each in (old, new))
    was = image.get(_EMBED)
    image.set(_EMBED, fresh.get(_EMBED))
    next(old.iter(qn("wp:docPr"))).set("descr", next(new.iter(qn("wp:docPr"))).get("descr"))
    size = next(new.iter(qn("wp:extent")))
    for extent in (each for each in old.iter(qn("wp:extent"), qn("a:ext")) if each.get("cx")):
        extent.set("cy", str(int(extent.get("cx")) * int(size.get("cy")) // int(size.get("cx"))))
    _drop_if_unused(document, was)


def remove(element: Element, document: Document) -> None:
    images = [each.get(_EMBED) for each in element.iter(_IMAGE)]
    for edge in list(element.iter(*_RANGES[2:])):  # a bookmark may end in the next paragraph
        for other in list(document.element.body.iter(*_RANGES[2:])):
            if other.get(qn("w:id")) == edge.get(qn("w:id")) and other.getparent() is not None:
                other.getparent().remove(other)
    element.getparent().remove(element)
    for each in images:
        _drop_if_unused(document, each)


def _drop_if_unused(document: Document, relation: str) -> None:
    root: Any = document.element
    if relation not in root.xpath("//@r:embed | //@r:id"):
        del document.part.rels[relation]
