"""Which population each decision bears on, and whether the ground that it was made on has moved."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from viability._base.rows import Row
from viability._base.text import counted
from viability._settings.review import Plan
from viability.assess.columns import Tables
from viability.assess.review.population import Population
from viability.assess.review.schemas import DECISIONS
from viability.model.identity import subject_of
from viability.model.tables import UNDETERMINED


def _bears_on(decision: Row, population: Population, by_name: bool) -> bool:
    """Whether a decision is about that population: by id, or by name, since a second survey changes its id."""
    names = population.names
    if by_name:
        known_as = {name.casefold() for name in (names.population, *population.other_names)}
        is_alike = names.esu == decision["esu"] and decision["run_timing"] in ("", names.run_timing)
        return is_alike and decision["population"].casefold() in known_as
    ids = {names.population_id, population.unit_id, *(survey.stock_id for survey in population.surveys)}
    return (decision["stock_id"] or decision["population_id"]) in ids


def placed_decisions(decisions: pl.DataFrame, populations: Sequence[Population], plans: Sequence[Plan]) -> list[Row]:
    """Each with its population in this run, and with why it cannot apply, if it cannot."""
    groups = {(each.names.esu, mpg) for each in populations for mpg in ("", each.names.mpg)}
    placed = []
    for decision in decisions.iter_rows(named=True):
        row, is_there = decision | {"evidence_id": None}, (decision["esu"], decision["mpg"]) in groups
        if decision["level"] in ("stock", "population"):
            found = [each for each in populations if _bears_on(decision, each, by_name=False)]
            found = found or [each for each in populations if _bears_on(decision, each, by_name=True)]
            is_stock = decision["level"] == "stock"
            if is_there := len(found) == 1 or (is_stock and bool(found)):
                own, row["evidence_id"] = found[0].names, found[0].unit_id
                row |= {"esu": own.esu, "mpg": own.mpg, "population_id": None if is_stock else own.population_id}
            # An exclusion holds for the evidence even where its series is no population of the review.
            is_there = is_there or decision["kind"] == "exclude"
        obstacle = _obstacle(decision, plans, populations) if is_there else "this run has nothing of that name"
        placed.append(row | {"is_applied": obstacle is None, "another_look": obstacle})
    return _newest_overrides(placed)


def _newest_overrides(placed: list[Row]) -> list[Row]:
    """The decisions, with every override but the newest of each subject and plan marked as not applied."""
    newest: dict[tuple[object, ...], int] = {}
    for row in reversed(placed):
        if row["kind"] == "override" and row["is_applied"]:
            subject = row["plan"], subject_of(row)
            if (standing := newest.setdefault(subject, row["decision_id"])) != row["decision_id"]:
                row |= {"is_applied": False, "another_look": f"decision {standing} has taken its place"}
    return placed


def _obstacle(decision: Row, plans: Sequence[Plan], populations: Sequence[Population]) -> str | None:
    if decision["kind"] == "prefer":
        is_reference = any(each.surveys and each.surveys[0].stock_id == decision["stock_id"] for each in populations)
        return (
            None
            if is_reference
            else "that survey is not the reference: it is left out, alone, or overlaps no later one"
        )
    if decision["kind"] != "override":
        return None
    plan = next((each for each in plans if each.name == decision["plan"]), None)
    if plan is None:
        return f"this run does not have its plan, '{decision['plan']}'"
    ratings = [each.name for each in plan.ratings_at(decision["level"])]
    is_known = ratings and decision["rating"] in (*ratings, UNDETERMINED)
    return None if is_known else f"the plan '{plan.title or plan.name}' no longer has that rating"


@dataclass(frozen=True)
class Grounds:
    """What decisions are looked at again with: the counts before any exclusion, and the run's ratings."""

    counts: pl.DataFrame
    ratings: pl.DataFrame

    def moves(self, decision: Row) -> Iterator[str]:
        if decision["kind"] == "exclude":
            now = dict(self.counts.filter(stock_id=decision["stock_id"])["year", "count"].rows())
            then = {int(year): count for year, count in json.loads(decision["ground"]).items()}
            if revised := [year for year in then if now.get(year) != then[year]]:
                year, others = revised[0], f", and {counted(len(revised) - 1, 'other')} too" if revised[1:] else ""
                change = (
                    "withdrawn" if now.get(year) is None else f"revised from {then[year]:,.12g} to {now[year]:,.12g}"
                )
                yield f"the count of {year} has since been {change}{others}"
        if decision["kind"] == "override" and decision["is_applied"]:
            subject = ["population_id"] if decision["level"] == "population" else ["esu", "mpg"]
            own = self.ratings.filter(is_total=False, **{name: decision[name] for name in ("plan", "level", *subject)})
            if (computed := own["computed_rating"][0]) != decision["ground"]:
                yield f"the computed rating was '{decision['ground']}', and is now '{computed}'"


def with_decisions(parts: Iterable[Tables], placed: Sequence[Row], counts: pl.DataFrame) -> Iterator[Tables]:
    """The review's parts, and then its decisions, which must wait for its ratings."""
    ratings = []
    for part in parts:
        ratings += [part["review_ratings"]] if "review_ratings" in part else []
        yield part
    yield {"review_decisions": decision_rows(placed, Grounds(counts, pl.concat(ratings)))}


def decision_rows(placed: Sequence[Row], grounds: Grounds) -> pl.DataFrame:
    rows = [each | {"another_look": each["another_look"] or next(grounds.moves(each), None)} for each in placed]
    return pl.DataFrame(rows, schema=DECISIONS)
