"""Read plans, and find their faults before anything is computed."""

from collections.abc import Iterator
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
from viability.assess.review.plans.level import UNDETERMINED, Entry, refusal
from viability.assess.review.plans.rating import Level
from viability.assess.review.plans.tables import Subjects, goal_column_types, rated
from viability.assess.review.schemas import LABELS, POPULATIONS, YEARS
from viability.user_sql import SqlError

_SAMPLES: dict[pl.DataType, object] = {pl.String(): "a", pl.Boolean(): True}
_RESERVED = ("population_id", "esu", "mpg", "population", "rating", "mpg_rating", "level", "_key")


def read_plan(name: str) -> Plan:
    """A built-in one by its name, or a file."""
    path = plan_file(name)
    try:
        return Plan.model_validate({"name": path.stem, **read_toml(path)})
    except ValidationError as error:
        raise ViabilityError(
            describe_mistakes(error, Plan, str(path), "`viability plan washington` shows a plan.")
        ) from None


def check_plans(settings: Settings, goals: pl.DataFrame) -> None:
    """Those that the settings name, and those that they hold."""
    types = goal_column_types(goals["goal_columns"].to_list())
    for name in settings.review.plans:
        check_plan(read_plan(name), types, name if Path(name).suffix else "")
    for plan in settings.review.definitions:
        check_plan(plan, types)


def check_plan(plan: Plan, goal_types: dict[str, pl.DataType], origin: str = "") -> None:
    """Tries it on one invented population."""
    _check(plan, tuple(goal_types.items()), origin)


@lru_cache(maxsize=16)  # a run resolves its settings more than once
def _check(plan: Plan, goal_types: tuple[tuple[str, pl.DataType], ...], origin: str) -> None:
    levels = {name: Level(plan, name, origin) for name in ("population", "mpg", "esu")}
    choices = {
        "rating": [UNDETERMINED, *(each.name for each in levels["population"].ratings)],
        "mpg_rating": [UNDETERMINED, *(each.name for each in levels["mpg"].ratings)],
        "trend_label": list(LABELS),
        "basis": ["natural", "total", "index"],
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
    """A misspelt rating would otherwise be counted as none, without a word."""
    for column, known in choices.items():
        for text in (text for text in entry.expression.texts_compared_with(column) if text not in known):
            nearest = get_close_matches(text, known, 1, cutoff=0)[0]
            yield f"{column} is never '{text}'. The nearest is '{nearest}'."
