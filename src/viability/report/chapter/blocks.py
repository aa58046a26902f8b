"""What a chapter is made of, apart from any file format. All text is plain."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from viability._base.text import DIRECTION_CONTROLS

_UNWRITABLE = re.compile(f"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff{DIRECTION_CONTROLS}]")
_LEVELS = {f"Heading {level}": level for level in (1, 2, 3)}


def writable(text: str) -> str:
    """With an escape in place of each character that XML forbids, or that would reverse the text."""
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))


@dataclass(frozen=True)
class Text:
    text: str
    style: str = "Body Text"
    lead: str = ""
    """Words in bold before it."""
    name: str = ""
    """What tells it from the rest of its section in every run, if its lead does not."""

    @property
    def level(self) -> int:
        """0 unless it is a heading."""
        return _LEVELS.get(self.style, 0)


def heading(text: str, level: int, name: str = "") -> Text:
    return Text(text, f"Heading {level}", name=name or text)


def bullet(text: str, lead: str = "", name: str = "") -> Text:
    return Text(text, "List Bullet", lead, name)


@dataclass(frozen=True)
class Caption:
    kind: str
    """Table or Figure, which are numbered apart."""
    text: str


@dataclass(frozen=True)
class Contents:
    """A table of contents, which the word processor keeps up."""


@dataclass(frozen=True)
class Column:
    title: str
    width: float = 1
    """Relative to the others'."""
    is_number: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    note: str = ""
    name: str = ""
    """What tells it from the rest of its section in every run, if its caption does not."""


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    alt_text: str
    draw: Callable[[], bytes]
    """Gives a PNG."""


Block = Text | Table | Picture | Contents
