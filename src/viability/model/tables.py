"""The rows of the review's other tables."""

from typing import Annotated, TypedDict

from viability.model.answers import ANSWERS, NamedRow
from viability.model.columns import Column, columns_of
from viability.model.decisions import DecisionRow
from viability.model.inputs import Input
from viability.model.totals import MemberRow, TotalAnswers, TotalYearRow

UNDETERMINED = "undetermined"
"""The rating where a plan needs something that is not known."""
_Level = Annotated[str, Column("population, mpg (major population group), esu, or a column of the goals.")]


# fmt: off
class YearRow(NamedRow):
    year: int
    years_back: Annotated[int, Column("Years before its review_year.")]
    counted: Annotated[float | None, Column(
        "Its series: the reference survey's own count, times the wild share where basis is natural.")]
    smoothed: Annotated[float | None, Column(
        "Its own smoothed path. With 5 to 9 counts, the joint model's.", Input.PATH)]
    joint: Annotated[float | None, Column("Its path in its ESU's joint model.", Input.JOINT_MODEL)]
    is_rescaled: Annotated[bool, Column("Whether counted is another survey's, put on the reference survey's scale.")]
    is_extrapolated: Annotated[bool, Column("Whether the year is after its last count.")]
    wild_share: Annotated[float | None, Column(
        "The year's wild share. Gaps are filled where the series rests on shares.")]
    harvest_rate: float | None
    is_share_filled: Annotated[bool | None, Column("Whether wild_share was filled in from other years.")]
    goal: Annotated[float | None, Column("That year's goal. Of a range, the lower end.", Input.GOAL)]
    goal_high: Annotated[float | None, ANSWERS["goal_high"]]
    goal_columns: Annotated[str | None, Column(
        "The other columns of that year's row of goals, as JSON. NULL where its goals have no years.")]


class BroodRow(NamedRow):
    year: Annotated[int, Column("The year in which the parents spawned.")]
    parents: Annotated[float, Column("All that year's spawners, with hatchery fish where those are known.")]
    recruits: Annotated[float, Column("Their natural-origin offspring that came back to spawn.")]
    is_used: Annotated[bool, Column("Whether the population's productivity rests on it.")]


class YearValueRow(NamedRow):
    year: int
    years_back: Annotated[int, Column("Years before its review_year.")]
    name: Annotated[str, Column("The kept column's name in plans.")]
    value: Annotated[float | None, Column("Its value, if that is a number.")]
    text_value: Annotated[str | None, Column("Its value, if that is text.")]


class NoteRow(NamedRow):
    position: Annotated[int, Column("1 for the one that matters most, and so on.")]
    kind: Annotated[str, Column("A code for what was found, such as rests_on_one_count.")]
    is_concern: Annotated[bool, Column("Whether this is a reason for concern, and not only a note.")]
    is_general: Annotated[bool, Column("Whether the words are the same for every population that has this note.")]
    note: Annotated[str, Column("What was found, in words.")]
    brief: Annotated[str | None, Column("A reason for concern in a word or two. NULL for a note.")]
    moves_rating: Annotated[bool | None, Column("Whether it says that another survey would give another rating.")]


class LeftOutRow(NamedRow):
    reason: Annotated[str, Column("Which series counts its fish.")]


class GroupRow(TotalAnswers):
    level: Annotated[str, Column("mpg (major population group), esu, or a column of the goals, for a total by that.")]
    esu: str
    mpg: str
    n_populations: Annotated[int, Column(
        "Number of its populations, those without counts included.", title="populations")]
    n_concern: Annotated[int, Column("Number of them that are a concern.", title="populations of concern")]
    n_quasi_extinct: Annotated[int, Column(
        "Number of them whose last four counts were 50 or fewer.", title="populations that are nearly gone")]
    n_stale: Annotated[int, Column("Number of them whose counts are behind.")]
    median_share_of_goal: Annotated[float | None, Column("The median share_of_goal of those that have one.")]
    median_trend: Annotated[float | None, Column("The median trend of those that have one.")]
    rating: Annotated[str | None, ANSWERS["rating"]]
    n_with_share: Annotated[int | None, Column("Number of its populations that have a share_of_goal.")]
    n_not_shown: Annotated[int | None, Column("Number of those that are at their goal, but are not shown to meet it.")]
    n_with_trend: Annotated[int | None, Column("Number of its populations that have a trend.")]


