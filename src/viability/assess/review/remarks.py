"""The review's concerns and notes: a record of what was found, and the one place that puts it in words."""

from dataclasses import dataclass
from typing import ClassVar

from viability._base.flags import Flag
from viability._base.text import fish, rough_risk, share_of
from viability.assess.conclusions import remarks
from viability.assess.conclusions.remarks import Concern, percent_of, percent_under
from viability.assess.review.answers import Answers
from viability.assess.review.population import Basis
from viability.assess.review.schemas import Label


@dataclass(frozen=True)
class QuasiExtinct(Concern):
    threshold: float

    def __str__(self) -> str:
        return f"its last four counts are {self.threshold:g} or fewer"


@dataclass(frozen=True)
class FarFromGoal(Concern):
    share: float
    limit: float

    def __str__(self) -> str:
        return f"it is at {percent_under(self.share, self.limit)} of its goal"


@dataclass(frozen=True)
class HighRisk(Concern):
    risk: float

    def __str__(self) -> str:
        return f"its 25-year risk is {rough_risk(self.risk)}"


@dataclass(frozen=True)
class SteadyFall(Concern):
    n_counts: int
    first: float
    last: float
    since: int

    def __str__(self) -> str:
        fall = f"from {fish(self.first)} in {self.since} to {fish(self.last)}"
        return f"its last {self.n_counts} counts fell every time, {fall}"


@dataclass(frozen=True)
class LowAbundance(Concern):
    size: float
    subject: str

    def __str__(self) -> str:
        return f"{self.subject} only {fish(self.size)}"


@dataclass(frozen=True)
class MostlyHatchery(Concern):
    share: float
    limit: float

    def __str__(self) -> str:
        return f"{percent_under(self.share, self.limit)} of its spawners are wild"


@dataclass(frozen=True)
class Depleted(Concern):
    share: float
    years: tuple[int, int] | None
    """Of the baseline. Without them, it is all its earlier counts."""
    is_small: bool = False

    def __str__(self) -> str:
        level = "its {}-{} level".format(*self.years) if self.years else "its earlier counts"
        share = percent_under(self.share, 0.5) if self.is_small else percent_of(self.share)
        return f"it is {'small, and ' * self.is_small}at {share} of {level}"


BRIEFLY: dict[type, str] = {
    QuasiExtinct: "nearly gone",
    FarFromGoal: "far from goal",
    HighRisk: "risk",
    SteadyFall: "steady fall",
    LowAbundance: "few",
    MostlyHatchery: "hatchery",
    Depleted: "depleted",
    remarks.NearZero: "zeros",
    remarks.EndsInZero: "last count zero",
    remarks.SuddenFall: "sudden fall",
    remarks.Halved: "halved",
    remarks.RedStatus: "Red status",
    remarks.LikelyThreatened: "Red List decline",
}


def of_review(concern: Concern, answers: Answers) -> Concern:
    """A stock's concern, in the terms of the review's own figures."""
    baseline = (answers.baseline.first_year, answers.baseline.last_year) if answers.baseline else None
    subject = "its abundance is" if answers.abundance else "its last counts average"
    match concern:
        case remarks.FewFish(size, "wild fish") if answers.population.basis != Basis.NATURAL:
            return LowAbundance(size, "its wild fish number")
        case remarks.FewFish(size) | remarks.NearZero(_, size) if size:
            return LowAbundance(answers.abundance.value if answers.abundance else size, subject)
        case remarks.FewAreWild(share, limit):
            return MostlyHatchery(share, limit)
        case remarks.BelowBaseline(share):
            return Depleted(share, baseline)
        case remarks.BelowEarlierAverage(share):
            return Depleted(share, None)
        case remarks.SmallAndDepleted(share=share):
            return Depleted(share, baseline, is_small=True)
    return concern


class Note:
    """What must be read with a population's answers."""

    is_general: ClassVar[bool] = False
    """Whether its words are the same for every population that has it, so that a page can say them once."""


@dataclass(frozen=True)
class Otherwise:
    """The answers that differ when something is left out. The others are None."""

    abundance: float | None = None
    share_of_goal: float | None = None
    label: Label | None = None
    is_concern: bool | None = None
    rating: str | None = None

    def __str__(self) -> str:
        parts = []
        if self.abundance is not None:
            of_goal = "" if self.share_of_goal is None else f" ({share_of(self.share_of_goal)} of its goal)"
            parts.append(f"its abundance is {fish(self.abundance)}{of_goal}")
        if self.label:
            parts.append(
                "it has too few counts for a trend" if self.label == Label.TOO_FEW else f"its trend is '{self.label}'"
            )
        if self.is_concern is not None:
            parts.append(f"it is {'a' if self.is_concern else 'no'} concern")
        if self.rating:
            parts.append(f"it is rated '{self.rating}'")
        return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


