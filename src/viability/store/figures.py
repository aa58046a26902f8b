"""Whether two sentences could be one sentence, with figures that were rounded either way from an edge."""

import re
from decimal import Decimal

# A number that is part of a name, such as rule_100 or e0.2, is not a figure.
_FIGURE = re.compile(r"(?<![\w.])([+-]?\d+(?:,\d{3})*(?:\.\d+)?%?)(?!\w)")
_YEAR_OR_TALLY = re.compile(r"\d{1,2}|\d{4}")


def _are_neighbours(old: str, new: str) -> bool:
    if old.endswith("%") != new.endswith("%") or all(map(_YEAR_OR_TALLY.fullmatch, (old, new))):
        return False
    first, second = (Decimal(text.replace(",", "").rstrip("%")) for text in (old, new))
    decimals = max(len(text.rstrip("%").partition(".")[2]) for text in (old, new))
    return abs(first - second).scaleb(decimals) <= 1


def differ_in_last_digits(old: str, new: str) -> bool:
    """The words, years and tallies are the same, and no figure has moved by more than 1 in its last digit.

    >>> differ_in_last_digits("down 12% to 1,204 fish", "down 13% to 1,204 fish")
    True
    >>> differ_in_last_digits("3 counts since 2014", "3 counts since 2015")
    False
    """
    before, after = _FIGURE.split(old), _FIGURE.split(new)
    return before[::2] == after[::2] and all(
        first == second or _are_neighbours(first, second)
        for first, second in zip(before[1::2], after[1::2], strict=True)
    )
