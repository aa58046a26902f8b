"""Which tidy column a header names."""

import tomllib
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from viability._base.resources import SCHEMAS
from viability.intake.layouts.vocabulary import words_of


class Alias(NamedTuple):
    column: str
    rank: int
    """Of several headers for one column, the lowest is used."""

    @property
    def is_fallback(self) -> bool:
        return self.rank > 0


def alias_of(header: str) -> Alias | None:
    in_full = _aliases().get("".join(words_of(header)))
    is_aside = in_full and in_full.column in ("catch", "recruits") and header.isalpha()
    return _aliases().get(header_key(header)) or (Alias(in_full.column, 2) if in_full and is_aside else None)


def resembles(header: str) -> str | None:
    """The tidy column of which this header may be a misspelling."""
    close = get_close_matches(header_key(header), [key for key, alias in _aliases().items() if alias.rank < 2], 1, 0.8)
    return _aliases()[close[0]].column if close and not alias_of(header) else None


def header_key(header: str) -> str:
    # "Count %" is not a count, and "Age 3+" is not one age.
    return "".join(letter for letter in header.casefold() if letter.isalnum() or letter in "%+")


@cache
def _aliases() -> dict[str, Alias]:
    columns = tomllib.loads((SCHEMAS / "column_aliases.toml").read_text(encoding="utf-8"))
    return {
        header_key(header): Alias(column, ("names", "fallbacks", "last_resorts").index(kind))
        for column, kinds in columns.items()
        for kind, headers in kinds.items()
        for header in headers
    }


def tidy_columns() -> list[str]:
    return list(dict.fromkeys(alias.column for alias in _aliases().values()))
