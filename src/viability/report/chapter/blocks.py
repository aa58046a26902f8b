"""What a chapter is made of, apart from any file format. All text is plain."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from viability._base.text import DIRECTION_CONTROLS

_UNWRITABLE = re.compile(f"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff{DIRECTION_CONTROLS}]")


def writable(text: str) -> str:
    """With an escape in place of each character that XML forbids, or that would reverse the text."""
    return _UNWRITABLE.sub(lambda found: ascii(found[0])[1:-1], text.replace("\r\n", "\n"))


@dataclass(frozen=True)
class Text:
    text: str
    style: str = "Body Text"
    lead: str = ""
    """Words in bold before it."""


def heading(text: str, level: int) -> Text:
    return Text(text, f"Heading {level}")


def bullet(text: str, lead: str = "") -> Text:
    return Text(text, "List Bullet", lead)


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
    rows: Sequence[Sequence[str] | str]
    """Text alone is a band across the table, over the rows of a group."""
    note: str = ""


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    alt_text: str
    draw: Callable[[], bytes]
    """Gives a PNG."""


Block = Text | Table | Picture
