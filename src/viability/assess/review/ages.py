"""Each population's ages, from the tables of ages where its counts lack them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from viability._base.rows import Row
from viability._base.tidy import AGES
from viability.assess.review.matching import Finder, fits, near_match_of, place_of, plain, species_key
from viability.assess.review.population import Population

_NAMES = ("source_file", "esu", "population", "run_timing", "species")


def _matches(populations: Sequence[Population], ages: pl.DataFrame) -> Iterator[tuple[list[Row], list[Population]]]:
    """The rows of each name, with whom they are for. The more particular come later, and then the later loaded."""
    counted = [each for each in populations if each.last_year]
    finder = Finder(counted, ages)
    groups = [each.to_dicts() for each in ages.partition_by(_NAMES)]
    for rows in sorted(groups, key=lambda rows: [bool(rows[0][name]) for name in ("population", "esu", "run_timing")]):
        row = rows[0]
        yield rows, finder.fitting(row) if row["population"] else [each for each in counted if _is_among(row, each)]


def _is_among(row: Row, population: Population) -> bool:
    """A row for an ESU or a species is not for a population whose own is unknown."""
    names = population.names
    has_esu = plain(row["esu"]) == plain(names.esu) if row["esu"] else species_key(names.species, names.esu)
    return bool(has_esu) and fits(row, names)


def with_ages(populations: Sequence[Population], ages: pl.DataFrame) -> list[Population]:
    given: dict[int, list[Row]] = defaultdict(list)
    for rows, found in _matches(populations, ages):
        for each in found:
            given[each.names.population_id] += rows
    return [_given(each, given[each.names.population_id]) for each in populations]


def _given(population: Population, rows: Sequence[Row]) -> Population:
    if not rows:
        return population
    yearly, fixed = population.ages.copy(), None
    for row in rows:
        shares = np.array([row[age] for age in AGES])
        if row["year"] is None:
            fixed = shares
        else:
            yearly[population.years == row["year"]] = shares
    others = tuple(_given(each, rows) for each in population.alternatives)
    return replace(population, ages=yearly, fixed_ages=fixed, alternatives=others)


def warnings_on_ages(populations: Sequence[Population], ages: pl.DataFrame) -> Iterator[str]:
    for (row, *_), found in _matches(populations, ages):
        if not found:
            close = row["population"] and near_match_of(row, [each.names for each in populations if each.last_year])
            name = row["population"] or row["esu"] or row["species"]
            hint = f" It nearly matches {close}." if close else ""
            yield f"Warning: {place_of(row)}: no counts were found for '{name}', so its ages are not used.{hint}"
