"""What a header, or a row's name, says that its numbers or labels are."""

import re
import tomllib
from difflib import get_close_matches
from enum import Enum, auto
from functools import cache, lru_cache
from typing import NamedTuple

from viability._base.resources import SCHEMAS
from viability.intake.headers.words import header_key, is_among, kinds_in, level_in, name_in, says, subject_of, words_of

_QUANTILES = {2.5, 5, 10, 90, 95, 97.5}
_SUMMARY = re.compile(r"(?i)\b(sum|summary|all|combined|overall|average|avg|(geo)?mean|median|goals?|targets?)\b")
_NOTE = re.compile(r"(?i)\b(notes?|comments?|remarks?|sources?|citation|references?|flags?|qualifier)\b")
# Flag Creek is no note, and All Saints Creek no total.
_PLACE = re.compile(r"(?i)\b(creek|ck|cr|river|lake|brook|fork|slough|bay|island|pond|marsh)\.?$")
# These are matched against a header's words, joined by spaces.
_AREA = r"(ha|hectares?|acres?|(sq|square) \w+|k?m( 2|²))"
_EFFORT = r"(k?m|mi|miles?|(kilo)?met(er|re)s?|h|hr|hours?|minute|day|night|trap|net|haul|tow|party|unit|effort)"
_INDEX = re.compile(
    r"\b(index|indices|density|densities|cpue|rel(ative)? abund\w*|(encounter|catch|sighting) rate)\b"
    rf"|\bper ([\d.]+ )*({_AREA}|{_EFFORT})\b"
    # A Bay Area or an Area 4 is a place.
    rf"|^((colony|total|occupied|range|habitat|nesting|breeding) )*(area( occupied| of occupancy)?( k?m)?|{_AREA})$"
    rf"|\b(area|cover|extent|in) {_AREA}$|\b(hectares|k?m( 2|²))$"
)
_LOG = re.compile(r"\b(log|ln|loge|logged|logarithms?|(log|ln)(n|counts?|abund\w*|spawners|index|density|cpue))\b")
# "Natural" alone is not among them: natural spawners are those that spawn in the river, wherever they were born.
_NATURAL = re.compile(
    r"\b(nosa(ij|ej)?|nat(ural)? ?(orig(in)?|born)|naturally produced"
    r"|wild ?(origin|born|spawners?|escapement|adults?|returns?|counts?|abundance|fish"
    r"|salmon|chinook|coho|chum|sockeye|pink|steelhead))\b"
)
_OTHERS_TOO = re.compile(r"\b(non|not|hosa(ij|ej)?|tsa(ij|ej)?)\b")


class Role(Enum):
    """Of a column of numbers, from the likeliest to be the count to the least."""

    COUNT = auto()
    TOTAL = auto()
    NAME = auto()
    PART = auto()
    OTHER = auto()
    SUMMARY = auto()
    EFFORT = auto()
    ERROR = auto()


class Alias(NamedTuple):
    column: str
    rank: int
    """Of several headers for one column, the lowest is used."""

    @property
    def is_fallback(self) -> bool:
        return self.rank > 0


class Header(NamedTuple):
    alias: Alias | None
    """The tidy column that it names outright."""
    role: Role
    """If it stands over numbers."""
    label: str | None
    """If it stands over labels: species, place, section, series or circumstance."""
    error: str | None
    is_quantity: bool
    is_another_quantity: bool
    is_summary: bool
    is_note: bool
    is_index: bool
    is_log: bool
    is_natural_origin: bool


@lru_cache(maxsize=20_000)
def classified(header: str) -> Header:
    """
    >>> [classified(each).is_index for each in ("Redd index", "fish/km", "Index Creek", "Area 4")]
    [True, True, False, False]
    >>> [classified(each).is_natural_origin for each in ("NOSAIJ", "Wild", "Natural spawners", "Wild River")]
    [True, True, False, False]
    """
    return Header(
        alias_of(header),
        _role_of(header),
        _label_kind(header),
        _error_kind(header),
        _is_quantity(header),
        _names_another_quantity(header),
        _is_summary(header),
        _is_note(header),
        _suggests_index(header),
        bool(_LOG.search(" ".join(words_of(header)))),
        _says_natural_origin(header),
    )


@lru_cache(maxsize=20_000)
def alias_of(header: str) -> Alias | None:
    in_full = _aliases().get("".join(words_of(header)))
    is_aside = in_full and in_full.column in ("catch", "recruits") and header.isalpha()
    return _aliases().get(header_key(header)) or (Alias(in_full.column, 2) if in_full and is_aside else None)


