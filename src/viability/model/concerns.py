"""Each reason why a population needs attention: its limit, its stored kind and its words."""

import tomllib
from collections.abc import Collection

from viability._base.resources import SCHEMAS
from viability._base.rows import Row
from viability._base.text import fish, rough_risk
from viability.model.formats import percent_of, percent_under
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


@worded(_concern("near_zero", "zeros"))
def all_zero(n_counts: int) -> str:
    return "the only count is zero" if n_counts == 1 else f"the last {n_counts} counts are zero"


@worded(_concern("ends_in_zero", "last count zero"))
def ends_in_zero(is_of_window: bool = False) -> str:
    return "the window ends in zero counts" if is_of_window else "the last count is zero"


@worded(_concern("far_from_goal", "far from goal", Input.ABUNDANCE | Input.GOAL))
def far_from_goal(share: float) -> str:
    return f"it is at {percent_under(share, FAR_FROM_GOAL)} of its goal"


@worded(_concern("high_risk", "risk", Input.FUTURES))
def high_risk(risk: float) -> str:
    return f"its 25-year risk is {rough_risk(risk)}"


@worded(_concern("halved", "halved"))
def halved(change: float, since: int, is_of_wild: bool) -> str:
    return f"{'wild fish have' if is_of_wild else 'it has'} fallen by {min(-change, 0.99):.0%} since {since}"


@worded(_concern("newer_counts_halved", "newer counts halved", Input.SERIES))
def newer_counts_halved(first: float, first_year: int, last: float, last_year: int) -> str:
    return f"its newer counts fell from {fish(first)} in {first_year} to {fish(last)} in {last_year}"


@worded(_concern("low_abundance", "few"))
def low_abundance(size: float, subject: str) -> str:
    return f"{subject} only {fish(size)}"


@worded(_concern("depleted", "depleted"))
def depleted(share: float, baseline: tuple[int, int] | None, is_small: bool = False) -> str:
    level = "its {}-{} level".format(*baseline) if baseline else "its earlier counts"
    return (
        f"it is {f'small, and at {percent_under(share, HALF)}' if is_small else f'at {percent_of(share)}'} of {level}"
    )


@worded(_concern("sudden_fall", "sudden fall"))
def sudden_fall(share: float) -> str:
    return f"the last count is {percent_of(share)} of the earlier median"


@worded(_concern("steady_fall", "steady fall"))
def steady_fall(n_counts: int, first: float, last: float, since: int) -> str:
    return f"its last {n_counts} counts fell every time, from {fish(first)} in {since} to {fish(last)}"


@worded(_concern("mostly_hatchery", "hatchery"))
def mostly_hatchery(share: float, limit: float) -> str:
    return f"{percent_under(share, limit)} of its spawners are wild"


@worded(_concern("likely_threatened", "Red List decline"))
def likely_threatened(chance: float) -> str:
    return f"the chance that its decline makes it Vulnerable or worse is {min(chance, 0.99):.0%}"


@worded(_concern("red_status", "Red status"))
def red_status(year: int) -> str:
    return f"its rapid status is Red in {year}"


def tests_of_concern(limits: Row, is_salmon: Collection[bool], kinds: Collection[str]) -> list[str]:
    """Every test in words, with its name in tables, for a review with these species and these kinds of note."""
    tests = [
        "it is nearly gone",
        "its last four counts are all zero (zeros), or the last is (last count zero)",
        "it is under a quarter of its goal (far from goal)",
        f"its risk is {HIGH_RISK:.0%} or more (risk)",
        "it fell, and by half or more over the trend's years (halved)",
        f"its abundance is {fish(limits['near_zero_count'])} or less (few)",
        f"its abundance is {limits['far_below_share']:.0%} or less of its baseline or of its earlier counts (depleted)",
        f"its last count is {SUDDEN_FALL:.0%} or less of the median of those before (sudden fall)",
        "its counts are sparse, and the last five or more fell every time, by half in all (steady fall)",
    ]
    if any(is_salmon):
        tests += [
            f"its abundance is under {fish(limits['few_wild_count'])} wild fish (few)",
            f"under {limits['few_wild_share']:.0%} of its spawners are wild, unless the wild fish reach its goal, or "
            f"{fish(limits['ample_wild_count'])} if it has none (hatchery)",
            f"it has under {fish(limits['small_wild_count'])} fish and under half its baseline, and is not at a goal "
            "(depleted)",
        ]
    if not all(is_salmon):
        tests.append(
            f"it is not a salmon, and more likely than not falls at {VULNERABLE_DECLINE:.0%} in ten years or three "
            "generations (Red List decline)"
        )
    if "newer_counts_halved" in kinds:
        tests.append("newer counts that its series leaves out have fallen by half (newer counts halved)")
    if "always_few" in kinds:
        tests.append("it is not a salmon, and has never been above the assumed threshold (few)")
    if "red_status" in kinds:
        tests.append("its rapid status is Red (Red status)")
    return tests
