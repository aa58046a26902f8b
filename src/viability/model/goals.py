"""A goal, its other columns, the columns kept with the counts, and the names by which plans know them."""

import json
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from viability._base.rows import Row
from viability.model.inputs import Input
from viability.model.tables import TABLES

# Ours at format 27. Never add to these: a plan written before we took a name must still get the user's column.
_RESERVED = """
    population_id esu mpg population run_timing species basis last_year is_stale last_count wild_share abundance goal
    share_of_goal share_of_baseline trend trend_low trend_high trend_label is_quasi_extinct risk_10 risk_25 risk_100
    outlook_low outlook_median outlook_high is_concern concern_reason notes joint_trend rating abundance_start_year
    baseline_start_year baseline_end_year trend_start_year outlook_year n_counts generation_years is_salmon
    reference_survey evidence_id is_comparable goal_columns year years_back counted smoothed joint is_rescaled
    is_extrapolated harvest_rate has_goal has_exclusion mpg_rating level _key
""".split()  # noqa: SIM905


PREVIOUS_RATING = "previous_rating"


class Goal(NamedTuple):
    """One row of a table of goals."""

    low: float | None
    high: float | None = None
    columns: str | None = None
    from_year: int | None = None
    to_year: int | None = None


def goal_in(goals: Sequence[Goal], year: int) -> Goal:
    """``goals`` are in order. Each holds until the next begins, and before the first there is none."""
    latest = next((each for each in reversed(goals) if (each.from_year or year) <= year), None)
    return latest if latest and year <= (latest.to_year or year) else Goal(None, columns="{}")


def plain_name(header: str) -> str:
    """In lower case, with underscores."""
    return "_".join(re.findall(r"[^\W_]+", header.lower()))


def kept_name(name: str) -> str:
    return f"kept_{name}" if name in _RESERVED or name in our_columns() else name


def our_columns() -> dict[str, Input]:
    """What a plan can read of a population and its years, each with its inputs."""
    declared = TABLES["review_years"] | TABLES["review_populations"]
    return {name: column.inputs for name, column in declared.items()} | {
        "has_goal": Input.GOAL,
        "share_filled": Input.NONE,
        PREVIOUS_RATING: Input.NONE,
    }


def names_in_plans(columns: Collection[str]) -> dict[str, str]:
    """The name in plans of each of the goals' other columns: its own, after goal_ if that is reserved.

    >>> names_in_plans(["role", "abundance"])
    {'role': 'role', 'abundance': 'goal_abundance'}
    """
    names = {}
    for column in columns:
        name = column
        while name in _RESERVED or (name != column and name in columns):
            name = f"goal_{name}"
        names[column] = name
    return names


def hidden_by(columns: Collection[str]) -> set[str]:
    """Our newer columns that plans cannot read, because the goals have a column of that name."""
    return set(names_in_plans(columns).values()) & set(our_columns())


def other_columns(text: str | None) -> Row:
    """A goal's other columns, from the JSON that they are stored as."""
    return dict(json.loads(text or "{}"))


def kind_of_file(is_goals: bool | None) -> str:
    return {True: "goals", False: "ages", None: "counts"}[is_goals]
