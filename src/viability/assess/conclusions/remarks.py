"""Every concern and caution: a record of what was found, and the one place that puts it in words."""

from collections.abc import Iterable
from dataclasses import dataclass

from viability._base.flags import Flag
from viability._base.text import fish, signed_change
from viability.assess.conclusions.trend import Trend


def in_words(remarks: Iterable[object]) -> str | None:
    return "; ".join(dict.fromkeys(map(str, remarks))) or None


def percent_of(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def percent_under(share: float, limit: float) -> str:
    """Never rounded onto the limit that it is under."""
    return f"just under {limit:.0%}" if percent_of(share) == percent_of(limit) else percent_of(share)


class Concern:
    """A reason why a stock needs attention, whatever its trend."""


@dataclass(frozen=True)
class NearZero(Concern):
    n_counts: int
    mean: float

    def __str__(self) -> str:
        if self.n_counts == 1:
            return f"the only count is {fish(self.mean) if self.mean else 'zero'}"
        return f"the last {self.n_counts} counts {f'average {fish(self.mean)}' if self.mean else 'are zero'}"


@dataclass(frozen=True)
class FewFish(Concern):
    mean: float
    noun: str = ""

    def __str__(self) -> str:
        return f"the last generation averages {fish(self.mean)} {self.noun}".rstrip()


@dataclass(frozen=True)
class FewAreWild(Concern):
    share: float
    limit: float

    def __str__(self) -> str:
        return f"{percent_under(self.share, self.limit)} of the last generation are wild"


@dataclass(frozen=True)
class BelowBaseline(Concern):
    share: float
    is_of_wild: bool

    def __str__(self) -> str:
        return f"{'wild fish are' if self.is_of_wild else 'it is'} at {percent_of(self.share)} of the baseline"


@dataclass(frozen=True)
class BelowEarlierAverage(Concern):
    share: float

    def __str__(self) -> str:
        return f"recent counts are {percent_of(self.share)} of the earlier average"


@dataclass(frozen=True)
class SuddenFall(Concern):
    share: float

    def __str__(self) -> str:
        return f"the last count is {percent_of(self.share)} of the earlier median"


@dataclass(frozen=True)
class Halved(Concern):
    change: float
    since: int
    is_of_wild: bool = False

    def __str__(self) -> str:
        subject = "wild fish have" if self.is_of_wild else "it has"
        return f"{subject} fallen by {min(-self.change, 0.99):.0%} since {self.since}"


@dataclass(frozen=True)
class EndsInZero(Concern):
    is_of_window: bool = False

    def __str__(self) -> str:
        return "the window ends in zero counts" if self.is_of_window else "the last count is zero"


@dataclass(frozen=True)
class SmallAndDepleted(Concern):
    size: float
    noun: str
    share: float
    limit: float

    def __str__(self) -> str:
        share = percent_under(self.share, self.limit)
        return f"it is small and depleted: {fish(self.size)} {self.noun}, {share} of the baseline"


@dataclass(frozen=True)
class RedStatus(Concern):
    year: int

    def __str__(self) -> str:
        return f"its rapid status is Red in {self.year}"


@dataclass(frozen=True)
class LikelyThreatened(Concern):
    chance: float

    def __str__(self) -> str:
        return f"the chance that its decline makes it Vulnerable or worse is {min(self.chance, 0.99):.0%}"


class Caution:
    """What else could explain a stock's past trend, or tells against it."""


@dataclass(frozen=True)
class Flagged(Caution):
    """A caution that also shows among the status's flags."""

    flag: Flag


@dataclass(frozen=True)
class Break(Flagged):
    """Of any kind that needs no more words than its flag's."""

    year: int

    def __str__(self) -> str:
        return f"{self.flag.brief} in {self.year}"


@dataclass(frozen=True)
class ZeroRun(Break):
    last_year: int

    def __str__(self) -> str:
        return f"the zeros of {self.year}-{self.last_year} may be years without a survey"


@dataclass(frozen=True)
class TypeChange(Break):
    is_to_index: bool

    def __str__(self) -> str:
        return f"the counts change to {'an index' if self.is_to_index else 'totals'} in {self.year}"


@dataclass(frozen=True)
class LevelJump(Break):
    before: float
    after: float

    def __str__(self) -> str:
        return f"the level jumps from {fish(self.before)} to {fish(self.after)} in {self.year}, perhaps with the survey"


@dataclass(frozen=True)
class OddCount(Break):
    count: float
    is_in_window: bool = False
    trend_without: Trend | None = None
    """Where that is another one."""

    def __str__(self) -> str:
        odd = f"one odd count, {fish(self.count)} in {self.year}"
        if self.trend_without:
            return f"the trend rests on {odd}, and is {self.trend_without} without it"
        return (
            f"the window has {odd}, though the trend is the same without it" if self.is_in_window else f"it has {odd}"
        )


@dataclass(frozen=True)
class Cyclic(Flagged):
    def __str__(self) -> str:
        return "it is cyclic, so a trend or change depends on where in the cycle it starts and ends"


@dataclass(frozen=True)
class TwoLines(Caution):
    lapsed_after: int | None
    """The last count of a line that is no longer surveyed."""

    def __str__(self) -> str:
        mixed = "its figures mix the odd and even years, which are separate lines of pink salmon"
        if (year := self.lapsed_after) is None:
            return mixed
        return f"{mixed}, and the {'odd' if year % 2 else 'even'} line has no count after {year}"


@dataclass(frozen=True)
class HarvestShift(Flagged):
    early: float
    late: float
    lambda_of_run: float

    def __str__(self) -> str:
        return (
            f"the harvest rate went from {self.early:.0%} to {self.late:.0%}, "
            f"and the run before harvest has lambda {self.lambda_of_run:.2f}"
        )


class ZerosLeftOut(Caution):
    def __str__(self) -> str:
        return "the trend leaves out zero counts"


@dataclass(frozen=True)
class OtherLongTrend(Caution):
    first_year: int
    last_year: int
    growth: float

    def __str__(self) -> str:
        return f"over all its years, {self.first_year}-{self.last_year}, lambda is {self.growth:.3f}"


@dataclass(frozen=True)
class LowStart(Caution):
    share: float

    def __str__(self) -> str:
        return f"the window starts at a low, {percent_of(self.share)} of the earlier average"


@dataclass(frozen=True)
class HatcheryGrowth(Caution):
    wild_lambda: float

    def __str__(self) -> str:
        return f"without hatchery input lambda may be {min(self.wild_lambda, 0.99):.2f}"


@dataclass(frozen=True)
class HasFallen(Caution):
    since: int

    def __str__(self) -> str:
        return f"it has fallen since {self.since}"


@dataclass(frozen=True)
class SurveysLeftOut(Caution):
    names: tuple[str, ...]

    def __str__(self) -> str:
        return f"it leaves out {' and '.join(self.names)}, as an index cannot be joined without overlap"


@dataclass(frozen=True)
class SurveyOutOfScale(Caution):
    name: str
    scale: float

    def __str__(self) -> str:
        size = f"1/{1 / self.scale:.0f} of" if self.scale < 1 else f"{self.scale:.0f} times"
        return f"{self.name} counts {size} the fish shown here, and may cover other ground"


@dataclass(frozen=True)
class RestsOnJoining(Caution):
    change: float
    low: float
    high: float

    def __str__(self) -> str:
        found = f"{signed_change(self.change)} ({signed_change(self.low)} to {signed_change(self.high)})"
        return f"if its surveys count on unknown scales, the change is {found}"
