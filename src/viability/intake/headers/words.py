"""A header's words, and the lists of schemas/column_roles.toml that they are among."""

import re
import tomllib
from functools import cache, lru_cache

from viability._base.resources import SCHEMAS

PLACE_CODE = re.compile(r"(country|state|route|site|plot|station|transect)(num|number|no|id|code)")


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
    if len(word) < 4 or is_among(word, *_lists()):
        return word
    bare = word.removesuffix("s")
    return next((whole for whole, short in _shortened() if whole.startswith(word) or bare == short), word)


@cache
def _shortened() -> list[tuple[str, str]]:
    return [(whole, whole[0] + re.sub("[aeiou]|s$", "", whole[1:])) for whole in sorted(_lists()["either.shortened"])]


def is_among(word: str, *kinds: str) -> bool:
    words = _words_in(kinds)
    return word in words or (len(word) > 2 and word.removesuffix("s") in words)


@cache
def _words_in(kinds: tuple[str, ...]) -> frozenset[str]:
    return frozenset().union(*(_lists()[kind] for kind in kinds))


def says(header: str, *kinds: str) -> bool:
    return any(is_among(word, *kinds) for word in words_of(header))


@cache
def kinds_in(group: str) -> tuple[str, ...]:
    return tuple(kind for kind in _lists() if kind.startswith(group) and kind != "numbers.place")


def name_in(header: str) -> tuple[str, ...]:
    """The words that are not about a quantity. Site 2 and Pop1 are names as they stand."""
    if len(words := words_of(header)) == 2 and words[1].isdigit() and is_among(words[0], "text.place", "text.section"):
        return words
    return tuple(word for word in words if word.isalpha() and not is_among(word, *kinds_in("numbers")))


def subject_of(header: str) -> frozenset[str]:
    """What an error column is the error of: "birch", "esc" in "Birch Esc SE"."""
    return frozenset(
        word
        for word in words_of(header)
        if word.isalpha() and not is_among(word, *kinds_in("error"), "numbers.percent")
    )


def level_in(header: str) -> float | None:
    """The percentage in a limit's header. q025 is 2.5."""
    for word in words_of(header):
        if word[0].isdigit():
            number = float(word)
            return number * 100 if number < 1 else number / 10 if word in ("025", "975") else number
    return None


def is_unit(cell: str) -> bool:
    words = [word for word in words_of(cell) if not word[0].isdigit() and word != "s"]
    return bool(re.fullmatch(r"[(\[].*[)\]]", cell)) or all(is_among(word, "units.words") for word in words)


def names_a_species(text: str) -> bool:
    """Whether it is just the name of a salmon, such as "Pink salmon"."""
    species = tomllib.loads((SCHEMAS / "species.toml").read_text(encoding="utf-8")).values()
    names = {name.removesuffix(" salmon") for each in species for name in (*each["names"], *each.get("exact", ()))}
    return " ".join(words_of(text)).removesuffix(" salmon") in names


def header_key(header: str) -> str:
    # "Count %" is not a count, and "Age 3+" is not one age.
    return "".join(letter for letter in header.casefold() if letter.isalnum() or letter in "%+")
