"""A run's review, read as the model's typed rows."""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.model.answers import PopulationRow
from viability.model.identity import LEVELS, Group, Subject, Total, subject_of
from viability.model.tables import GroupRow, NoteRow, RatingRow
from viability.model.totals import MemberRow, TotalYearRow
from viability.store.runs import run_name, tags_of, with_plan_titles
from viability.store.statements import Connection, rows


@dataclass(frozen=True)
class PlanResults:
    name: str
    title: str
    ratings: dict[Subject, RatingRow]
    measures: dict[Subject, list[Row]]
    written: Row
    """The plan, as the run stored it."""

    @property
    def is_trigger(self) -> bool:
        """Whether it follows a running figure or a total, so that its ratings say when they began."""
        return bool(self.written.get("year_measures") or "totals" in self.written.get("rates", ()))


@dataclass(frozen=True)
class TotalSeries:
    group: GroupRow
    years: list[TotalYearRow] = field(default_factory=list)
    populations: list[MemberRow] = field(default_factory=list)
    """Its members, and those that are not."""

    @property
    def key(self) -> Total:
        return Total.of(self.group)

    @property
    def subject(self) -> Subject:
        """Its group, or itself if it is a total by a column."""
        return (self.key.esu, self.key.mpg) if self.key.level in LEVELS else self.key

    @property
    def members(self) -> list[MemberRow]:
        return [each for each in self.populations if each["is_member"]]


@dataclass(frozen=True)
class Review:
    run: Row
    settings: Row
    populations: list[PopulationRow]
    groups: dict[Group, GroupRow]
    notes: dict[int, list[NoteRow]]
    """By population_id: its concerns, and then its notes from the one that matters most."""
    left_out: list[Row]
    plans: list[PlanResults]
    """The first leads."""
    decisions: list[Row]
    """Those in force for the run, oldest first."""
    totals: dict[Total, TotalSeries]
    """Empty in a run from before there were totals."""
    tags: Sequence[str] = ()

    @property
    def name(self) -> str:
        return run_name(self.run, self.tags)

    @cached_property
    def _by_id(self) -> dict[int, PopulationRow]:
        return {each["population_id"]: each for each in self.populations}

    def population(self, population_id: int) -> PopulationRow:
        return self._by_id[population_id]

    def total_of(self, esu: str, mpg: str = "") -> TotalSeries | None:
        """None if it has no member."""
        found = self.totals.get(Total.of_group(esu, mpg))
        return found if found and found.years else None

    @property
    def further_totals(self) -> list[TotalSeries]:
        """Those by a column of the goals."""
        return [each for key, each in self.totals.items() if key.level not in LEVELS]

    @property
    def year(self) -> int | None:
        """The one last year of all populations, if the run was given one."""
        return cast(int | None, self.settings["review"]["year"])

    def rating_of(self, subject: Subject) -> RatingRow | None:
        """Its rating under the first plan that rates it."""
        return next((plan.ratings[subject] for plan in self._may_lead if subject in plan.ratings), None)

    @cached_property
    def _may_lead(self) -> list[PlanResults]:
        """Runs up to format 27 stored only the first plan's rating with each population."""
        return self.plans if self.run["format_version"] > 27 else self.plans[:1]

    def leading_plan(self, level: str) -> PlanResults | None:
        """The first that rates populations, groups or ESUs, or else the first of all."""
        rating = (
            plan
            for plan in self._may_lead
            if any(each["level"] == level and not each["is_total"] for each in plan.ratings.values())
        )
        return next(rating, next(iter(self.plans), None))

    def members_in(self, group: GroupRow) -> list[PopulationRow]:
        return [each for each in self.populations if each["esu"] == group["esu"] and group["mpg"] in ("", each["mpg"])]

    @property
    def threshold(self) -> float:
        return float(self.settings["risk"]["quasi_extinction_threshold"])


def read_review(connection: Connection, run: Row) -> Review | None:
    """None for a run from before there were reviews."""
    review = review_from(run, lambda name: rows(connection, f"review.{name}", run_id=run["run_id"]))
    return review and replace(review, tags=tags_of(connection, run))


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
        plan["name"]: PlanResults(plan["name"], plan["title"] or plan["name"], {}, defaultdict(list), plan)
        for plan in settings["review"].get("definitions", ())
    }
    for row in read("ratings"):
        plans[row["plan"]].ratings[subject_of(row)] = cast(RatingRow, row)
    for row in read("measures"):
        plans[row["plan"]].measures[subject_of(row)].append(row)
    groups = cast(list[GroupRow], read("groups"))
    totals = {Total.of(group): TotalSeries(group) for group in groups if group["name"]}
    for year in cast(list[TotalYearRow], read("totals")):
        totals[Total.of(year)].years.append(year)
    for member in cast(list[MemberRow], read("total_members")):
        totals[Total.of(member)].populations.append(member)
    return Review(
        run,
        settings,
        cast(list[PopulationRow], populations),
        {(group["esu"], group["mpg"]): group for group in groups if group["level"] in LEVELS},
        notes,
        read("left_out"),
        list(plans.values()),
        with_plan_titles(read("decisions"), [run]),
        totals,
    )
