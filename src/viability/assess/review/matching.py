"""A row of goals or of ages finds its population by name. A near match is offered, and never taken."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import stock_label
from viability.assess.review.population import Population
from viability.assess.series.generation import salmon_kind
from viability.model.identity import Names

_NEAR = 0.88
# Known layouts join a name to the agency's number, as in "Dam (PopID 4)" and "CK-03 Lower Fraser".
_NUMBERED = re.compile(r"(.+) \(((?:popid|lpi) \S+)\)|([a-z]{2,3}(?:-[0-9]+)+) (.+)")


def plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def parts_of(name: str) -> set[str]:
    """The name and the number, of a name that has both."""
    found = _NUMBERED.fullmatch(plain(name))
    return set(filter(None, found.groups())) if found else set()


def species_key(species: str, esu: str) -> str:
    return salmon_kind(species, esu) or plain(species)


def run_key(run_timing: str) -> str:
    return plain(run_timing).removesuffix("-run").removesuffix(" run")


def fits(row: Row, names: Names) -> bool:
    """By whichever of ESU, species and run both give."""
    pairs = (
        (plain(row["esu"]), plain(names.esu)),
        (species_key(row["species"], ""), species_key(names.species, names.esu)),
        (run_key(row["run_timing"]), run_key(names.run_timing)),
    )
    return all(given == own or not (given and own) for given, own in pairs)


def described(names: Names) -> str:
    return ", ".join(filter(None, [stock_label(names.population, names.run_timing), names.esu or names.species]))


def place_of(row: Row) -> str:
    return f"{row['source_file']}, row {row['source_row']}"


class Finder:
    def __init__(self, populations: Sequence[Population], rows: pl.DataFrame) -> None:
        self._by_name: dict[str, list[Population]] = defaultdict(list)
        self._by_part: dict[str, list[Population]] = defaultdict(list)
        for each in populations:
            known_as = {plain(each.names.population), *map(plain, each.other_names)}
            for name in known_as:
                self._by_name[name].append(each)
            for part in set().union(*map(parts_of, known_as)):
                self._by_part[part].append(each)
        self._written = {(file, plain(name)) for file, name in rows.select("source_file", "population").rows()}

    def fitting(self, row: Row) -> list[Population]:
        """One population, or both lines of a pink salmon river, or none."""
        name = plain(row["population"])
        fitting = [each for each in self._by_name.get(name, ()) if fits(row, each.names)]
        fitting = fitting or _by_part(row, self._by_part.get(name, ()), self._written)
        if len({each.unit_id for each in fitting}) > 1:
            raise ViabilityError(
                f"{place_of(row)}: '{row['population']}' fits {len(fitting)} populations "
                f"({'; '.join(described(each.names) for each in fitting)}). Add a column of ESU, species or run."
            )
        return fitting


def _by_part(row: Row, candidates: Sequence[Population], written: set[tuple[str, str]]) -> list[Population]:
    """Part of a name will do if it is of only one population, which the file does not also name in full."""
    fitting = [each for each in candidates if fits(row, each.names)]
    is_named = any((row["source_file"], plain(each.names.population)) in written for each in fitting)
    return fitting if len({each.unit_id for each in fitting}) == 1 and not is_named else []


def near_match_of(row: Row, spare: Sequence[Names]) -> str | None:
    """Among the spare populations: the same name in another ESU or run, or nearly the same name."""
    name, species = plain(row["population"]), species_key(row["species"], row["esu"])
    kin = [each for each in spare if not species or species_key(each.species, each.esu) in ("", species)]
    options = {plain(each.population): each for each in kin if fits(row, each) or plain(each.population) == name}
    shortened = [other for other in options if _is_short_for(name, other) or _is_short_for(other, name)]
    close = (
        get_close_matches(name, options, 1, _NEAR) or shortened or [each for each in options if name in parts_of(each)]
    )
    return described(options[close[0]]) if close else None


def _is_short_for(short: str, long: str) -> bool:
    """As "bear valley cr." and "bear valley" are for "bear valley creek"."""
    words, others = short.replace(".", "").split(), long.split()
    is_alike = (word[0] == other[0] and set(word) <= set(other) for word, other in zip(words, others, strict=False))
    return 0 <= len(others) - len(words) <= 1 and all(is_alike)
