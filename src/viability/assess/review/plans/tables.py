"""A plan worked on a review: its populations first, then their groups, then their ESUs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from viability._base.rows import Row
from viability._settings.review import Plan
from viability.assess.review.plans.caveats import Coverage, Members, doubts_under
from viability.assess.review.plans.level import KEY
from viability.assess.review.plans.rating import Level, Outcome
from viability.assess.review.schemas import MEASURES, NAMES, RATINGS, TotalTables, group_rows
from viability.model.goals import hidden_by, names_in_plans, other_columns
from viability.model.identity import Subject, subject_of

Chances = Callable[[Level, pl.DataFrame, pl.DataFrame, list[Outcome]], Sequence[float | None]]
"""Given the populations and their years as a plan sees them, how firm each outcome is."""

_HIDDEN = ("notes", "concern_reason", "rating", "goal_columns", "is_comparable")
_OF_COUNTS = ("is_concern", "is_stale", "trend_label")


def goal_column_types(texts: Sequence[str | None]) -> dict[str, pl.DataType]:
    """The type of each of the goals' other columns: a number only if it is one in every row that has it."""
    is_text: dict[str, bool] = {}
    for columns in map(other_columns, texts):
        for name, value in columns.items():
            is_text[name] = is_text.get(name, False) or isinstance(value, str)
    return {name: pl.String() if holds else pl.Float64() for name, holds in is_text.items()}


@dataclass(frozen=True)
class Subjects:
    """A review's populations and years, with the types of all the goals' other columns."""

    populations: pl.DataFrame
    years: pl.DataFrame
    goal_types: dict[str, pl.DataType]
    totals: TotalTables | None = None

    def as_plans_see_them(self, decisions: Sequence[Row] = ()) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The populations, with the goals' other columns, and their years."""
        excluded = pl.Series([each["evidence_id"] for each in decisions if each["kind"] == "exclude"], dtype=pl.Int64)
        given = [other_columns(text) for text in self.populations["goal_columns"]]
        names, hidden = names_in_plans(self.goal_types), hidden_by(self.goal_types)
        more = (
            pl.Series(names[name], [row.get(name) for row in given], kind, strict=False)
            for name, kind in self.goal_types.items()
        )
        populations = (
            self.populations.with_row_index(KEY)
            .with_columns(
                pl.when(pl.col("last_year").is_not_null()).then(pl.col(_OF_COUNTS)),
                has_goal=pl.col("goal").is_not_null(),
                has_exclusion=pl.col("evidence_id").is_in(excluded.implode()).fill_null(False),
                # So that no plan can compare an index, or hatchery fish, with a goal.
                goal=pl.when("is_comparable").then("goal"),
            )
            .drop(_HIDDEN)
            .with_columns(more)
        )
        keys = populations.select("population_id", KEY)
        years = self.years.join(keys, on="population_id", maintain_order="left")
        return populations, years.drop(*NAMES, *hidden, strict=False)


@dataclass(frozen=True)
class Rated:
    ratings: pl.DataFrame
    measures: pl.DataFrame
    notes: dict[int, str]
    """By population_id."""


