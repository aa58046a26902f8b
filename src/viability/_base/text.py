"""Numbers and users' text, as people read them."""

import re
import shlex
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from difflib import get_close_matches

from viability._base.flags import Trait, flags_in, flags_with

TERMINAL_WIDTH = 120
_PROSE_WIDTH = 110
DIRECTION_CONTROLS = "\u202a-\u202e\u2066-\u2069"
"""For a character class: embeddings, overrides and isolates, which can show the text after them backwards."""
_CONTROL = re.compile(rf"[\x00-\x1f\x7f-\x9f{DIRECTION_CONTROLS}]")
_FILLERS = "\u115f\u1160\u2800\u3164\uffa0\ufffc\U0001d159"
"""Letters and symbols that are drawn as nothing."""


def is_invisible(text: str) -> bool:
    """Whether it has only spaces, controls, formatting, fillers and marks with no letter to sit on."""
    return all(each in _FILLERS or unicodedata.category(each)[0] in "CMZ" for each in text)


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor, break a line or reverse it."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet opening a CSV file will not take for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def shell_word(text: object) -> str:
    """An argument for a suggested command. Double quotes are the only kind that every system's shell knows."""
    word, is_windows = str(text), sys.platform == "win32"
    if re.fullmatch(r"[\w./:+-]+", word.replace("\\", "/") if is_windows else word):
        return word
    if is_windows:
        return '"' + re.sub(r'(\\*)("|$)', lambda found: found[1] * 2 + found[2] * 2, word) + '"'
    return shlex.quote(word) if re.search(r'[$`"\\!]', word) else f'"{word}"'


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Sequence[object], most: int, separator: str = ", ") -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(map(str, items[:most])) + rest


def in_series(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A question about the nearest known name, with a space before it. Empty if none is near."""
    return "".join(f" Did you mean '{close}'?" for close in get_close_matches(name, known, 1))


def or_blank(write: Callable[[float], str], number: float | None) -> str:
    return "" if number is None else write(number)


def percent(probability: float) -> str:
    """Never 0% or 100%, which would claim certainty."""
    return "<1%" if probability <= 0.005 else ">99%" if probability >= 0.995 else f"{probability:.0%}"


def rough_risk(risk: float) -> str:
    """To five points above 10%, as steady as a simulated risk is. Never up onto 25%, where a concern begins."""
    rounded = round(risk * 20) / 20 if 0.1 < risk < 0.95 else risk
    return percent(min(risk, 0.24) if risk < 0.25 == rounded else rounded)


def fish(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.3g}"


def stock_label(stock: str, run_timing: str) -> str:
    return f"{stock} ({run_timing})" if run_timing else stock


def table_lines(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """The header, a rule and the rows, aligned. Nothing is cut short."""
    cells = [[_table_cell(value) for value in row] for row in (columns, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    is_number = [any(_is_number(row[i]) for row in rows) for i in range(len(columns))]
    cells.insert(1, ["-" * width for width in widths[:-1]] + ["-" * len(cells[0][-1])])
    return [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, is_number, strict=True)
        ).rstrip()
        for row in cells
    ]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _table_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return "" if value is None else printable(str(value))


def indented_table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    return [f"  {line}" for line in table_lines(columns, rows)]


def with_interval(value: float | None, low: float | None, high: float | None, digits: int = 2) -> str:
    return "" if value is None else f"{value:.{digits}f} ({low:.{digits}f}-{high:.{digits}f})"


def risk_with_interval(risk: float | None, low: float | None, high: float | None, flags: str = "") -> str:
    """Only the interval, where the point claims a certainty it lacks, as a fit without process variance does."""
    if risk is None:
        return ""
    ends = [percent(end) for end in (low, high) if end is not None]
    if flags_in(flags) & flags_with(Trait.NO_VARIANCE) or (ends == ["<1%", ">99%"] and percent(risk) in ends):
        if low is None or high is None:
            return "unknown"
        return percent(low) if percent(low) == percent(high) else f"anywhere from {percent(low)} to {percent(high)}"
    return percent(risk) if low is None or high is None else f"{percent(risk)} ({percent(low)} to {percent(high)})"


def hatchery_range(at_20: float | None, at_80: float | None) -> str:
    return "" if at_20 is None or at_80 is None else " to ".join(dict.fromkeys([f"{at_20:.2f}", f"{at_80:.2f}"]))


def roughly(count: float) -> str:
    """Two significant figures, which is all that a forecast has."""
    return "<0.01" if 0 < count < 0.01 else fish(float(f"{count:.2g}"))


def share_of(share: float) -> str:
    """Never rounded onto none or all."""
    return "<1%" if 0 < share < 0.01 else "99%" if 0.99 < share < 1 else f"{share:,.0%}"


def signed_change(change: float) -> str:
    if change >= 99:
        return f"x{roughly(1 + change)}"
    return f"{max(change, -0.999):+.1%}" if -1 < change < -0.99 else f"{change:+,.0%}"


def signed_range(low: float | None, high: float | None) -> str:
    return "" if low is None or high is None else f"{signed_change(low)} to {signed_change(high)}"


def change_with_interval(change: float, low: float | None, high: float | None) -> str:
    return signed_change(change) + (f" ({interval})" if (interval := signed_range(low, high)) else "")


def sentence(text: str | None) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}." if text else ""


def paragraph(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _PROSE_WIDTH, initial_indent=indent, subsequent_indent=2 * indent)


def wrapped(text: str, indent: int = 0) -> list[str]:
    margin = " " * indent
    return textwrap.wrap(
        printable(text), TERMINAL_WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
