"""A run's review as typed rows, so that mypy checks each column's name."""

import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypedDict, cast

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.report.conclusions import NullWithOthers
from viability.store.statements import Connection, rows


class PopulationRow(TypedDict):
    population_id: int
    esu: str
    mpg: str
    population: str
    run_timing: str
    species: str
    basis: str | None
    last_year: int | None
    is_stale: bool
    last_count: float | NullWithOthers
    wild_share: float | None
    abundance: float | None
    goal: float | None
    share_of_goal: float | None
    share_of_baseline: float | None
    trend: float | None
    trend_low: float | NullWithOthers
    trend_high: float | NullWithOthers
    trend_label: str
    is_quasi_extinct: bool | None
    risk_10: float | NullWithOthers
    risk_25: float | None
    risk_100: float | NullWithOthers
    outlook_low: float | NullWithOthers
    outlook_median: float | None
    outlook_high: float | NullWithOthers
    is_concern: bool
    concern_reason: str | None
    notes: str | None
    joint_trend: float | None
    rating: str | None
    abundance_start_year: int | NullWithOthers
    baseline_start_year: int | NullWithOthers
    baseline_end_year: int | NullWithOthers
    trend_start_year: int | NullWithOthers
    outlook_year: int | NullWithOthers
    n_counts: int
    generation_years: float | None
    is_salmon: bool
    reference_survey: str | None
    evidence_id: int | None
    is_comparable: bool | None
    goal_columns: str | None


class GroupRow(TypedDict):
    level: str
    esu: str
    mpg: str
    n_populations: int
    n_concern: int
    n_quasi_extinct: int
    n_stale: int
    median_share_of_goal: float | None
    median_trend: float | None
    rating: str | None


class NoteRow(TypedDict):
    population_id: int
    kind: str
    is_concern: bool
    is_general: bool
    note: str
    brief: str | None


class RatingRow(TypedDict):
    plan: str
    level: str
    esu: str
    mpg: str
    population: str | None
    run_timing: str | None
    population_id: int | None
    rating: str
    computed_rating: str
    reason: str
    chance: float | None
    is_good: bool | None
    position: int | None


def is_overridden(rating: RatingRow) -> bool:
    return rating["rating"] != rating["computed_rating"]


Subject = int | tuple[str, str]
"""A population by its id, or a group by its ESU and major population group."""


@dataclass(frozen=True)
class PlanResults:
    name: str
    title: str
    ratings: dict[Subject, RatingRow]
    measures: dict[Subject, list[Row]]


@dataclass(frozen=True)
class Review:
    run: Row
    settings: Row
    populations: list[PopulationRow]
    groups: dict[tuple[str, str], GroupRow]
    """By ESU and major population group, which is empty for the ESU itself."""
    notes: dict[int, list[NoteRow]]
    """By population_id: its concerns, and then its notes from the one that matters most."""
    left_out: list[Row]
    plans: list[PlanResults]
    """The first leads."""
    decisions: list[Row]
    """Those in force for the run, oldest first."""

    @property
    def year(self) -> int | None:
        """The one last year of all populations, if the run was given one."""
        return cast(int | None, self.settings["review"]["year"])

    def members_in(self, group: GroupRow) -> list[PopulationRow]:
        return [each for each in self.populations if each["esu"] == group["esu"] and group["mpg"] in ("", each["mpg"])]

    @property
    def threshold(self) -> float:
        return float(self.settings["risk"]["quasi_extinction_threshold"])


def _subject(row: Row) -> Subject:
    return int(row["population_id"]) if row["level"] == "population" else (row["esu"], row["mpg"])


def read_review(connection: Connection, run: Row) -> Review | None:
    """None for a run from before there were reviews."""
    return review_from(run, lambda name: rows(connection, f"review.{name}", run_id=run["run_id"]))


def required_review(connection: Connection, run: Row) -> Review:
    if review := read_review(connection, run):
        return review
    raise ViabilityError(f"Run {run['run_id']} is from before there were reviews. Run `viability assess` first.")


def review_from(run: Row, read: Callable[[str], list[Row]]) -> Review | None:
    """``read`` gives the rows of each of the review's tables."""
    if not (populations := read("populations")):
        return None
    notes: dict[int, list[NoteRow]] = defaultdict(list)
    for note in cast(list[NoteRow], read("notes")):
        notes[note["population_id"]].append(note)
    settings = json.loads(run["settings"])
    plans = {
        plan["name"]: PlanResults(plan["name"], plan["title"] or plan["name"], {}, defaultdict(list))
        for plan in settings["review"].get("definitions", ())
    }
    for row in read("ratings"):
        plans[row["plan"]].ratings[_subject(row)] = cast(RatingRow, row)
    for row in read("measures"):
        plans[row["plan"]].measures[_subject(row)].append(row)
    return Review(
        run,
        settings,
        cast(list[PopulationRow], populations),
        {(group["esu"], group["mpg"]): group for group in cast(list[GroupRow], read("groups"))},
        notes,
        read("left_out"),
        list(plans.values()),
        read("decisions"),
    )
