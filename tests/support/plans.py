"""Goals as the store hands them over, and plans worked on populations that need no fitting."""

import json
import tomllib

import polars as pl

from viability._base.tidy import GOALS
from viability._settings.review import Plan
from viability.assess.review.plans.checking import read_plan
from viability.assess.review.plans.subjects import Subjects, UserColumns, goal_column_types
from viability.assess.review.plans.tables import rated
from viability.assess.review.schemas import POPULATIONS, YEARS


def goals_of(*rows, file="goals.csv"):
    """From dicts. Keys that are not ours are further columns."""
    blank = dict.fromkeys(("esu", "mpg", "run_timing", "species"), "") | {"source_file": file}
    further = [json.dumps({name: value for name, value in row.items() if name not in GOALS}) for row in rows]
    return pl.DataFrame(
        [blank | row | {"source_row": n + 2, "goal_columns": further[n]} for n, row in enumerate(rows)], GOALS
    )


def population(abundance=100.0, goal=100.0, years=(), **more):
    """``years`` are its counts and both its paths, ending in 2020."""
    share = abundance / goal if abundance is not None and goal else None
    return {"abundance": abundance, "goal": goal, "share_of_goal": share, "years": years} | more


def rate(plan, *populations):
    """By a built-in plan's name, or a plan's text."""
    plan = Plan.model_validate({"name": "ours"} | tomllib.loads(plan)) if "=" in plan else read_plan(plan)
    usual = {"esu": "E", "mpg": "", "run_timing": "", "basis": "natural", "last_year": 2020, "is_comparable": True}
    rows = [usual | {"population_id": n, "population": f"P{n}"} | each for n, each in enumerate(populations)]
    years = [
        row | {"year": 2020 - back, "years_back": back} | dict.fromkeys(("counted", "smoothed", "joint"), count)
        for row in rows
        for back, count in reversed(list(enumerate(reversed(row["years"]))))
    ]
    types = goal_column_types([row.get("goal_columns") for row in rows])
    return rated(plan, Subjects(pl.DataFrame(rows, POPULATIONS), pl.DataFrame(years, YEARS), UserColumns(types, {})))


def ratings_at(result, level="population", column="rating"):
    return result.ratings.filter(level=level)[column].to_list()


def values_of(result, measure, level="population", column="value"):
    return result.measures.filter(level=level, measure=measure)[column].to_list()
