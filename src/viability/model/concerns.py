"""Each reason why a population needs attention: its limit, its stored kind and its words."""

import tomllib
from collections.abc import Collection

from viability._base.resources import SCHEMAS
from viability._base.rows import Row
from viability._base.text import fish, rough_risk
from viability.model.formats import percent_of, percent_under, size_words, spoken, whole
from viability.model.inputs import OF_CONCERN, Input
from viability.model.notes import KINDS, Note, worded

FAR_FROM_GOAL = 0.25
HIGH_RISK = 0.25
SUDDEN_FALL = 0.02
"""The last count over the median of those before."""
HALF = 0.5
FEWEST_SPARSE_COUNTS = 5
DECLINE_CRITERIA = tomllib.loads((SCHEMAS / "decline_categories.toml").read_text(encoding="utf-8"))
VULNERABLE_DECLINE: float = DECLINE_CRITERIA["A2"]["declines"]["VU"]
DECLINE_YEARS, DECLINE_GENERATIONS = 10, 3
"""The Red List measures a decline over the longer of these."""


def _concern(kind: str, brief: str, inputs: Input = OF_CONCERN) -> Note:
    return Note(kind, brief=brief, inputs=inputs)


def inputs_of(kind: str) -> Input:
    """What the test behind a stored note rests on. Nothing, for a note that is no concern."""
    return KINDS[kind].inputs


@worded(_concern("quasi_extinct", "nearly gone", Input.LIMITS))
def quasi_extinct(threshold: float) -> str:
    return f"its last four counts are {threshold:g} or fewer"


@worded(_concern("near_zero", "none seen lately"))
def all_zero(n_counts: int) -> str:
    return "the only count is zero" if n_counts == 1 else f"the last {n_counts} counts are zero"


@worded(_concern("ends_in_zero", "none at last count"))
def ends_in_zero(is_of_window: bool = False) -> str:
    return "the window ends in zero counts" if is_of_window else "the last count is zero"


@worded(_concern("far_from_goal", "far below its goal", Input.ABUNDANCE | Input.GOAL))
def far_from_goal(share: float) -> str:
    return f"it is at {percent_under(share, FAR_FROM_GOAL)} of its goal"


@worded(_concern("high_risk", "at high risk", Input.FUTURES))
def high_risk(risk: float) -> str:
    return f"its 25-year risk is {spoken(rough_risk(risk))}"


@worded(_concern("halved", "halved"))
def halved(change: float, since: int, is_of_wild: bool) -> str:
    return f"{'wild fish have' if is_of_wild else 'it has'} fallen by {min(-change, 0.99):.0%} since {since}"


@worded(_concern("newer_counts_halved", "newer counts halved", Input.SERIES))
def newer_counts_halved(first: float, first_year: int, last: float, last_year: int) -> str:
    return f"its newer counts fell from {fish(first)} in {first_year} to {fish(last)} in {last_year}"


@worded(_concern("low_abundance", "very few left"))
def low_abundance(size: float, subject: str) -> str:
    return f"{subject} {'only ' if size >= 1 else ''}{whole(size)}"


@worded(_concern("depleted", "depleted"))
def depleted(share: float, baseline: tuple[int, int] | None, is_small: bool = False) -> str:
    level = "its {}-{} level".format(*baseline) if baseline else "its earlier counts"
    return (
        f"it is {f'small, and at {percent_under(share, HALF)}' if is_small else f'at {percent_of(share)}'} of {level}"
    )


@worded(_concern("sudden_fall", "fell suddenly"))
def sudden_fall(share: float) -> str:
    return f"the last count is {percent_of(share)} of the earlier median"


@worded(_concern("steady_fall", "fell every time"))
def steady_fall(n_counts: int, first: float, last: float, since: int, is_index: bool) -> str:
    then, now = size_words(first, is_index), size_words(last, is_index)
    return f"its last {n_counts} counts fell every time, from {then} in {since} to {now}"


@worded(_concern("mostly_hatchery", "mostly hatchery fish"))
def mostly_hatchery(share: float, limit: float) -> str:
    return f"{percent_under(share, limit)} of its spawners are wild"


@worded(_concern("likely_threatened", "probably threatened"))
def likely_threatened(chance: float) -> str:
    return (
        f"the chance that its decline makes it Vulnerable or worse, by the Red List's test, is {min(chance, 0.99):.0%}"
    )


@worded(_concern("red_status", "in the Red zone"))
def red_status(year: int) -> str:
    return f"its rapid status is Red in {year}"


def tests_of_concern(limits: Row, is_salmon: Collection[bool], kinds: Collection[str]) -> list[str]:
    """Every test in words, with its name in tables, for a review with these species and these kinds of note."""
    few = f"its abundance is {fish(limits['near_zero_count'])} or less"
    depleted = f"its abundance is {limits['far_below_share']:.0%} or less of its baseline or of its earlier counts"
    if any(is_salmon):
        few += f", or under {fish(limits['few_wild_count'])} wild salmon"
        depleted += (
            f", or it has under {fish(limits['small_wild_count'])} salmon and under half its baseline, and "
            "meets neither a goal nor another test"
        )
    if "always_few" in kinds:
        few += ", or it is not a salmon and has never been above the assumed threshold"
    tests = {
        "near_zero": "its last four counts are zero",
        "ends_in_zero": "its last count is zero",
        "far_from_goal": "it is under a quarter of its goal",
        "high_risk": f"its risk is {HIGH_RISK:.0%} or more",
        "halved": "it fell, and by half or more over the trend's years",
        "low_abundance": few,
        "depleted": depleted,
        "sudden_fall": f"its last count is {SUDDEN_FALL:.0%} or less of the median of those before",
        "steady_fall": "its counts are sparse, and the last five or more fell by half in all",
        "mostly_hatchery": any(is_salmon)
        and f"under {limits['few_wild_share']:.0%} of its spawners are wild, unless the wild fish reach its goal, or "
        f"{fish(limits['ample_wild_count'])} if it has none",
        "likely_threatened": not all(is_salmon)
        and f"it is not a salmon, and more likely than not falls by {VULNERABLE_DECLINE:.0%} in ten years or three "
        "generations, which is the IUCN Red List's test",
        "newer_counts_halved": "newer_counts_halved" in kinds and "newer counts that could not be used have halved",
        "red_status": "red_status" in kinds and "its rapid status, by Canada's Wild Salmon Policy, is Red",
    }
    return ["it is nearly gone", *(f'{test} ("{KINDS[kind].brief}")' for kind, test in tests.items() if test)]
