"""Each population's goal, and a population for each goal that has no counts."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, stock_label
from viability.assess.review.matching import (
    Finder,
    described,
    fits,
    near_match_of,
    parts_of,
    place_of,
    plain,
    run_key,
    species_key,
)
from viability.assess.review.population import Population
from viability.assess.review.roster import Roster
from viability.assess.series.generation import salmon_kind
from viability.model.goals import Goal, goal_in
from viability.model.identity import Names

_NAMES_SHOWN = 12


def with_goals(roster: Roster, goals: pl.DataFrame, review_year: int | None) -> list[Population]:
    """In the order of their ESUs, with a population for each goal that has no counts. Later goals win."""
    finder = Finder(roster.populations, goals)
    found: dict[int, Row] = {}
    unmatched = []
    for goal in _one_row_each(goals):
        fitting = finder.fitting(goal)
        for each in fitting:
            earlier = found.get(each.names.population_id)
            if earlier and earlier["source_file"] == goal["source_file"]:
                raise ViabilityError(
                    f"{place_of(goal)}: is a second goal for {described(each.names)}, after row "
                    f"{earlier['source_row']}. Keep one of them."
                )
            found[each.names.population_id] = goal
        unmatched += [goal] if not fitting and any(each.low for each in goal["rows"]) else []
    populations = [
        _given(each, own) if (own := found.get(each.names.population_id)) else each for each in roster.populations
    ]
    spare = [each.names for each in roster.populations if each.names.population_id not in found]
    uncounted = {
        each.names.population_id: each
        for each in (_with_goal(_uncounted(goal, populations, spare, roster), goal, review_year) for goal in unmatched)
    }
    if any(not each.left_out for each in uncounted.values()):
        populations = [
            each if each.goal or each.names.population_id in found else _perhaps_misspelt(each) for each in populations
        ]
    return sorted([*populations, *uncounted.values()], key=lambda each: (not each.names.esu, each.names.esu))


def _one_row_each(goals: pl.DataFrame) -> list[Row]:
    """A population's latest row in each file, with all its ``rows`` there in order."""
    found: dict[object, Row] = {}
    for row in goals.with_row_index().sort("from_year", maintain_order=True).iter_rows(named=True):
        names = (plain(row[name]) for name in ("esu", "population", "run_timing", "species"))
        key = (row["source_file"], *names)
        earlier = found.get(key, {"rows": ()})["rows"] if row["from_year"] else ()
        own = Goal(row["goal"], row["goal_high"], row["goal_columns"], row["from_year"], row["to_year"])
        found[key if row["from_year"] or key not in found else row["index"]] = row | {"rows": (*earlier, own)}
    return sorted(found.values(), key=lambda row: row["index"])


def _with_goal(population: Population, goal: Row, year: int | None) -> Population:
    """With the goal of that year, or else the latest."""
    rows = goal["rows"]
    is_dated = any(each.from_year or each.to_year for each in rows)
    own = goal_in(rows, year) if is_dated and year else rows[-1]
    return replace(
        population,
        goal=own.low if is_dated else own.low or population.goal,
        goal_high=own.high,
        goal_columns=own.columns,
        dated_goals=rows if is_dated else (),
    )


def _perhaps_misspelt(population: Population) -> Population:
    return replace(population, may_have_goal=True, alternatives=tuple(map(_perhaps_misspelt, population.alternatives)))


def _given(population: Population, goal: Row) -> Population:
    own = population.names
    return replace(
        _with_goal(population, goal, population.review_year),
        names=replace(own, esu=own.esu or goal["esu"], mpg=own.mpg or goal["mpg"]),
        alternatives=tuple(_given(each, goal) for each in population.alternatives),
    )


def _uncounted(goal: Row, populations: Sequence[Population], spare: Sequence[Names], roster: Roster) -> Population:
    species = species_key(goal["species"], "")
    kin = {each.names.esu for each in populations if species in ("", species_key(each.names.species, each.names.esu))}
    esu = _as_spelled(goal["esu"], {each.names.esu for each in populations}) or (kin.pop() if len(kin) == 1 else "")
    mpg = _as_spelled(goal["mpg"], {each.names.mpg for each in populations if each.names.esu == esu})
    identity = "\0".join(["goal", plain(esu), plain(goal["population"]), run_key(goal["run_timing"]), species])
    names = Names(
        int(hashlib.sha256(identity.encode()).hexdigest()[:13], 16),
        *(esu, mpg, goal["population"], goal["run_timing"], goal["species"]),
    )
    is_salmon = salmon_kind(goal["species"], esu) is not None
    blank = Population(names, is_salmon, float("nan"))
    for series, why in roster.left_out:
        if plain(goal["population"]) in {plain(series.population), *parts_of(series.population)} and fits(goal, series):
            return replace(blank, names=series, left_out=why)
    return replace(blank, near_match=near_match_of(goal, spare))


def _as_spelled(name: str, known: set[str]) -> str:
    return next((each for each in sorted(known) if plain(each) == plain(name)), name)


def warnings_of(populations: Sequence[Population]) -> Iterator[str]:
    uncounted = [each for each in populations if each.unit_id is None]
    if uncounted:
        names = "; ".join(
            stock_label(each.names.population, each.names.run_timing) for each in uncounted[:_NAMES_SHOWN]
        )
        more = f" and {len(uncounted) - _NAMES_SHOWN:,} more" if len(uncounted) > _NAMES_SHOWN else ""
        yield f"Kept in the roll-ups, with no counts: {counted(len(uncounted), 'goal')} ({names}{more})."
    for each in (each for each in uncounted if each.near_match):
        yield f"Warning: the goal of '{each.names.population}' nearly matches {each.near_match}. If so, correct it."
    groups = {(each.names.esu, each.names.mpg) for each in populations if each.unit_id is not None}
    for esu, mpg in sorted({(each.names.esu, each.names.mpg) for each in uncounted if each.names.mpg} - groups):
        for close in get_close_matches(mpg, [name for of, name in groups if of == esu], 1, 0.8):
            yield f"Warning: the goals' group '{mpg}' nearly matches '{close}'. If they are one, correct the file."
