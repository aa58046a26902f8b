"""Every caution: a record of what was found, and the one place that puts it in words."""

from dataclasses import dataclass

from viability._base.flags import Flag
from viability._base.text import fish, signed_change
from viability.assess.evidence.conclusions.trend import Trend
from viability.model.formats import percent_of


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