def rated(
    plan: Plan, subjects: Subjects, decisions: Sequence[Row] = (), chances: Chances | None = None, origin: str = ""
) -> Rated:
    """A plan's ratings and measures at every level, after the overrides among ``decisions``."""
    overrides = {
        subject_of(each): each["rating"]
        for each in decisions
        if each["kind"] == "override" and each["plan"] == plan.name and each["is_applied"]
    }
    populations, years = subjects.as_plans_see_them(decisions)
    hidden = frozenset(hidden_by(subjects.goal_types))
    level = Level(plan, "population", origin, hidden)
    members, outcomes = level.rate(populations, years)
    rating_chances = chances(level, populations, years, outcomes) if chances and outcomes else [None] * len(outcomes)
    names = subjects.populations.select(list(NAMES)).drop("species")
    doubts = doubts_under(level, subjects.populations)
    ratings = [
        (_in_doubt(row) | {"caveat": doubt} if doubt and row["is_good"] else row) | {"chance": chance}
        for row, chance, doubt in zip(
            _rating_rows(level, names, outcomes, overrides), rating_chances, doubts, strict=False
        )
    ]
    measures = list(_measure_rows(level, names, members, {}))
    is_doubted = pl.Series([bool(row.get("caveat")) for row in ratings]) if ratings else doubts.is_not_null()
    of_populations = level
    notes = {
        each: outcome.note for each, outcome in zip(names["population_id"], outcomes, strict=False) if outcome.note
    }
    members = members.drop(KEY).with_columns(
        names["esu"],
        names["mpg"],
        rating=pl.Series([row["rating"] for row in ratings] or [None] * members.height, dtype=pl.String),
        mpg_rating=pl.lit(None, pl.String),
        _is_doubted=is_doubted,
        _may_have_goal=subjects.populations["may_have_goal"],
    )
    groups = group_rows(subjects.populations, subjects.totals and subjects.totals.answers).drop("rating")
    for name, keys in (("mpg", ["esu", "mpg"]), ("esu", ["esu"])):
        level, own = Level(plan, name, origin, hidden), groups.filter(level=name).with_row_index(KEY)
        within = members.join(own.select(*keys, KEY), on=keys, maintain_order="left").drop(keys)
        measured, outcomes = level.rate(own, within.drop("_is_doubted", "_may_have_goal"))
        names = own.select("esu", "mpg")
        cover = Members(within, of_populations).coverage
        pairs = zip(
            _rating_rows(level, names, outcomes, overrides), cover(level.uses(len(level.conditions))), strict=False
        )
        ratings += (found := [_with_coverage(row, coverage) for row, coverage in pairs])
        measures += _measure_rows(
            level, names, measured, {each: cover(level.behind([each])) for each in level.measures}
        )
        if name == "mpg" and found:
            of_groups = names.with_columns(mpg_rating=pl.Series([row["rating"] for row in found]))
            members = members.drop("mpg_rating").join(of_groups, on=keys, how="left", maintain_order="left")
    return Rated(pl.DataFrame(ratings, schema=RATINGS), pl.DataFrame(measures, schema=MEASURES), notes)


def _in_doubt(row: Row) -> Row:
    """Its rating stands, but is not shown as good unless the analyst has set it."""
    return row | {"is_good": None} if row["is_good"] and row["rating"] == row["computed_rating"] else row


def _with_coverage(row: Row, coverage: Coverage) -> Row:
    return (row if coverage.is_enough else _in_doubt(row)) | coverage.columns(bool(row["is_good"]))


def _rating_rows(
    level: Level,
    names: pl.DataFrame,
    outcomes: list[Outcome],
    overrides: dict[Subject, str],
) -> Iterator[Row]:
    order = list(dict.fromkeys(each.name for each in level.ratings))
    is_good = {each.name: each.is_good for each in reversed(level.ratings) if each.is_good is not None}
    for row, outcome in zip(names.iter_rows(named=True), outcomes, strict=False):
        rating = overrides.get(subject_of(row | {"level": level.name}), outcome.rating)
        yield row | {
            "plan": level.plan.name,
            "level": level.name,
            "rating": rating,
            "computed_rating": outcome.rating,
            "reason": outcome.reason,
            "is_good": is_good.get(rating),
            "position": order.index(rating) + 1 if rating in order else None,
        }


def _measure_rows(
    level: Level, names: pl.DataFrame, measured: pl.DataFrame, coverage: dict[str, list[Coverage]]
) -> Iterator[Row]:
    for place, (row, values) in enumerate(
        zip(names.iter_rows(named=True), measured.iter_rows(named=True), strict=True)
    ):
        for measure in level.plan.measures_at(level.name):
            value, kind = values[measure.name.lower()], measured.schema[measure.name.lower()]
            is_number = kind.is_numeric() or kind == pl.Boolean
            yield row | {
                "plan": level.plan.name,
                "level": level.name,
                "measure": measure.name,
                "title": measure.title or measure.name,
                "value": float(value) if is_number and value is not None else None,
                "text_value": None if is_number or value is None else str(value),
                **(coverage[measure.name.lower()][place].columns(True) if coverage else {}),
            }
