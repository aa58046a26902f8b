"""Read plans, and find their faults before anything is computed."""

from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

import polars as pl
from pydantic import ValidationError

from viability._base.errors import ViabilityError
from viability._base.plans import plan_file
from viability._settings import Settings
from viability._settings.file import describe_mistakes, read_toml
from viability._settings.review import Plan
from viability.assess.review.plans.level import Entry, refusal
from viability.assess.review.plans.rating import Level
from viability.assess.review.plans.subjects import Subjects, UserColumns
from viability.assess.review.plans.tables import rated
from viability.assess.review.schemas import POPULATIONS, YEARS
from viability.model.answers import Label
from viability.model.goals import PREVIOUS_RATING, hidden_by
from viability.model.identity import LEVELS, Basis
from viability.model.tables import UNDETERMINED
from viability.model.totals import MIXED
from viability.user_sql import SqlError

_SAMPLES: dict[pl.DataType, object] = {pl.String(): "a", pl.Boolean(): True}
_Pairs = tuple[tuple[str, pl.DataType], ...]
_RESERVED = ("population_id", "esu", "mpg", "population", "rating", "mpg_rating", "level", "_key")


def read_plan(name: str) -> Plan:
    """A built-in plan by its name, or the plan in a file."""
    path = plan_file(name)
    try:
        return Plan.model_validate({"name": path.stem, **read_toml(path)})
    except ValidationError as error:
        raise ViabilityError(
            describe_mistakes(error, Plan, str(path), "`viability plan washington` shows a plan.")
        ) from None


def check_plans(settings: Settings, types: UserColumns) -> None:
    """Raises ViabilityError at the first fault in the plans that the settings name or hold."""
    for name in settings.review.plans:
        check_plan(read_plan(name), types, name if Path(name).suffix else "")
    for plan in settings.review.definitions:
        check_plan(plan, types)


def hidden_column_warnings(plans: Iterable[Plan], goal_columns: Collection[str]) -> Iterator[str]:
    """One for each column of the goals that a plan reads, and whose name one of our columns has since taken."""
    for plan in plans:
        levels = [Level(plan, name) for name in (*LEVELS, "total")]
        entries = [each for at in levels for each in (*at.measures.values(), *at.conditions, *at.texts.values())]
        for name in sorted(hidden_by(goal_columns) & {name for each in entries for name in each.expression.columns}):
            yield (
                f"Warning: in the plan {plan.name}, {name} is the column of your goals, and not the review's answer "
                "of that name. To use the answer, rename your column."
            )


def plans_of(settings: Settings) -> list[Plan]:
    return [*settings.review.definitions, *map(read_plan, settings.review.plans)]


def check_plan(plan: Plan, types: UserColumns, origin: str = "") -> None:
    """Raises ViabilityError at a plan's first fault, which it finds by rating one invented population."""
    _check(plan, tuple(types.of_goals.items()), tuple(types.kept.items()), origin)


@lru_cache(maxsize=16)  # a run resolves its settings more than once
def _check(plan: Plan, of_goals: _Pairs, kept: _Pairs, origin: str) -> None:
    levels = {name: Level(plan, name, origin) for name in (*LEVELS, "total")}
    choices = {
        "rating": [UNDETERMINED, *(each.name for each in levels["population"].ratings)],
        "mpg_rating": [UNDETERMINED, *(each.name for each in levels["mpg"].ratings)],
        "trend_label": list(map(str, Label)),
        "basis": [*map(str, Basis), MIXED],
    }
    for level in levels.values():
        for name, entry in level.measures.items():
            if name in _RESERVED:
                raise refusal(entry.place, SqlError(f"a measure cannot be named {name}"))
        for entry in (*level.measures.values(), *level.conditions):
            previous = {PREVIOUS_RATING: [UNDETERMINED, *(each.name for each in level.ratings)]}
            for fault in _unknown_texts(entry, choices | ({} if PREVIOUS_RATING in dict(of_goals) else previous)):
                raise refusal(entry.place, SqlError(fault))
    population = pl.DataFrame([{name: _SAMPLES.get(kind, 100) for name, kind in POPULATIONS.items()}], POPULATIONS)
    years = pl.DataFrame(
        [
            {name: _SAMPLES.get(kind, 100) for name, kind in YEARS.items()} | {"year": 2000 - n, "years_back": n}
            for n in reversed(range(20))
        ],
        YEARS,
    )
    blank = {"goal_columns": pl.lit("{}")}
    subjects = Subjects(
        population.with_columns(**blank, cycle_years=pl.lit(None, pl.Int32)),
        years.with_columns(**blank),
        UserColumns(dict(of_goals), dict(kept)),
    )
    # A total has the columns that a population has, and no groups.
    rated(plan.model_copy(update={"rates": ("populations",)}), subjects, origin=origin)


def _unknown_texts(entry: Entry, choices: dict[str, list[str]]) -> Iterator[str]:
    """A fault for each text that a column is compared with and never holds, such as a misspelt rating."""
    for column, known in choices.items():
        for text in (text for text in entry.expression.texts_compared_with(column) if text not in known):
            nearest = get_close_matches(text, known, 1, cutoff=0)[0]
            yield f"{column} is never '{text}'. The nearest is '{nearest}'."