class _RatedRow(TypedDict):
    plan: str
    level: _Level
    esu: str
    mpg: str
    population: Annotated[str | None, Column("The population's name. NULL for a group.")]
    run_timing: str | None
    population_id: Annotated[int | None, ANSWERS["population_id"]]
    name: Annotated[str | None, Column("The name of the population, group or total.")]
    is_total: Annotated[bool | None, Column("Whether it is about a total, and not a group's roll-up or a population.")]


_NRated = Annotated[int | None, Column(
    "For a group: how many of its populations this rests on. The others lack a rating or a figure that it needs.")]
_NMembers = Annotated[int | None, Column("For a group: how many populations it has.")]


class RatingRow(_RatedRow):
    rating: Annotated[str, Column("The rating, after any override. It is undetermined where a condition has no value.")]
    computed_rating: Annotated[str, Column("The rating that the plan's rules give.")]
    reason: Annotated[str, Column("The values that decided computed_rating, or what is missing.")]
    chance: Annotated[float | None, Column(
        "How firm a population's computed_rating is: the share of draws of the smoothed paths that give the same. "
        "NULL if it uses no path.")]
    is_good: Annotated[bool | None, Column(
        "Whether the plan calls the rating good news. NULL if it does not say, or if good news is in doubt.")]
    position: Annotated[int | None, Column("The rating's place among the plan's, from 1.")]
    n_rated: _NRated
    n_members: _NMembers
    caveat: Annotated[str | None, Column("What a group's rating lacks, or why a good rating is in doubt.")]
    rating_on_all_counts: Annotated[str | None, Column(
        "The computed rating if no counts were excluded. NULL where that is the same.")]
    since_year: Annotated[int | None, Column(
        "The first year of its present spell of this rating. NULL where the plan can rate only the last year.")]


class RatingYearRow(_RatedRow):
    year: int
    rating: Annotated[str, Column("The rating as of that year. An override applies only in the last.")]
    computed_rating: Annotated[str, Column("The rating that the plan's rules give.")]
    is_good: Annotated[bool | None, Column("As in answers.ratings.")]
    reason: Annotated[str, Column("The values that decided computed_rating, or what was missing.")]


class MeasureRow(_RatedRow):
    measure: Annotated[str, Column("The measure's name in the plan.")]
    title: Annotated[str, Column("What pages call it.")]
    value: Annotated[float | None, Column(
        "Its value: 1 and 0 for true and false. NULL if it has none, or is not finite.")]
    text_value: Annotated[str | None, Column("Its value, if that is no number.")]
    format: Annotated[str | None, Column("How pages show it: fish, percent or number.")]
    n_rated: _NRated
    n_members: _NMembers
    caveat: Annotated[str | None, Column("What a group's figure lacks, and how many of its populations are in doubt.")]
# fmt: on


TABLES = {
    "review_populations": ANSWERS,
    "review_years": columns_of(YearRow),
    "review_notes": columns_of(NoteRow),
    "review_left_out": columns_of(LeftOutRow),
    "review_groups": columns_of(GroupRow),
    "review_totals": columns_of(TotalYearRow),
    "review_total_members": columns_of(MemberRow),
    "review_ratings": columns_of(RatingRow),
    "review_rating_years": columns_of(RatingYearRow),
    "review_broods": columns_of(BroodRow),
    "review_year_values": columns_of(YearValueRow),
    "review_measures": columns_of(MeasureRow),
    "review_decisions": columns_of(DecisionRow),
}
"""Each stored table's columns. A test holds the migrations to these."""


def is_overridden(rating: RatingRow) -> bool:
    return rating["rating"] != rating["computed_rating"]
