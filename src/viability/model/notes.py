"""Each note on a population: its stored kind, which never changes, and its words."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from typing import ParamSpec

from viability._base.flags import Flag
from viability._base.text import counted, in_series
from viability.model.answers import Label
from viability.model.formats import percent_of, share_words, size_words, yearly_words, years_words
from viability.model.inputs import Input

_Facts = ParamSpec("_Facts")


@dataclass(frozen=True)
class Note:
    """What must be read with a population's answers, or a reason why it is a concern."""

    kind: str
    words: str = ""
    is_general: bool = False
    """Whether its words are the same for every population that has it, so that a document can say them once."""
    brief: str | None = None
    inputs: Input = Input.NONE
    """For a concern: its name in tables, and what its test rests on."""
    moves_rating: bool = False

    def __str__(self) -> str:
        return self.words


KINDS: dict[str, Note] = {}


def worded(note: Note) -> Callable[[Callable[_Facts, str]], Callable[_Facts, Note]]:
    """Declare a kind of note by the function that gives its words. That function then gives the whole note."""
    KINDS[note.kind] = note

    def whole(words: str, facts: Iterable[object]) -> Note:
        moves_rating = any(isinstance(each, OtherAnswers) and each.rating is not None for each in facts)
        return replace(note, words=words, moves_rating=moves_rating)

    return lambda words: wraps(words)(lambda *facts, **named: whole(words(*facts, **named), facts))


def _general(kind: str, words: str) -> Note:
    return KINDS.setdefault(kind, Note(kind, words, True))


def in_words(notes: Iterable[object]) -> str | None:
    return "; ".join(dict.fromkeys(map(str, notes))) or None


_WOULD = {
    Label.FELL: "show a fall",
    Label.PROBABLY_FELL: "show a probable fall",
    Label.UNCLEAR: "show no clear change",
    Label.PROBABLY_ROSE: "show a probable rise",
    Label.ROSE: "show a rise",
    Label.TOO_FEW: "have too few counts for a trend",
}


@dataclass(frozen=True)
class OtherAnswers:
    """The answers that come out differently when something is left out. Those that do not are None."""

    abundance: float | None = None
    share_of_goal: float | None = None
    label: Label | None = None
    is_concern: bool | None = None
    rating: str | None = None
    is_index: bool = False

    def __str__(self) -> str:
        parts = []
        if self.abundance is not None:
            of_goal = "" if self.share_of_goal is None else f" ({share_words(self.share_of_goal)} of its goal)"
            parts.append(f"its abundance would be {size_words(self.abundance, self.is_index)}{of_goal}")
        if self.label:
            parts.append(f"it would {_WOULD[self.label]}")
        if self.is_concern is not None:
            parts.append(f"it would {'' if self.is_concern else 'not '}be of concern")
        if self.rating:
            parts.append(f"it would be rated '{self.rating}'")
        return in_series(parts)


@worded(Note("rests_on_one_count"))
def rests_on_one_count(year: int, count: float, cv: float | None, without: OtherAnswers) -> str:
    error = f", give or take {cv:.0%}" if cv else ""
    return f"without one count ({size_words(count, without.is_index)} in {year}{error}), {without}"


@worded(Note("rests_on_break"))
def rests_on_break(flag: Flag, year: int, last_year: int, without: OtherAnswers) -> str:
    if flag == Flag.ZERO_RUN:
        return f"if the zeros of {year}-{last_year} were years without a survey, {without}"
    return f"{flag.brief} in {year}: on the counts from then on, {without}"


@worded(Note("surveys_disagree"))
def surveys_disagree(year: int, counts: Sequence[tuple[str, float]], is_index: bool) -> str:
    found = " and ".join(f"{size_words(count, is_index)} ({name})" for name, count in counts)
    return f"its surveys disagree more than usual, with {found} in {year}"


@worded(Note("rests_on_reference"))
def rests_on_reference(reference: str, other: str, by_other: OtherAnswers) -> str:
    return f"scaled to {other} in place of {reference}, {by_other}"


@worded(Note("rests_on_other_survey"))
def rests_on_other_survey(reference: str, without: OtherAnswers) -> str:
    return f"years that {reference} lacks come from another survey, rescaled: without them, {without}"


@worded(Note("of_plan"))
def of_plan(words: str) -> str:
    return words


@worded(Note("near_match"))
def near_match(other: str) -> str:
    return f"its goal has no counts, but nearly matches {other}"


@worded(Note("counts_left_out"))
def counts_left_out(reason: str) -> str:
    return f"its counts are not used, as {reason}"


@worded(Note("stale"))
def stale(last_year: int) -> str:
    return f"its last usable count is from {last_year}"


@worded(Note("unlike_counts"))
def unlike_counts(years: Sequence[int]) -> str:
    which = f"{len(years)} counts of {years[0]}-{years[-1]} are" if years[1:] else f"its count of {years[0]} is"
    return f"{which} left out, as an index, a total and a count of wild fish cannot be mixed"


