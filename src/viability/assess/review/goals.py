"""Each goal finds its population by name. A near match is offered, and never taken."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, stock_label
from viability.assess.review.population import Population
from viability.assess.review.roster import Roster
from viability.assess.series.generation import salmon_kind
from viability.model.goals import Goal, goal_in
from viability.model.identity import Names

_NEAR = 0.88
_NAMES_SHOWN = 12
# Known layouts join a name to the agency's number, as in "Dam (PopID 4)" and "CK-03 Lower Fraser".
_NUMBERED = re.compile(r"(.+) \(((?:popid|lpi) \S+)\)|([a-z]{2,3}(?:-[0-9]+)+) (.+)")


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _parts(name: str) -> set[str]:
    """The name and the number, of a name that has both."""
    found = _NUMBERED.fullmatch(_plain(name))
    return set(filter(None, found.groups())) if found else set()


def _species(species: str, esu: str) -> str:
    return salmon_kind(species, esu) or _plain(species)


def _run(run_timing: str) -> str:
    return _plain(run_timing).removesuffix("-run").removesuffix(" run")


def _fits(goal: Row, names: Names) -> bool:
    """By whichever of ESU, species and run both give."""
    pairs = (
        (_plain(goal["esu"]), _plain(names.esu)),
        (_species(goal["species"], ""), _species(names.species, names.esu)),
        (_run(goal["run_timing"]), _run(names.run_timing)),
    )
    return all(given == own or not (given and own) for given, own in pairs)


def _described(names: Names) -> str:
    return ", ".join(filter(None, [stock_label(names.population, names.run_timing), names.esu or names.species]))


def _place(goal: Row) -> str:
    return f"{goal['source_file']}, row {goal['source_row']}"


def with_goals(roster: Roster, goals: pl.DataFrame, review_year: int | None) -> list[Population]:
    """In the order of their ESUs, with a population for each goal that has no counts. Later goals win."""
    by_name: dict[str, list[Population]] = defaultdict(list)
    by_part: dict[str, list[Population]] = defaultdict(list)
    for each in roster.populations:
        known_as = {_plain(each.names.population), *map(_plain, each.other_names)}
        for name in known_as:
            by_name[name].append(each)
        for part in set().union(*map(_parts, known_as)):
            by_part[part].append(each)
    written = {(file, _plain(name)) for file, name in goals.select("source_file", "population").rows()}
    found: dict[int, Row] = {}
    unmatched = []
    for goal in _one_row_each(goals):
        fitting = [each for each in by_name.get(_plain(goal["population"]), ()) if _fits(goal, each.names)]
        if not fitting:
            fitting = _by_part(goal, by_part.get(_plain(goal["population"]), ()), written)
        if len({each.unit_id for each in fitting}) > 1:
            raise ViabilityError(
                f"{_place(goal)}: '{goal['population']}' fits {len(fitting)} populations "
                f"({'; '.join(_described(each.names) for each in fitting)}). Add a column of ESU, species or run."
            )
        for each in fitting:
            earlier = found.get(each.names.population_id)
            if earlier and earlier["source_file"] == goal["source_file"]:
                raise ViabilityError(
                    f"{_place(goal)}: is a second goal for {_described(each.names)}, after row "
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


def _by_part(goal: Row, candidates: Sequence[Population], written: set[tuple[str, str]]) -> list[Population]:
    """Part of a name will do if it is of only one population, which the file does not also name in full."""
    fitting = [each for each in candidates if _fits(goal, each.names)]
    is_named = any((goal["source_file"], _plain(each.names.population)) in written for each in fitting)
    return fitting if len({each.unit_id for each in fitting}) == 1 and not is_named else []


def _one_row_each(goals: pl.DataFrame) -> list[Row]:
    """A population's latest row in each file, with all its ``rows`` there in order."""
    found: dict[object, Row] = {}
    for row in goals.with_row_index().sort("from_year", maintain_order=True).iter_rows(named=True):
        names = (_plain(row[name]) for name in ("esu", "population", "run_timing", "species"))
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
    species = _species(goal["species"], "")
    kin = {each.names.esu for each in populations if species in ("", _species(each.names.species, each.names.esu))}
    esu = _as_spelled(goal["esu"], {each.names.esu for each in populations}) or (kin.pop() if len(kin) == 1 else "")
    mpg = _as_spelled(goal["mpg"], {each.names.mpg for each in populations if each.names.esu == esu})
    identity = "\0".join(["goal", _plain(esu), _plain(goal["population"]), _run(goal["run_timing"]), species])
    names = Names(
        int(hashlib.sha256(identity.encode()).hexdigest()[:13], 16),
        *(esu, mpg, goal["population"], goal["run_timing"], goal["species"]),
    )
    is_salmon = salmon_kind(goal["species"], esu) is not None
    blank = Population(names, is_salmon, float("nan"))
    for series, why in roster.left_out:
        if _plain(goal["population"]) in {_plain(series.population), *_parts(series.population)} and _fits(
            goal, series
        ):
            return replace(blank, names=series, left_out=why)
    return replace(blank, near_match=_near_match(goal, spare))


def _as_spelled(name: str, known: set[str]) -> str:
    return next((each for each in sorted(known) if _plain(each) == _plain(name)), name)


def _near_match(goal: Row, spare: Sequence[Names]) -> str | None:
    """Among populations without a goal: the same name in another ESU or run, or nearly the same name."""
    name, species = _plain(goal["population"]), _species(goal["species"], goal["esu"])
    kin = [each for each in spare if not species or _species(each.species, each.esu) in ("", species)]
    options = {_plain(each.population): each for each in kin if _fits(goal, each) or _plain(each.population) == name}
    shortened = [other for other in options if _is_short_for(name, other) or _is_short_for(other, name)]
    close = (
        get_close_matches(name, options, 1, _NEAR) or shortened or [each for each in options if name in _parts(each)]
    )
    return _described(options[close[0]]) if close else None


def _is_short_for(short: str, long: str) -> bool:
    """As "bear valley cr." and "bear valley" are for "bear valley creek"."""
    words, others = short.replace(".", "").split(), long.split()
    is_alike = (word[0] == other[0] and set(word) <= set(other) for word, other in zip(words, others, strict=False))
    return 0 <= len(others) - len(words) <= 1 and all(is_alike)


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