def resembles(header: str) -> str | None:
    """The tidy column of which this header may be a misspelling."""
    close = get_close_matches(header_key(header), [key for key, alias in _aliases().items() if alias.rank < 2], 1, 0.8)
    return _aliases()[close[0]].column if close and not alias_of(header) else None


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


def _error_kind(header: str) -> str | None:
    """The kind of error that the header may mean. "Lower Granite" is a limit only beside a count of Granite."""
    if len(header) == 1:
        return None
    kinds = [kind for kind in kinds_in("error") if kind != "error.filler" and says(header, kind)]
    if kinds:
        return kinds[0].removeprefix("error.")
    if (level := level_in(header)) in _QUANTILES and says(header, "error.filler", "numbers.percent"):
        is_interval = level > 50 and {"ci", "cl", "interval"} & set(words_of(header))
        return None if is_interval else "count_low" if level < 50 else "count_high"
    return None


def _role_of(header: str) -> Role:
    words, name, kind = words_of(header), name_in(header), _error_kind(header)
    has_name = bool(name_in(" ".join(subject_of(header))))
    if name and is_among(words[-1], "numbers.place") and not {"total", "subtotal"} & set(words):
        return Role.NAME
    if not has_name and (kind or says(header, "error.filler")) and not all(len(word) == 1 for word in words):
        return Role.ERROR
    if kind and (words[-1] in ("cv", "se", "sd", "lcl", "ucl", "lci", "uci") or {"cv", "ci", "95"} & set(words)):
        return Role.ERROR
    if says(header, "numbers.effort") or (
        not name and says(header, "numbers.effort_alone") and not _is_survey_count(words)
    ):
        return Role.OTHER if "per" in words else Role.EFFORT
    if says(header, "numbers.summary", "numbers.goal") or (name and {"mean", "median"} & set(words)):
        return Role.SUMMARY
    if says(header, "numbers.other", "numbers.percent") or (not name and says(header, "numbers.other_alone")):
        return Role.OTHER
    if words == ("r", "s"):
        return Role.OTHER
    if says(header, "numbers.total"):
        return Role.TOTAL
    if name:
        return Role.NAME
    is_part = says(header, "numbers.wild", "numbers.hatchery", "numbers.part")
    return Role.COUNT if says(header, "numbers.count") and not is_part else Role.PART


def _is_survey_count(words: tuple[str, ...]) -> bool:
    """As "Trap count" is, and "Number of traps" is not."""
    return is_among(words[-1], "numbers.count") and words[-1] not in ("n", "no", "number", "size", "counted")


def _is_quantity(header: str) -> bool:
    """Whether a stock of this name would be named after what was measured."""
    return not name_in(header) or _role_of(header) not in (Role.NAME, Role.TOTAL)


def _label_kind(header: str) -> str | None:
    """What a column of labels tells apart: species, place, section, series or circumstance."""
    if words_of(header)[-1:] == ("units",):
        return "series"
    kinds = ("circumstance", "species", "series", "section", "place")
    return next((kind for kind in kinds if says(header, f"text.{kind}")), None)


def _is_summary(name: str) -> bool:
    words = name.replace("_", " ")
    return bool(re.search(r"(?i)\b(sub)?totals?\b", words) or (_SUMMARY.search(words) and not _PLACE.search(words)))


def _is_note(header: str) -> bool:
    return bool(_NOTE.search(header.replace("_", " ")) and not _PLACE.search(header))


def _names_another_quantity(name: str) -> bool:
    """Such as Catch or Recruits."""
    alias = alias_of(name)
    return alias is not None and alias.column in ("year", "catch", "recruits", "frac_wild", "percent_wild")


def _suggests_index(header: str) -> bool:
    text = " ".join(words_of(header.replace("/", " per ")))
    next_words = ("".join(text[found.end() :].split()[:1]) for found in _INDEX.finditer(text))
    return any(not says(word, "numbers.place") for word in next_words)


def _says_natural_origin(header: str) -> bool:
    words = words_of(header)
    text = " ".join(words)
    if says(header, "numbers.hatchery") or _OTHERS_TOO.search(text):
        return False
    is_bare = not name_in(header) and bool({"wild", "nor"} & set(words))
    return is_bare or header == "NOS" or bool(_NATURAL.search(text))