@worded(Note("once_hatchery"))
def once_hatchery(share: float, year: int) -> str:
    return f"when the wild share was last known, in {year}, it was only {percent_of(share)}"


@worded(Note("cyclic"))
def cyclic(years: int) -> str:
    return f"it is cyclic, with a large run every {years} years, so its abundance is over whole cycles"


@worded(Note("not_current"))
def not_current(n_counts: int, first_year: int, last_year: int) -> str:
    how_many = f"only {counted(n_counts, 'count')}" if n_counts else "no count"
    return f"it has {how_many} in {first_year}-{last_year}, the review's last years"


@worded(Note("under_goal_lately"))
def under_goal_lately(first_year: int, last_year: int) -> str:
    return f"its counts of {first_year}-{last_year}, the review's last years, are under its goal"


@worded(Note("hatchery_on_record"))
def hatchery_on_record(share: float, year: int) -> str:
    return f"its counts are of all fish, and only {percent_of(share)} were wild in {year}"


@worded(Note("rests_on_filled_shares"))
def rests_on_filled_shares(first_year: int, last_year: int) -> str:
    return f"it reaches its goal in {first_year}-{last_year} only by wild shares that were filled in from other years"


@worded(Note("newer_counts_left_out"))
def newer_counts_left_out(survey: str, first_year: int, last_year: int) -> str:
    which = ", ".join(filter(None, [survey, years_words(first_year, last_year)]))
    return f"its newer counts ({which}) are left out, as they cannot be put on the scale of the older ones"


@worded(Note("doubtful_goal"))
def doubtful_goal(times: float) -> str:
    return f"it is at {times:,.0f} times its goal, so check the goal's units"


@worded(Note("may_have_goal"))
def may_have_goal() -> str:
    return "no goal has its name, and some goal has no counts, so check how its name is spelt among the goals"


@worded(Note("trend_on_one_count"))
def trend_on_one_count(year: int, count: float, without: float, is_index: bool) -> str:
    return (
        f"its {'rise' if without < 0 else 'fall'} rests on one count ({size_words(count, is_index)} in {year}), "
        f"without which its trend would be {yearly_words(without)} a year"
    )


@worded(Note("rise_among_zeros"))
def rise_among_zeros(n_zeros: int, n_counts: int) -> str:
    return f"{n_zeros} of its trend's {n_counts} counts are zero, so they show no rise"


@worded(Note("rise_across_surveys"))
def rise_across_surveys(year: int) -> str:
    return f"its survey changed in {year} with no overlap, so its counts cannot show a rise"


@worded(Note("rise_across_jump"))
def rise_across_jump(year: int) -> str:
    return f"its counts jump in {year}, as if the survey changed, so they cannot show a rise across it"


@worded(Note("rise_without_recent_counts"))
def rise_without_recent_counts() -> str:
    return "too few of its last years were counted to show a rise"


@worded(Note("rise_without_low_years"))
def rise_without_low_years(n_missed: int) -> str:
    return f"its counts miss {counted(n_missed, 'low year')} of its cycle, so they cannot show a rise"


@worded(Note("zero_share_as_blank"))
def zero_share_as_blank(year: int) -> str:
    return f"its wild share of 0 in {year} is taken for a blank, so check whether any wild fish came back"


@worded(Note("may_have_moved"))
def may_have_moved(year: int, other: str, has_lost: bool) -> str:
    if has_lost:
        return f"{other} gains about as many as it loses in {year}, so its counts may only have moved to that name"
    return f"it gains about as many as {other} loses in {year}, so those counts may only have moved to its name"


NO_COUNTS = _general("no_counts", "it has no counts")
FEW_RECENT_COUNTS = _general("few_recent_counts", "it has too few recent counts for an abundance")
PROVISIONAL = _general("provisional", "its last count is provisional")
HATCHERY_TOTAL = _general(
    "hatchery_total",
    "its counts are mostly of hatchery fish, with too few wild shares to take them out, so they can meet no goal",
)
ALL_FISH = _general("all_fish", "its counts include any hatchery fish, as too few wild shares are known")
IS_INDEX = _general("is_index", "its counts are an index, which is never compared with a number of fish")
JOINT_TREND = _general("joint_trend", "its counts are few, so its smoothed path and trend come from the joint model")
ZEROS_STAND_IN = _general("zeros_stand_in", "its abundance takes each zero as a small number, usually half a fish")
HATCHERY_PARENTS = _general(
    "hatchery_parents", "its risk and outlook assume that hatchery fish go on spawning in the river"
)
ASSUMED_THRESHOLD = _general(
    "assumed_threshold", "the threshold for being nearly gone is that of salmon, and only an assumption for its species"
)
ALWAYS_FEW = _general(
    "always_few",
    "it has never been above the threshold that is assumed for its species, so it is not called nearly gone, and has "
    "no risk",
)
MAY_FALL_FURTHER = _general("may_fall_further", "that assumes that its fall ends, so plan for the low end")
