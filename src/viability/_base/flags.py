"""The one catalogue of flags: what to know about a result, in words, and what follows from it.

A set of flags is a Python integer, and many sets are an array of such objects, so there can be any number of flags.
In a table a set is its codes, parted by commas, in this order.
"""

import enum
from enum import IntEnum, auto
from functools import cache
from typing import Self

# Beyond a machine word from the first flag on, so that no code can come to rely on one.
_FIRST_BIT = 64


class Trait(enum.Flag):
    NONE = 0
    BREAK = auto()
    """A break in the counts, which can pass for a trend. It puts good news in doubt."""
    SIZE_JUMP = auto()
    """A break known only by its size, which in a cyclic stock is just its cycle."""
    NO_VARIANCE = auto()
    """No probability that rests on the fit can be trusted."""
    WEAKENS_PROJECTION = auto()
    WEAKENS_BENCHMARKS = auto()
    IN_STATUS_TABLE = auto()


class Flag(IntEnum):
    words: str
    traits: Trait
    brief: str

    def __new__(cls, words: str, traits: Trait = Trait.NONE, brief: str = "") -> Self:
        bit = 1 << _FIRST_BIT + len(cls.__members__)
        flag = int.__new__(cls, bit)
        flag._value_, flag.words, flag.traits, flag.brief = bit, words, traits, brief
        return flag

    @property
    def code(self) -> str:
        return self.name.lower()

    def when(self, holds: object) -> int:
        return int(self) if holds else 0

    SHORT_SERIES = "Under 20 years: the variance estimate is very uncertain."
    GAPS_FILLED = "Gaps of one or two years were filled by straight lines."
    ZEROS_LEFT_OUT = (
        "Zero counts were left out, which flatters a collapsing stock.",
        Trait.IN_STATUS_TABLE,
        "zeros left out",
    )
    ZEROS_REPLACED = "Zero counts were replaced by the value in the settings."
    NO_RECENT_FISH = (
        "The last four counts are zero; this growth rate describes earlier years.",
        Trait.WEAKENS_PROJECTION,
    )
    STALE = (
        "The stock's last count is well behind that of most stocks.",
        Trait.WEAKENS_PROJECTION,
    )
    PROCESS_VARIANCE_FLOORED = (
        "The process variance came out below 0.00001 and was raised to that, so risks are overconfident.",
        Trait.NO_VARIANCE | Trait.WEAKENS_PROJECTION | Trait.IN_STATUS_TABLE,
        "variance floored",
    )
    PROCESS_VARIANCE_ZERO = (
        "The process variance came out as zero, so the interval and point risks are overconfident.",
        Trait.NO_VARIANCE | Trait.WEAKENS_PROJECTION | Trait.IN_STATUS_TABLE,
        "variance zero",
    )
    NONPROCESS_VARIANCE_ZERO = "The non-process variance came out as zero."
    PROVISIONAL_COUNTS = (
        "Some counts are provisional.",
        Trait.IN_STATUS_TABLE,
        "provisional",
    )
    ZEROS_IN_SUMS = "Zero counts are in the running sums, but were left out of the non-process variance."
    INTERVAL_STRETCHED = "The point risk lay outside its interval, which was widened to reach it."
    INTERVAL_IGNORES_PROCESS_VARIANCE = "The regression's interval ignores process variance, so it is too narrow."
    WILD_SHARES_FILLED = "Missing wild shares were interpolated, or carried to the window's ends."
    WILD_SHARE_RAISED = "A wild share of 0 was raised to 0.01."
    GENERATION_TIME_ASSUMED = (
        "The species is unknown, and this rests on an assumed generation time of 4 years.",
        Trait.WEAKENS_PROJECTION,
    )
    MEAN_AGES_USED = "Mean age shares stood in for years without usable ones."
    TOTAL_COUNT_ASSUMED = "The file does not say whether these are total counts or an index; totals were assumed."
    START_IS_OLD = "Gaps mean that the starting number of fish comes from before the window's last years."
    MEMBERS_FILLED = "Gaps in the member stocks were filled from their smoothed states."
    PRIOR_BOUND = "The posterior is piled against a bound of the prior, which is therefore too narrow for this stock."
    VARIANCE_NOT_LINEAR = "Variance does not rise in a straight line with the lag (R-squared under 0.7)."
    GROWTH_NOT_NORMAL = "Yearly growth rates are not normally distributed."
    GROWTH_OUTLIER = "One year's growth rate is an outlier."
    SERIAL_CORRELATION = "Growth rates in successive years are correlated; counting error alone can cause this."
    GROWTH_TREND = "The growth rate has a trend over the window."
    DENSITY_DEPENDENCE = "Growth is lower after high counts: density dependence, or counting error."
    SENSITIVE_TO_START = "Starting one or two years later moves mu by more than 0.05."
    DEFAULT_PRIOR = "There were too few stocks to learn from, so pooled used its default prior."
    CORRELATION_AT_ONE = "The correlation between stocks came out as 1, which gives them all the same ups and downs."
    CORRELATION_UNKNOWN = "The stocks' years hardly overlap, so the correlation between them was taken as 0."
    MEMBER_WITHOUT_RECENT_FISH = "A member stock's last four counts are zero, and the model does not see that collapse."
    STALE_MEMBERS_LEFT_OUT = "Member stocks whose last positive count is well behind the others' were left out."
    ONE_MEMBER_DOMINATES = "One stock is over three quarters of the sum, so this is mostly that stock's risk."
    ZEROS_AS_HALF = "Zero counts stand as half a fish, or half an index's least value, so that their logs exist."
    UNIT_JUMP = (
        "The level of the counts jumps, as a change of units or survey method would make it.",
        Trait.BREAK | Trait.SIZE_JUMP,
        "the level of the counts jumps",
    )
    ISOLATED_JUMP = (
        "One count is far from those on both sides, as a slip in its digits would make it.",
        Trait.BREAK | Trait.SIZE_JUMP,
    )
    MIXED_COUNT_TYPES = ("The counts change between totals and an index.", Trait.BREAK, "the type of count changes")
    ZERO_RUN = (
        "Several counts in a row are zero, which may stand for years without a survey.",
        Trait.BREAK,
    )
    OVERLAP_INFERRED = (
        "One series seems to contain others, so they were not counted together. The group's members say which."
    )
    MEMBERS_MAY_OVERLAP = "One member may also count the fish of others, so some fish may be counted twice."
    MOST_STOCKS_LEFT_OUT = "The sum covers under half of the group's stocks."
    TOO_SHORT_TO_PROJECT = (
        "The stock has too few counts for an estimate of its own, so this drift is not projected into risks."
    )
    SHORT_MEMBERS_SHARE_DRIFT = (
        "Members with too few counts for an estimate of their own were projected with the ESU's common drift."
    )
    ONE_MEMBER_OUTGROWS = (
        "If each stock keeps its trend, one grows to over three quarters of the sum within the horizon, and so "
        "decides this."
    )
    WILD_FISH_ONLY = (
        "Only wild-born fish are counted. Hatchery parents are unknown, so growth cannot be corrected for their young.",
        Trait.WEAKENS_PROJECTION,
    )
    SOME_MEMBERS_WILD_ONLY = "Some members count only wild-born fish, and others all spawners."
    METHOD_CHANGE = (
        "The way of estimating the count changes, which can pass for a trend.",
        Trait.BREAK,
        "the survey method changes",
    )
    CATCH_UNKNOWN = (
        "The catch is unknown, so recruits are what the fishery left, and benchmarks for yield are withheld."
    )
    HARVEST_RATE_UNCERTAIN = (
        "The present harvest rate is taken from earlier years, or inferred from the given recruits.",
        Trait.WEAKENS_PROJECTION,
    )
    HARVEST_EXPLAINS_TREND = "A change in harvest explains the trend in spawners, or hides one in the run."
    WILD_SHARES_UNKNOWN = (
        "Too few wild shares are known, so all fish are taken as wild. Hatchery fish make productivity look higher.",
        Trait.WEAKENS_PROJECTION,
    )
    NARROW_SPAWNER_RANGE = (
        "The most spawners seen are under four times the fewest, which is too little to tell the curve's shape.",
        Trait.WEAKENS_PROJECTION,
    )
    CONSTANT_FITS_AS_WELL = (
        "Recruits that do not depend on spawners fit as well as any curve, so productivity at low numbers is a guess.",
        Trait.WEAKENS_PROJECTION,
    )
    CURVE_AT_BOUND = "The best curve of this shape has no bend among the spawners seen, so it has no benchmarks."
    MAY_NOT_REPLACE_ITSELF = (
        "There is over a 10% chance that the stock does not replace itself even when scarce. Benchmarks' intervals "
        "assume that it does.",
        Trait.WEAKENS_BENCHMARKS,
    )
    PRODUCTIVITY_HAS_FALLEN = (
        "The latest broods were over a third less productive than the average. Most curves project a return to that"
        " average.",
        Trait.WEAKENS_PROJECTION,
    )
    BEYOND_SPAWNERS_SEEN = (
        "The spawners for the greatest yield lie outside the range that was fitted, so they are an extrapolation.",
        Trait.WEAKENS_BENCHMARKS,
    )
    KNOWN_ERRORS = "Each count was weighted by its known error, so a poor count weighs less."
    IMPLAUSIBLY_PRODUCTIVE = (
        "A sustainable harvest rate over 85% is seldom real. Check whether the catch includes hatchery fish, and "
        "how well the lowest years were counted.",
        Trait.WEAKENS_BENCHMARKS,
    )
    INTERVAL_WIDENED = (
        "A best-fitting value lay outside its posterior interval, which was widened to reach it. The broods hardly fix "
        "that value.",
        Trait.WEAKENS_BENCHMARKS,
    )
    PRESENT_RATE_NOT_USED = (
        "The present harvest rate that was given is not used, since the stock's own data give one.",
        Trait.WEAKENS_PROJECTION,
    )
    FROM_YEAR_HAS_PASSED = (
        "The year given for the change has passed, so it begins in the year after the last count.",
        Trait.WEAKENS_PROJECTION,
    )
    EFFECTIVENESS_NOT_USED = (
        "The hatchery effectiveness that was given is not used, since the scenario adds no hatchery spawners.",
        Trait.WEAKENS_PROJECTION,
    )
    CYCLIC = (
        "The stock is cyclic, so a trend or change depends on where in the cycle it starts and ends.",
        Trait.BREAK,
    )


@cache
def flags_with(traits: Trait) -> int:
    return sum(flag for flag in Flag if traits & flag.traits)


@cache
def each_flag(flags: int) -> tuple[Flag, ...]:
    return tuple(flag for flag in Flag if flag & flags)


@cache
def flag_codes(flags: int) -> str:
    """As a table holds them."""
    return ",".join(flag.code for flag in each_flag(flags))


def flags_in(*cells: str | None) -> int:
    """The set that some cells of a table hold between them."""
    return sum({Flag[code.upper()] for cell in cells for code in (cell or "").split(",") if code})
