"""The count behind each year of a population's series, and the years behind its abundance.

A run stores the series and not how it arose, so each step that is found here is checked against what was stored.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from viability._base.rows import Row
from viability.model.answers import PopulationRow, abundance_span, zero_stands_as
from viability.model.identity import Basis, line_of
from viability.report.review.reading import Review
from viability.report.review.series import Series


class Origin(NamedTuple):
    """A year's value is the count, times the share, over the scale."""

    row: Row
    share: float | None
    scale: float | None


@dataclass(frozen=True)
class Traced:
    population: PopulationRow
    years: list[Row]
    broods: list[Row]
    counts: list[Row]
    """Of all its surveys, as they were loaded."""
    surveys: Mapping[int | None, Row]
    origins: dict[int, Origin]
    """By year."""


def is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-11)


def traced(series: Series, counts: list[Row], surveys: Mapping[int | None, Row]) -> Traced:
    usable = defaultdict(list)
    for count in counts:
        survey = surveys.get(count["stock_id"], {"scale": 1, "treatment": "reference"})
        if not count["excluded_by"] and survey["scale"]:
            usable[count["year"]].append((survey["treatment"] != "reference", survey["scale"], count))
    origins = {}
    for year in (each for each in series.years if each["counted"] is not None):
        ranked = sorted(usable[year["year"]], key=lambda each: each[0])
        fitting = (origin for _, scale, count in ranked for origin in _fitting(series.population, year, count, scale))
        if origin := next(fitting, None):
            origins[year["year"]] = origin
    return Traced(series.population, series.years, series.broods, counts, surveys, origins)


def _fitting(population: PopulationRow, year: Row, count: Row, scale: float) -> Iterator[Origin]:
    """The likelier first, since a count of zero fits any share."""
    is_of_all_fish = population["basis"] == Basis.NATURAL and not count["is_wild_only"]
    for share in (year["wild_share"], None) if is_of_all_fish else (None, year["wild_share"]):
        if is_same(count["count"] / scale * (1 if share is None else share), year["counted"]):
            yield Origin(count, share, None if scale == 1 else scale)


def zero_stand_in(review: Review, each: Traced) -> float:
    smallest = min((year["counted"] for year in each.years if year["counted"]), default=1.0)
    is_index = each.population["basis"] == Basis.INDEX
    return zero_stands_as(smallest, is_index, review.settings["estimators"].get("replace_zeros"))


def abundance_weights(review: Review, each: Traced) -> dict[int, float]:
    """By year. Empty if it has no abundance, or an earlier release worked that out in another way."""
    population = each.population
    if population["abundance"] is None or population["abundance_start_year"] is None:
        return {}
    values = [year["counted"] for year in each.years]
    places = [
        place
        for place, year in enumerate(each.years)
        if year["counted"] is not None and year["year"] >= population["abundance_start_year"]
    ]
    if cycle := population["cycle_years"]:
        step = 1 if line_of(population) is None else 2
        first = len(values) - math.ceil(
            abundance_span(review.settings["review"]["abundance_years"], cycle, step) / step
        )
        places = [place for place in places if place >= first or values[place + cycle : place + cycle + 1] == [None]]
    sizes = Counter(place % cycle for place in places) if cycle else None
    weights = [1 / sizes[place % (cycle or 1)] if sizes else 1.0 for place in places]
    zero = zero_stand_in(review, each)
    if not places or not is_same(_mean([values[place] or zero for place in places], weights), population["abundance"]):
        return {}
    return {each.years[place]["year"]: weight for place, weight in zip(places, weights, strict=True)}


def _mean(values: Sequence[float], weights: Sequence[float]) -> float:
    return math.exp(sum(weight * math.log(value) for value, weight in zip(values, weights, strict=True)) / sum(weights))
