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
from viability.assess.review.plans.tables import Subjects, goal_column_types, rated
from viability.assess.review.schemas import POPULATIONS, YEARS
from viability.model.answers import Label
from viability.model.goals import hidden_by
from viability.model.identity import LEVELS, Basis
from viability.model.tables import UNDETERMINED
from viability.user_sql import SqlError

_SAMPLES: dict[pl.DataType, object] = {pl.String(): "a", pl.Boolean(): True}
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


def check_plans(settings: Settings, goals: pl.DataFrame) -> None:
    """Raises ViabilityError at the first fault in the plans that the settings name or hold."""
    types = goal_column_types(goals["goal_columns"].to_list())
    for name in settings.review.plans:
        check_plan(read_plan(name), types, name if Path(name).suffix else "")
    for plan in settings.review.definitions:
        check_plan(plan, types)


def hidden_column_warnings(plans: Iterable[Plan], goal_columns: Collection[str]) -> Iterator[str]:
    """One for each column of the goals that a plan reads, and whose name one of our columns has since taken."""
    for plan in plans:
        levels = [Level(plan, name) for name in LEVELS]
        entries = [each for at in levels for each in (*at.measures.values(), *at.conditions, *at.texts.values())]
        for name in sorted(hidden_by(goal_columns) & {name for each in entries for name in each.expression.columns}):
            yield (
                f"Warning: in the plan {plan.name}, {name} is the column of your goals, and not the review's answer "
                "of that name. To use the answer, rename your column."
            )


def plans_of(settings: Settings) -> list[Plan]:
    return [*settings.review.definitions, *map(read_plan, settings.review.plans)]


def check_plan(plan: Plan, goal_types: dict[str, pl.DataType], origin: str = "") -> None:
    """Raises ViabilityError at a plan's first fault, which it finds by rating one invented population."""
    _check(plan, tuple(goal_types.items()), origin)


@lru_cache(maxsize=16)  # a run resolves its settings more than once
def _check(plan: Plan, goal_types: tuple[tuple[str, pl.DataType], ...], origin: str) -> None:
    levels = {name: Level(plan, name, origin) for name in LEVELS}
    choices = {
        "rating": [UNDETERMINED, *(each.name for each in levels["population"].ratings)],
        "mpg_rating": [UNDETERMINED, *(each.name for each in levels["mpg"].ratings)],
        "trend_label": list(map(str, Label)),
        "basis": list(map(str, Basis)),
    }
    for level in levels.values():
        for name, entry in level.measures.items():
            if name in _RESERVED:
                raise refusal(entry.place, SqlError(f"a measure cannot be named {name}"))
        for entry in (*level.measures.values(), *level.conditions):
            for fault in _unknown_texts(entry, choices):
                raise refusal(entry.place, SqlError(fault))
    population = pl.DataFrame([{name: _SAMPLES.get(kind, 100) for name, kind in POPULATIONS.items()}], POPULATIONS)
    years = pl.DataFrame(
        [
            {name: _SAMPLES.get(kind, 100) for name, kind in YEARS.items()} | {"year": 2000 - n, "years_back": n}
            for n in range(20)
        ],
        YEARS,
    )
    rated(plan, Subjects(population.with_columns(goal_columns=pl.lit("{}")), years, dict(goal_types)), origin=origin)


def _unknown_texts(entry: Entry, choices: dict[str, list[str]]) -> Iterator[str]:
    """A fault for each text that a column is compared with and never holds, such as a misspelt rating."""
    for column, known in choices.items():
        for text in (text for text in entry.expression.texts_compared_with(column) if text not in known):
            nearest = get_close_matches(text, known, 1, cutoff=0)[0]
            yield f"{column} is never '{text}'. The nearest is '{nearest}'."
