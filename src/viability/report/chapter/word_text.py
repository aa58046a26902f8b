"""Reading and changing a Word document's text in place, so that its comments, notes and formatting stay."""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import takewhile
from typing import Any

from docx.document import Document
from docx.opc.oxml import serialize_part_xml
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import qn

Element = Any
P, RUN, TEXT, TABLE = map(qn, ("w:p", "w:r", "w:t", "w:tbl"))
_BREAK, _FIELD, _SIMPLE_FIELD = map(qn, ("w:br", "w:fldChar", "w:fldSimple"))
_TRACKED = tuple(map(qn, ("w:ins", "w:del", "w:moveFrom", "w:moveTo")))
_WORD = re.compile(r"\s+|[\w,.%]*\w%?|.", re.DOTALL)


@dataclass
class Story:
    """The body, a header or footer, or the footnotes or endnotes."""

    part: Any
    root: Element

    def keep(self) -> None:
        """python-docx holds notes only as bytes."""
        if not hasattr(self.part, "element"):
            self.part._blob = serialize_part_xml(self.root)


def stories_of(document: Document) -> list[Story]:
    stories = [Story(document.part, document.element.body)]
    for relation in document.part.rels.values():
        if relation.reltype.rpartition("/")[2] in ("header", "footer", "footnotes", "endnotes"):
            part: Any = relation.target_part
            if all(part is not each.part for each in stories):
                stories.append(Story(part, part.element if hasattr(part, "element") else parse_xml(part.blob)))
    return stories


def paragraph_of(element: Element) -> Element | None:
    return next(element.iterancestors(P), None)


def paragraphs_in(root: Element) -> dict[Element, list[Element]]:
    """Each paragraph, with the nodes of its own text: not a field's result, such as a number or a table of contents."""
    found: dict[Element, list[Element]] = {}
    depth = 0
    for node in root.iter(P, TEXT, _FIELD):
        if node.tag == P:
            found[node] = []
        elif node.tag == _FIELD:
            depth = max(depth + {"begin": 1, "end": -1}.get(node.get(qn("w:fldCharType")), 0), 0)
        elif not depth and next(node.iterancestors(_SIMPLE_FIELD), None) is None:
            found.setdefault(paragraph_of(node), []).append(node)
    return found


def text_nodes(element: Element) -> list[Element]:
    return [node for nodes in paragraphs_in(element).values() for node in nodes]


def text_of(nodes: Sequence[Element]) -> str:
    return "".join(node.text or "" for node in nodes)


def has_tracked_changes(element: Element) -> bool:
    """A tracked paragraph mark is not one: that is how a paragraph comes to be added after it."""
    return any(each.getparent().tag != qn("w:rPr") for each in element.iter(*_TRACKED))


def _put(node: Element, text: str) -> None:
    node.text = text
    node.set(qn("xml:space"), "preserve")


def _splice(nodes: Sequence[Element], start: int, end: int, new: str) -> tuple[Element, int]:
    """Gives the node that took the new text, and the place in it."""
    at, taker = 0, None
    for node in nodes:
        text = node.text or ""
        first, last = (min(max(each - at, 0), len(text)) for each in (start, end))
        at += len(text)
        is_taker = taker is None and (start < at or node is nodes[-1])
        if is_taker or first < last:
            _put(node, text[:first] + (new if is_taker else "") + text[last:])
        taker = (node, first) if is_taker else taker
    assert taker
    return taker


def set_text(nodes: Sequence[Element], new: str) -> None:
    """Only the words that differ are replaced, so a comment stays on the words that it was made on."""
    old, words = _WORD.findall(text_of(nodes)), _WORD.findall(new)
    # The start that they share is set aside, or new words could be matched into a bold lead.
    shared = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(old, words, strict=False))))
    for kind, *places in reversed(SequenceMatcher(None, old[shared:], words[shared:], False).get_opcodes()):
        first, last, start, end = (shared + each for each in places)
        if kind != "equal":
            _splice(nodes, len("".join(old[:first])), len("".join(old[:last])), "".join(words[start:end]))


def set_paragraph(paragraph: Element, new: str) -> None:
    for line_break in [each for each in paragraph.iter(_BREAK) if each.get(qn("w:type")) in (None, "textWrapping")]:
        _put(node := OxmlElement("w:t"), "\n")
        line_break.getparent().replace(line_break, node)
    set_text(nodes := text_nodes(paragraph), new)
    for node in nodes:
        first, *others = (node.text or "").split("\n")
        for line in reversed(others):
            _put(node, first)
            _put(rest := OxmlElement("w:t"), line)
            node.addnext(rest)
            node.addnext(OxmlElement("w:br"))


def own_run(nodes: Sequence[Element], start: int, end: int, new: str) -> Element:
    """Puts a run of its own, formatted like the text there, in place of some of a paragraph's text."""
    node, place = _splice(nodes, start, end, "")
    run, text = node.getparent(), node.text
    middle, tail = OxmlElement("w:r"), OxmlElement("w:r")
    for each, words in ((middle, new), (tail, text[place:])):
        each.extend(map(deepcopy, run.findall(qn("w:rPr"))))
        each.append(own := OxmlElement("w:t"))
        _put(own, words)
    tail.extend(list(node.itersiblings()))
    _put(node, text[:place])
    run.addnext(tail)
    run.addnext(middle)
    return middle


def sentences_in(text: str) -> Iterator[str]:
    return filter(None, re.split(r"(?<=[.!?])\s+(?=[A-Z\"'(])", " ".join(text.split())))
