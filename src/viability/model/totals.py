"""The yearly totals of groups: their rows, their answers and their limits."""

from typing import Annotated, TypedDict

from viability.model.answers import ANSWERS
from viability.model.columns import Column, NullWithOthers

MOST_FILLED = 0.5
"""A year with a larger share filled is shown, but enters none of its total's answers."""
DOMINANT = 0.75
MIXED = "mixed"
"""The basis of a total whose members count wild fish and all fish."""


# fmt: off
class _OfTotal(TypedDict):
    level: Annotated[str, Column("mpg (major population group), esu, or a column of the goals, for a total by that.")]
    esu: str
    mpg: str
    name: Annotated[str, Column("The name of the group or ESU, or the value in that column of the goals.")]


class TotalYearRow(_OfTotal):
    year: int
    years_back: Annotated[int, Column("Years before its last row.")]
    total: Annotated[float | None, Column(
        "The sum of its members' series, with each gap filled by ratio. NULL in a year with no count at all.")]
    total_low: Annotated[float | None, Column(
        "Lower end of a 90% range for the filling alone. NULL where no year has two counts to measure it by.")]
    total_high: Annotated[float | None, Column("Upper end of that range.")]
    counted: Annotated[float, Column("The part of the total that was counted.")]
    share_filled: Annotated[float, Column("The uncounted members' share of the weights.")]
    n_counted: Annotated[int, Column("How many members were counted in that year.")]
    n_members: Annotated[int, Column("How many members it has. A pink salmon line is one only in its own years.")]
    basis: Annotated[str, Column("natural if every member's is, total if none's is, and otherwise mixed.")]
    goal: Annotated[float | None, Column(
        "The sum of the members' goals. NULL if one has none, has one in doubtful units, or has hatchery fish that "
        "cannot be taken out.")]


class MemberRow(_OfTotal):
    population_id: Annotated[int, ANSWERS["population_id"]]
    population: Annotated[str, ANSWERS["population"]]
    run_timing: str
    is_member: Annotated[bool, Column("Whether its fish are in the total.")]
    reason: Annotated[str | None, Column("Why they are not.")]
    weight: Annotated[float | None, Column("The geometric mean of its positive counts, by which its gaps are filled.")]


class TotalAnswers(TypedDict):
    """The part of a group's row that is about its total."""

    name: Annotated[str | None, Column("The name of the group or ESU, or the value in a column of the goals.")]
    abundance: Annotated[float | None, Column(
        "The geometric mean of its total in the review's last five years, from three or more that are at most half "
        "filled.", title="its total's abundance")]
    abundance_start_year: Annotated[int | NullWithOthers, ANSWERS["abundance_start_year"]]
    abundance_end_year: Annotated[int | NullWithOthers, Column("The last of the years that abundance is from.")]
    goal: Annotated[float | None, Column(
        "The sum of its members' goals in its last year. With both lines of pink salmon, the geometric mean of the "
        "last two years' sums.", title="its summed goal")]
    share_of_goal: Annotated[float | None, Column("abundance / goal.", title="its total's share of its goal")]
    goal_doubt: Annotated[str | None, Column("Why its total cannot show that the goal is met. NULL if it can.")]
    goal_without_counts: Annotated[float | None, Column(
        "The sum of the goals of its populations that are not members. It is never added to goal.")]
    n_current: Annotated[int | None, Column("How many members of its total have current counts.")]
    n_expected: Annotated[int | None, Column("How many of its populations are members, or have a goal.")]
    trend: Annotated[float | None, Column(
        "Its total's trend, as for a population, from the years that are at most half filled.")]
    trend_label: Annotated[str | None, ANSWERS["trend_label"]]
    trend_doubt: Annotated[str | None, ANSWERS["trend_doubt"]]
    trend_start_year: Annotated[int | NullWithOthers, ANSWERS["trend_start_year"]]
    trend_end_year: Annotated[int | NullWithOthers, Column("The last of the trend's years.")]
    dominant_member: Annotated[str | None, Column(
        "The one of several members that has over three quarters of the weights, or of the last five years' fish.")]
# fmt: on


def is_mostly_filled(year: TotalYearRow) -> bool:
    return year["share_filled"] > MOST_FILLED
