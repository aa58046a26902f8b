"""What a row of the review is about: a population, one line of a pink salmon river, a group, or a total."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

LEVELS = ("population", "mpg", "esu")

Group = tuple[str, str]
"""An ESU and one of its major population groups, which is empty for the ESU itself."""


class Total(NamedTuple):
    """The sum of a group or an ESU, or of the populations that share a value in a column of the goals."""

    level: str
    """mpg, esu, or that column's name."""
    esu: str
    mpg: str
    name: str

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "Total":
        return cls(row["level"], row["esu"], row["mpg"], row["name"])

    @classmethod
    def of_group(cls, esu: str, mpg: str = "") -> "Total":
        return cls("mpg" if mpg else "esu", esu, mpg, mpg or esu)


Subject = int | Group | Total
"""What a plan rates: a population by its id, a group, or a total."""


class Basis(StrEnum):
    """What a population's series counts."""

    NATURAL = "natural"
    TOTAL = "total"
    INDEX = "index"


@dataclass(frozen=True)
class Names:
    population_id: int
    esu: str
    mpg: str
    population: str
    run_timing: str
    species: str


def subject_of(row: Mapping[str, Any]) -> Subject:
    """What a rating, measure or decision is about."""
    if row.get("is_total"):
        return Total.of(row)
    return row["population_id"] if row["level"] == "population" else (row["esu"], row["mpg"])


def groups_of(population: Mapping[str, Any]) -> list[Group]:
    """A population's major population group, if it has one, and then its ESU."""
    return list(dict.fromkeys([(population["esu"], population["mpg"]), (population["esu"], "")]))


def is_mostly_known(n_known: int, n_members: int) -> bool:
    """Whether enough of a group is known for its figure to be good news, or to be ranked: half of it."""
    return 2 * n_known >= n_members


def generation_size(generation_years: float) -> int:
    """The number of yearly counts in a generation: its length rounded, and at least 1."""
    return max(int(generation_years + 0.5), 1)


def is_pink(is_salmon: bool, generation_years: float | None) -> bool:
    """Whether all its fish return at two years, so that its odd and even years are two populations."""
    return is_salmon and generation_years == 2


def line_of(population: Mapping[str, Any]) -> int | None:
    """1 for a pink salmon population of odd years, 0 for one of even years, and None for any other population."""
    is_line = population["last_year"] and is_pink(population["is_salmon"], population["generation_years"])
    return population["last_year"] % 2 if is_line else None


def is_own_year(population: Mapping[str, Any], year: int) -> bool:
    """False only for a year of a pink salmon population's other line."""
    return line_of(population) in (None, year % 2)
