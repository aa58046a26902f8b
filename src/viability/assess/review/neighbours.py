"""What only the other populations can tell of one: whether its counts are behind, or have moved to another name."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from viability._settings import Settings
from viability.assess.review.population import Population
from viability.model.identity import Basis

_SHARE_COUNTED = 0.1
_LEVEL_COUNTS = 3
_ABRUPTNESS = 5  # times the series' median change, in logs
_LEAST_STEP = np.log(1.5)
_AS_MANY = 1.25


class _Step(NamedTuple):
    population: Population
    year: int
    gain: float


def among_neighbours(populations: list[Population], settings: Settings) -> list[Population]:
    """Marks those behind the review's year, or else behind most populations. A pink line is allowed a year more."""
    last_years = [each.last_year for each in populations if each.last_year]
    usual = settings.review.year or float(np.median(last_years or [0]))
    shared_year, moves = settings.review.year or _latest_shared_year(populations), dict(_moves(populations))
    return [
        replace(
            each,
            is_stale=usual - (each.last_year or usual) > settings.windows.stale_years + each.step - 1,
            shared_year=shared_year,
            move=moves.get(each.names.population_id),
            alternatives=tuple(replace(other, shared_year=shared_year) for other in each.alternatives),
        )
        for each in populations
    ]


def _latest_shared_year(populations: Sequence[Population]) -> int:
    """The latest year in which a tenth of them were counted. Counts that are left out of a series count here."""
    counted = [
        {*each.years[each.is_counted].tolist(), *each.excluded_years}.union(
            *(newer.years.tolist() for newer in each.newer_counts)
        )
        for each in populations
    ]
    tally, enough = Counter(year for years in counted for year in years), _SHARE_COUNTED * sum(map(bool, counted))
    return max([year for year, n in tally.items() if n >= enough] or tally, default=0)


def _steps(population: Population) -> Iterator[_Step]:
    """Its start, and its largest change if that is abrupt and lasts, each as the change in its mean count."""
    counts, years = population.counted[population.is_counted], population.years[population.is_counted]
    if len(counts) < _LEVEL_COUNTS or population.basis == Basis.INDEX:
        return
    yield _Step(population, int(years[0]), float(counts[:_LEVEL_COUNTS].mean()))
    changes = abs(np.diff(np.log(population.positive[population.is_counted])))
    place = int(changes.argmax()) + 1
    before, after = counts[max(place - _LEVEL_COUNTS, 0) : place], counts[place : place + _LEVEL_COUNTS]
    lasts = min(len(before), len(after)) > 1 and (before.min() > after.max() or before.max() < after.min())
    if lasts and changes.max() > max(_ABRUPTNESS * np.median(changes), _LEAST_STEP):
        yield _Step(population, int(years[place]), float(after.mean() - before.mean()))


def _moves(populations: Sequence[Population]) -> Iterator[tuple[int, tuple[int, str, bool]]]:
    """Both of each pair of relatives in which one lost as many as the other gained, in one year."""
    steps = [step for each in populations for step in _steps(each)]
    gains = defaultdict(list)
    for step in (step for step in steps if step.gain > 0):
        for kin in _kinships(step.population):
            gains[step.year, kin].append(step)
    for loser, year, gain in (step for step in steps if step.gain < 0):
        near = (step for kin in _kinships(loser) for step in gains.get((year, kin), ()))
        best = min(near, key=lambda step: abs(step.gain + gain), default=None)
        if best and 1 / _AS_MANY <= best.gain / -gain <= _AS_MANY:
            yield loser.names.population_id, (year, best.population.names.population, True)
            yield best.population.names.population_id, (year, loser.names.population, False)


def _kinships(population: Population) -> list[str]:
    """Its ESU, or without one the words of its name."""
    names = population.names
    return [names.esu] if names.esu else re.findall(r"[^\W\d]{3,}", names.population.casefold())
