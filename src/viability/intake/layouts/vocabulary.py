"""The role that a header's words give its column."""

import re
import tomllib
from enum import Enum, auto
from functools import cache, lru_cache

from viability._base.resources import SCHEMAS

PLACE_CODE = re.compile(r"(country|state|route|site|plot|station|transect)(num|number|no|id|code)")
_QUANTILES = {2.5, 5, 10, 90, 95, 97.5}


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


@cache
def _lists() -> dict[str, frozenset[str]]:
    groups = tomllib.loads((SCHEMAS / "column_roles.toml").read_text(encoding="utf-8"))
    return {
        f"{group}.{kind}": frozenset(text.split()) for group, kinds in groups.items() for kind, text in kinds.items()
    }


@lru_cache(maxsize=20_000)
def words_of(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header[:200]).casefold()
    spaced = re.sub(r"\bs\.([ed])\b", r"s\1", re.sub(r"\bc\.([vil])\b", r"c\1", spaced))
    spaced = re.sub(r"coef\w*\W+(of )?var\w*", "cv", spaced.replace("_", " "))
    spaced = re.sub(r"\bt(erm)?\. ?run\b", "terminal run", spaced)
    return tuple(map(_spelled_out, re.findall(r"[^\W\d_]+|\d+(?:\.\d+)?|%", spaced)))


def _spelled_out(word: str) -> str:
    """As harv is harvest, and spwnrs is spawners."""
    if len(word) < 4 or _is_in(word, *_lists()):
        return word
    fits = (
        whole
        for whole in sorted(_lists()["either.shortened"])
        if whole.startswith(word) or word.removesuffix("s") == whole[0] + re.sub("[aeiou]|s$", "", whole[1:])
    )
    return next(fits, word)


def _is_in(word: str, *kinds: str) -> bool:
    return any(word in _lists()[kind] or (len(word) > 2 and word.removesuffix("s") in _lists()[kind]) for kind in kinds)


def says(header: str, *kinds: str) -> bool:
    return any(_is_in(word, *kinds) for word in words_of(header))


def _kinds(group: str) -> list[str]:
    return [kind for kind in _lists() if kind.startswith(group) and kind != "numbers.place"]


def name_in(header: str) -> tuple[str, ...]:
    """The words that are not about a quantity. Site 2 and Pop1 are names as they stand."""
    if len(words := words_of(header)) == 2 and words[1].isdigit() and _is_in(words[0], "text.place", "text.section"):
        return words
    return tuple(word for word in words if word.isalpha() and not _is_in(word, *_kinds("numbers")))


def subject_of(header: str) -> frozenset[str]:
    """What an error column is the error of: "birch", "esc" in "Birch Esc SE"."""
    return frozenset(
        word for word in words_of(header) if word.isalpha() and not _is_in(word, *_kinds("error"), "numbers.percent")
    )


def level_in(header: str) -> float | None:
    """The percentage in a limit's header. q025 is 2.5."""
    for word in words_of(header):
        if word[0].isdigit():
            number = float(word)
            return number * 100 if number < 1 else number / 10 if word in ("025", "975") else number
    return None


def error_kind(header: str) -> str | None:
    """The kind of error that the header may mean. "Lower Granite" is a limit only beside a count of Granite."""
    if len(header) == 1:
        return None
    kinds = [kind for kind in _kinds("error") if kind != "error.filler" and says(header, kind)]
    if kinds:
        return kinds[0].removeprefix("error.")
    if (level := level_in(header)) in _QUANTILES and says(header, "error.filler", "numbers.percent"):
        is_interval = level > 50 and {"ci", "cl", "interval"} & set(words_of(header))
        return None if is_interval else "count_low" if level < 50 else "count_high"
    return None


@lru_cache(maxsize=20_000)
def role_of(header: str) -> Role:
    words, name, kind = words_of(header), name_in(header), error_kind(header)
    has_name = bool(name_in(" ".join(subject_of(header))))
    if name and _is_in(words[-1], "numbers.place") and not {"total", "subtotal"} & set(words):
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
    return _is_in(words[-1], "numbers.count") and words[-1] not in ("n", "no", "number", "size", "counted")


def is_quantity(header: str) -> bool:
    """Whether a stock of this name would be named after what was measured."""
    return not name_in(header) or role_of(header) not in (Role.NAME, Role.TOTAL)


def label_kind(header: str) -> str | None:
    """What a column of labels tells apart: species, place, section, series or circumstance."""
    if words_of(header)[-1:] == ("units",):
        return "series"
    kinds = ("circumstance", "species", "series", "section", "place")
    return next((kind for kind in kinds if says(header, f"text.{kind}")), None)


def is_unit(cell: str) -> bool:
    words = [word for word in words_of(cell) if not word[0].isdigit() and word != "s"]
    return bool(re.fullmatch(r"[(\[].*[)\]]", cell)) or all(_is_in(word, "units.words") for word in words)


def names_a_species(text: str) -> bool:
    """Whether it is just the name of a salmon, such as "Pink salmon"."""
    species = tomllib.loads((SCHEMAS / "species.toml").read_text(encoding="utf-8")).values()
    names = {name.removesuffix(" salmon") for each in species for name in (*each["names"], *each.get("exact", ()))}
    return " ".join(words_of(text)).removesuffix(" salmon") in names
