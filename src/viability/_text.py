"""Numbers and users' text, as people read them."""

import re

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor or break a line."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet opening a CSV file will not take for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(probability: float) -> str:
    """Never 0% or 100%, which would claim certainty."""
    return "<1%" if probability < 0.005 else ">99%" if probability >= 0.995 else f"{probability:.0%}"


def fish(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.3g}"


def stock_label(stock: str, run_timing: str) -> str:
    return f"{stock} ({run_timing})" if run_timing else stock
