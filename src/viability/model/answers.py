"""Each of a population's answers, declared once.

The frames' schemas, the data dictionary, the glossary and what `diff` reports and blames all follow from this.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, Any, TypedDict

from viability.model import formats
from viability.model.columns import Column, NullWithOthers, columns_of
from viability.model.inputs import OF_CONCERN, Input

FEWEST_COUNTS = 3
"""For a mean or a trend."""
MOSTLY = 0.5
"""A population with a lower wild share is mostly of hatchery fish."""
NEARLY_ALL_WILD = 0.95
MOST_TIMES_GOAL = 50
"""More than this suggests that the goal is in other units."""
RUN_OF_YEARS = 4
"""At or under the threshold, for quasi-extinction."""
GAIN_ENDS = (
    "A gain in survival is over a whole generation. The lower one assumes that nothing crowds a population and that it "
    "may take 25 years to reach its goal, and the higher that its habitat is already full. They are a rough guide, and "
    "not bounds."
)
_OF_TREND = Input.PATH | Input.TREND


def zero_stands_as(smallest: float, is_index: bool, stated: float | None) -> float:
    """Half a fish, or half the smallest positive count if that is less or the counts are an index; unless stated."""
    return stated or (smallest if is_index else min(smallest, 1.0)) / 2


def abundance_span(years: int, cycle_years: int | None, step: int) -> int:
    """The years that abundance is from: whole cycles if it is cyclic, and three counts of a pink salmon line."""
    return cycle_years * max(round(years / cycle_years), 1) if cycle_years else max(years, 2 * step + 1)


def trend_years(generation_years: float, least_years: int) -> int:
    return max(least_years, int(3 * generation_years + 0.5))


class Label(StrEnum):
    FELL = "fell"
    PROBABLY_FELL = "probably fell"
    UNCLEAR = "no clear change"
    PROBABLY_ROSE = "probably rose"
    ROSE = "rose"
    TOO_FEW = "too few counts"


class NamedRow(TypedDict):
    population_id: Annotated[
        int, Column("The population's identifier, which stays the same from run to run.", sql_type="BIGINT")
    ]
    esu: str
    mpg: str
    population: Annotated[str, Column("The population's name.")]
    run_timing: str
    species: str


# fmt: off
class PopulationRow(NamedRow):
    basis: Annotated[str | None, Column(
        "What its series counts: natural (natural-origin fish), total (all fish) or index. NULL without counts.")]
    last_year: Annotated[int | None, Column(title="last year")]
    is_stale: Annotated[bool, Column(
        "Whether its last count is over two years behind the review's year, or else behind most populations'.",
        Input.STALENESS, "old counts", term="Old counts", is_optional=True,
        definition="The last count is over {stale_years} years older than most. The answers are for that time, and "
        "still count for its group.")]
    last_count: Annotated[float | NullWithOthers, Column("Its series' last value.", title="last count", style="fish")]
    wild_share: Annotated[float | None, Column(
        "The share of its spawners that are wild: the mean of the last five known, within the trend's years.",
        title="wild share", style="percent")]
    abundance: Annotated[float | None, Column(
        "How many: the geometric mean of the last five years' counts, from at least three. Of whole cycles, if it is "
        "cyclic.", Input.ABUNDANCE, "abundance", row_format=formats.abundance_words, style="fish", term="Abundance",
        definition="The average count of the last {abundance_years} years, from at least three. It is a geometric "
        "mean, so one large year does not dominate. With a large run every few years, it is of whole cycles.")]
    goal: Annotated[float | None, Column(
        "Its goal in its last year, in natural-origin fish. Of a range, the lower end.",
        Input.GOAL, "goal", style="fish", term="Goal", is_optional=True,
        definition="The abundance that the agency's table of goals asks for. It is never compared with an index, or "
        "with counts that are known to be mostly hatchery fish.")]
    share_of_goal: Annotated[float | None, Column(
        "abundance / goal. NULL for an index, and for counts that are mostly of hatchery fish.",
        Input.ABUNDANCE | Input.GOAL, "share of its goal", formats.share_words, style="percent")]
    share_of_baseline: Annotated[float | None, Column(
        "abundance over the geometric mean of its baseline years. A baseline is only where the counts start.",
        Input.ABUNDANCE | Input.LIMITS, "share of its baseline", style="percent", term="Baseline",
        row_format=lambda row: formats.baseline_words(row) if row["share_of_goal"] is None else "",
        definition="The level of a population's first three generations of counts, unless the analyst named other "
        "years. It may have been depleted by then, so being above it is no sign of health.")]
    trend: Annotated[float | None, Column(
        "The yearly change of the least-squares line through its smoothed log path: -0.05 is a fall of 5% a year.",
        _OF_TREND, "trend", formats.yearly_words, change="went from {} to {} a year", style="percent", term="Trend",
        definition="The yearly change along the smoothed path over the last {trend_years} years, or three generations "
        "if longer. It fell, or rose, if its {confidence} interval excludes zero, and probably did at a chance of "
        "{probable}. It describes the past, and no clear change does not mean safe.")]
    trend_low: Annotated[float | NullWithOthers, Column(
        "Lower end of the interval on trend (95% by default).", _OF_TREND, "trend's lower end", style="percent")]
    trend_high: Annotated[float | NullWithOthers, Column(
        "Upper end of the interval on trend.", _OF_TREND, "trend's upper end", style="percent")]
    trend_label: Annotated[str, Column(
        "fell, probably fell, no clear change, probably rose, rose or too few counts.", _OF_TREND, "direction")]
    is_quasi_extinct: Annotated[bool | None, Column(
        "Whether its last four years' counts were all 50 or fewer. NULL if one is missing, or for an index.",
        Input.LIMITS, "nearly gone", term="Nearly gone",
        definition="The last four counts, in years running, were {threshold} or fewer. Biologists call that number "
        "the threshold, and such a population quasi-extinct.")]
    risk_10: Annotated[float | NullWithOthers, Column(
        "The chance of four years running at 50 or fewer within 10 years of its last count, by gompertz. 1 if it is "
        "so now.", Input.FUTURES, "10-year risk", style="percent")]
    risk_25: Annotated[float | None, Column(
        "The same within 25 years. This is the one that pages show.", Input.FUTURES, "25-year risk", style="percent",
        row_format=lambda row: "certain" if row["is_quasi_extinct"] else formats.risk_words(row), term="Risk",
        definition="The chance of being nearly gone at some time within 25 years of the last count, by a Gompertz "
        "model, in which a population tends back to its own long-run level. It assumes that a present fall fades and "
        "that no new decline begins, so it foresees no change in climate, habitat or management.")]
    risk_100: Annotated[float | NullWithOthers, Column(
        "The same within 100 years, which no counts can check.", Input.FUTURES, "100-year risk", style="percent")]
    outlook_low: Annotated[float | NullWithOthers, Column(
        "Lower end of the 90% range of its generation mean in outlook_year.", Input.FUTURES)]
    outlook_median: Annotated[float | None, Column(
        "The median of that mean.", Input.FUTURES, row_format=formats.outlook_words, change="was {}, and is now {}",
        term="Outlook", definition="Where a generation's average count will lie ten years after the last count, nine "
        "times "
        "in ten. It comes from the same simulated futures as the risk.")]
    outlook_high: Annotated[float | NullWithOthers, Column("Upper end of that range.", Input.FUTURES)]
    is_concern: Annotated[bool, Column(
        "Whether it needs attention.", OF_CONCERN | Input.FUTURES, "of concern", term="Concern",
        definition="A reason to look closer, and not a verdict. A population is of concern if "
        "{tests_of_concern}.")]
    concern_reason: Annotated[str | None, Column("Why it is a concern.")]
    notes: Annotated[str | None, Column(
        "Why it is a concern, and then what its answers rest on, separated by semicolons.")]
    joint_trend: Annotated[float | None, Column(
        "exp(drift) - 1 in its ESU's joint model, over all its years.", Input.JOINT_MODEL, "trend in the joint model",
        style="percent")]
    rating: Annotated[str | None, Column("Its rating under the run's first plan, after any override.")]
    abundance_start_year: Annotated[int | NullWithOthers, Column(
        "The first of the years that abundance is from.", Input.ABUNDANCE)]
    baseline_start_year: Annotated[int | NullWithOthers, Column(
        "First year of its baseline: its first three generations, or the years that the settings name.", Input.LIMITS)]
    baseline_end_year: Annotated[int | NullWithOthers, Column(inputs=Input.LIMITS)]
    trend_start_year: Annotated[int | NullWithOthers, Column("The first of the trend's years.", _OF_TREND)]
    outlook_year: Annotated[int | NullWithOthers, Column("Ten years after its last count.", Input.FUTURES)]
    n_counts: int
    generation_years: Annotated[float | None, Column(
        "Its generation time: as given, or from its own ages, or else the usual one for its species.")]
    is_salmon: bool
    reference_survey: Annotated[str | None, Column(
        "Where several surveys count it, the one whose own numbers its series takes.")]
    evidence_id: Annotated[int | None, Column(
        "The stock_id, or population_id, of its rows in the other views.", sql_type="BIGINT")]
    is_comparable: Annotated[bool | None, Column(
        "Whether its counts can be compared with a goal: they are no index, and not mostly of hatchery fish.")]
    goal_columns: Annotated[str | None, Column(
        "The other columns of its row among the goals, as JSON: goal_columns ->> 'role' reads one.")]
    review_year: Annotated[int | None, Column(
        "The year that its answers are as of: the run's, if one was given, or else that of its last stored count, even "
        "if a decision excludes it.")]
    is_current: Annotated[bool | None, Column(
        "Whether it has three counts in the review's last five years, or two for a pink salmon line. Those years end "
        "at the run's review year, or else at the latest in which a tenth of the populations were counted.",
        Input.STALENESS, "counted lately")]
    goal_doubt: Annotated[str | None, Column(
        "Why its counts cannot show that a goal is met, though they can show that one is missed. NULL if they can.",
        Input.ABUNDANCE | Input.GOAL | Input.STALENESS, "doubt about its goal")]
    trend_doubt: Annotated[str | None, Column(
        "Why its trend_label is no clear change, though its smoothed path rises.", _OF_TREND)]
    may_have_goal: Annotated[bool | None, Column(
        "Whether it has no row among the goals while some goal found no counts, so that a name may be misspelt.",
        Input.GOAL)]
    goal_high: Annotated[float | None, Column(
        "The upper end of its goal, where that is a range.", Input.GOAL, "goal's upper end", style="fish")]
    cycle_years: Annotated[int | None, Column("The length of its cycle. NULL if it is not cyclic.")]
    productivity: Annotated[float | None, Column(
        "The geometric mean of natural-origin recruits to the spawning grounds per parent, when parents were few.",
        Input.BROODS, "productivity", formats.ratio_words, term="Productivity", is_optional=True,
        definition="The natural-origin fish that came back to spawn for each parent, in its last broods (one year's "
        "offspring) that had few parents. It needs five whose fish have all come back. Under 1, a population does not "
        "replace itself even when it "
        "is not crowded. "
        "Counting error makes it look higher than it is. So do fixed ages in place of each year's own, which also make "
        "its interval too narrow.")]
    productivity_low: Annotated[float | NullWithOthers, Column("Lower end of its 95% interval.", Input.BROODS)]
    productivity_high: Annotated[float | NullWithOthers, Column("Upper end of that interval.", Input.BROODS)]
    n_broods: Annotated[int | NullWithOthers, Column("The number of broods that productivity is from.", Input.BROODS)]
    productivity_basis: Annotated[str | None, Column(
        "For a productivity: natural, all taken as wild, upper bound (hatchery parents may be missing) or in doubt "
        "(broods span a break in the counts). Without one: index, hatchery fish, no ages, no goal, too few broods or "
        "no recent brood.", Input.BROODS)]
    brood_start_year: Annotated[int | NullWithOthers, Column("The first of those broods' years.", Input.BROODS)]
    brood_end_year: Annotated[int | NullWithOthers, Column("The last of them.", Input.BROODS)]
    goal_multiple: Annotated[float | None, Column(
        "goal / abundance, and at least 1. NULL where they cannot be compared, or the goal is not shown to be met.",
        Input.ABUNDANCE | Input.GOAL | Input.STALENESS)]
    risk_multiple: Annotated[float | None, Column(
        "The least factor on all future counts that brings risk_25 to the acceptable risk (5%), and at least 1. NULL "
        "if it is nearly gone, or if that is over 100.", Input.FUTURES | Input.ACCEPTABLE_RISK)]
    survival_gain_low: Annotated[float | NullWithOthers, Column(
        "The gain in survival over a generation that would stop any fall and reach the goal in 25 years, if nothing "
        "crowds it: 0.2 is 20%.", Input.ABUNDANCE | Input.GOAL | _OF_TREND, term="Gain in survival", is_optional=True,
        definition=GAIN_ENDS)]
    survival_gain_high: Annotated[float | NullWithOthers, Column(
        "The same if its habitat is full. The two are a rough guide, and not bounds.",
        Input.ABUNDANCE | Input.GOAL | _OF_TREND)]
# fmt: on


ANSWERS = columns_of(PopulationRow)


def is_not_shown(population: Mapping[str, Any]) -> bool:
    """Whether a population or a total is at its goal, and yet does not show that the goal is met."""
    return (population["share_of_goal"] or 0) >= 1 and population["goal_doubt"] is not None