@dataclass(frozen=True)
class RestsOnOneCount(Note):
    year: int
    count: float
    cv: float | None
    otherwise: Otherwise

    def __str__(self) -> str:
        error = f", with a CV of {self.cv:.2g}" if self.cv else ""
        return f"without one count ({fish(self.count)} in {self.year}{error}), {self.otherwise}"


@dataclass(frozen=True)
class RestsOnBreak(Note):
    flag: Flag
    year: int
    last_year: int
    otherwise: Otherwise

    def __str__(self) -> str:
        if self.flag == Flag.ZERO_RUN:
            return f"if the zeros of {self.year}-{self.last_year} were years without a survey, {self.otherwise}"
        return f"{self.flag.brief} in {self.year}: on the counts from then on, {self.otherwise}"


@dataclass(frozen=True)
class SurveysDisagree(Note):
    year: int
    counts: tuple[tuple[str, float], ...]

    def __str__(self) -> str:
        found = " and ".join(f"{fish(count)} ({name})" for name, count in self.counts)
        return f"its surveys disagree more than usual, with {found} in {self.year}"


@dataclass(frozen=True)
class RestsOnReference(Note):
    reference: str
    other: str
    otherwise: Otherwise

    def __str__(self) -> str:
        return f"by {self.other} in place of {self.reference}, {self.otherwise}"


@dataclass(frozen=True)
class RestsOnOtherSurvey(Note):
    reference: str
    otherwise: Otherwise

    def __str__(self) -> str:
        return f"years that {self.reference} lacks come from another survey, rescaled: without them, {self.otherwise}"


@dataclass(frozen=True)
class OfPlan(Note):
    words: str

    def __str__(self) -> str:
        return self.words


@dataclass(frozen=True)
class NearMatch(Note):
    other: str

    def __str__(self) -> str:
        return f"its goal has no counts, but nearly matches {self.other}"


@dataclass(frozen=True)
class CountsLeftOut(Note):
    reason: str

    def __str__(self) -> str:
        return f"its counts are not used, as {self.reason}"


@dataclass(frozen=True)
class Stale(Note):
    last_year: int

    def __str__(self) -> str:
        return f"its last usable count is of {self.last_year}"


@dataclass(frozen=True)
class UnlikeCounts(Note):
    years: tuple[int, ...]

    def __str__(self) -> str:
        first, last = self.years[0], self.years[-1]
        which = f"its count of {first} is" if first == last else f"{len(self.years)} counts of {first}-{last} are"
        return f"{which} left out, as an index, a total and a count of wild fish cannot be mixed"


@dataclass(frozen=True)
class OnceHatchery(Note):
    share: float
    year: int

    def __str__(self) -> str:
        return f"when the wild share was last known, in {self.year}, it was only {percent_of(self.share)}"


@dataclass(frozen=True)
class Cyclic(Note):
    years: int

    def __str__(self) -> str:
        return f"it is cyclic, with a large run every {self.years} years, so its abundance is over whole cycles"


@dataclass(frozen=True)
class _General(Note):
    is_general = True
    words: ClassVar[str]

    def __str__(self) -> str:
        return self.words


class NoCounts(_General):
    words = "it has no counts"


class FewRecentCounts(_General):
    words = "it has too few recent counts for an abundance"


class Provisional(_General):
    words = "its last count is provisional"


class HatcheryTotal(_General):
    words = "its counts are mostly of hatchery fish, with too few wild shares to take them out, and meet no goal"


class AllFish(_General):
    words = "its counts are of all fish, with too few wild shares to take out any from hatcheries"


class IsIndex(_General):
    words = "its counts are an index, which is never compared with a number of fish"


class JointTrend(_General):
    words = "the counts are few, so the path and trend come from the ESU's joint model"


class ZerosStandIn(_General):
    words = "its abundance takes each zero as a small number"


class HatcheryParents(_General):
    words = "its risk and outlook assume that hatchery fish go on spawning in the river"


class AssumedThreshold(_General):
    words = "the threshold for quasi-extinction is that of salmon, and only an assumption for this species"


class MayFallFurther(_General):
    words = "its outlook leans to no change, so heed the low end of the range"
