"""Which of a total's populations are its members, and what each brings to it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import polars as pl

from viability._base.text import stock_label
from viability.assess.review.answers import is_comparable
from viability.assess.review.goal_doubts import hatchery_doubt
from viability.assess.review.population import Population
from viability.model.answers import MOST_TIMES_GOAL, PopulationRow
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
        others = [each for each in populations if each is not kept and not reasons[each.names.population_id]]
        of_esu = [each for each in others if each.names.esu == kept.names.esu]
        for whole, parts in (("ESU", of_esu), ("group", [each for each in of_esu if each.names.mpg == kept.names.mpg])):
            if len(parts) > 1 and _is_their_sum(kept, parts):
                reasons[kept.names.population_id] = f"its counts equal the sum of the rest of its {whole}"
    found = cast(
        list[PopulationRow], rows.select("is_current", "share_of_goal", "goal_doubt", "trend_doubt").to_dicts()
    )
    return [
        Candidate(each, row, reasons[each.names.population_id]) for each, row in zip(populations, found, strict=True)
    ]


def _reason(population: Population) -> str | None:
    if not population.is_counted.any():
        return population.left_out or ("its counts are left out" if population.excluded_years else NO_COUNTS.words)
    if population.basis == Basis.INDEX:
        return "its counts are an index"
    return None if (population.counted > 0).any() else "its counts are all zero"


def _are_equal(one: Population, other: Population) -> bool:
    """Whether they share three or more different counts, and differ in no year."""
    _, mine, theirs = np.intersect1d(one.years[one.is_counted], other.years[other.is_counted], return_indices=True)
    shared = one.counted[one.is_counted][mine]
    return len(np.unique(shared)) >= 3 and np.array_equal(shared, other.counted[other.is_counted][theirs])


def _is_their_sum(whole: Population, parts: Sequence[Population]) -> bool:
    """Whether it equals them, to 1%, in each of three or more years in which all were counted."""
    years, sums = whole.years[whole.is_counted], np.zeros(whole.is_counted.sum())
    for part in parts:
        counts = dict(zip(part.years.tolist(), part.counted.tolist(), strict=True))
        sums += [counts.get(year, np.nan) for year in years.tolist()]
    is_known = sums > 0
    return bool(is_known.sum() >= 3 and np.allclose(whole.counted[whole.is_counted][is_known], sums[is_known], 0.01))
