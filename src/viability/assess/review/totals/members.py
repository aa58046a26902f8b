"""Which of a total's populations are its members, and what each brings to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import polars as pl

from viability._base.text import stock_label
from viability.assess.review.answers import is_comparable
from viability.assess.review.goal_doubts import MOST_TIMES_GOAL, hatchery_doubt
from viability.assess.review.population import Population
from viability.model.answers import PopulationRow
from viability.model.identity import Basis
from viability.model.notes import NO_COUNTS


@dataclass(frozen=True)
class Candidate:
    population: Population
    row: PopulationRow
    reason: str | None
    """Why it is not a member."""

    @property
    def has_usable_goal(self) -> bool:
        population = self.population
        is_wild = is_comparable(population) and not hatchery_doubt(population)
        return is_wild and (self.row["share_of_goal"] or 0) <= MOST_TIMES_GOAL

    @property
    def is_current(self) -> bool:
        return bool(self.reason is None and self.row["is_current"] and not self.population.newer_counts)


def candidates_of(populations: Sequence[Population], rows: pl.DataFrame) -> list[Candidate]:
    """``rows`` has the review's row of each population, in the same order."""
    reasons = {each.names.population_id: _reason(each) for each in populations}
    for kept in (each for each in populations if each.is_kept):
        for other in populations:
            pair = sorted(
                (kept, other), key=lambda each: (-each.is_counted.sum(), each.is_kept, each.names.population_id)
            )
            are_members = not any(reasons[each.names.population_id] for each in pair)
            if other is not kept and other.names.esu == kept.names.esu and are_members and _are_equal(*pair):
                first = stock_label(pair[0].names.population, pair[0].names.run_timing)
                reasons[pair[1].names.population_id] = f"its counts equal those of {first} in every year that both have"
    found = cast(list[PopulationRow], rows.select("is_current", "share_of_goal", "goal_doubt").to_dicts())
    return [
        Candidate(each, row, reasons[each.names.population_id]) for each, row in zip(populations, found, strict=True)
    ]


def _reason(population: Population) -> str | None:
    if not population.is_counted.any():
        return "its counts are left out" if population.excluded_years or population.left_out else NO_COUNTS.words
    if population.basis == Basis.INDEX:
        return "its counts are an index"
    return None if (population.counted > 0).any() else "its counts are all zero"


def _are_equal(one: Population, other: Population) -> bool:
    """Whether they share three or more different counts, and differ in no year."""
    _, mine, theirs = np.intersect1d(one.years[one.is_counted], other.years[other.is_counted], return_indices=True)
    shared = one.counted[one.is_counted][mine]
    return len(np.unique(shared)) >= 3 and np.array_equal(shared, other.counted[other.is_counted][theirs])
