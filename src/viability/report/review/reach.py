"""What each of the review's answers rests on, so that nothing else is named as its cause."""

import re
from enum import Enum, auto

from viability._base.rows import Row
from viability.report.review.reading import PopulationRow, Review


class Part(Enum):
    ROSTER = auto()
    SERIES = auto()
    ABUNDANCE = auto()
    PATH = auto()
    TREND = auto()
    JOINT = auto()
    RISK = auto()
    CONCERN = auto()
    STALENESS = auto()
    GOAL = auto()
    PLAN = auto()


_OF_CONCERN = {Part.ABUNDANCE, Part.PATH, Part.TREND, Part.CONCERN, Part.GOAL}
# The tests of concern that rest on something else, or on less, by their notes' kind.
_OF_TESTS = {"far_from_goal": {Part.ABUNDANCE, Part.GOAL}, "high_risk": {Part.RISK}, "quasi_extinct": {Part.CONCERN}}
SHARED = {Part.JOINT, Part.RISK, Part.STALENESS}
"""These learn from other populations' counts."""

# Those that assess/review reads, by name or section. Plans and `stocks` are compared on their own.
_SETTINGS = {
    Part.ROSTER: "review.year windows.as_of surveys.populations multistock.separate_stocks multistock.minimum_counts "
    "estimators.minimum_counts",
    Part.SERIES: "review.year windows.as_of surveys estimators.replace_zeros",
    Part.ABUNDANCE: "review.abundance_years wsp.units",
    Part.PATH: "estimators.minimum_counts",
    Part.TREND: "review.trend_years confidence status.declining_probability status.growing_probability",
    Part.JOINT: "multistock.likelihood multistock.minimum_counts",
    Part.RISK: "seed risk.quasi_extinction_threshold pooled",
    Part.CONCERN: "risk.quasi_extinction_threshold risk.baseline wsp status.near_zero_count status.far_below_share "
    "status.few_wild_count status.few_wild_share status.ample_wild_count status.small_wild_count",
    Part.STALENESS: "windows.stale_years",
}
# These choose a reference survey, or between natural-origin fish and all.
SETTINGS_OF_BASIS = ("estimators.minimum_counts", "review.trend_years", "review.abundance_years")

# By how the names of a plan's columns begin.
_COLUMNS = {
    ("abundance", "share_of"): {Part.ABUNDANCE},
    ("goal", "has_goal", "share_of_goal"): {Part.GOAL},
    ("smoothed",): {Part.PATH},
    ("trend",): {Part.PATH, Part.TREND},
    ("joint",): {Part.JOINT},
    ("risk_", "outlook_"): {Part.RISK},
    ("is_quasi_extinct", "share_of_baseline", "baseline_"): {Part.CONCERN},
    ("is_concern",): {*_OF_CONCERN, Part.RISK},
    ("is_stale",): {Part.STALENESS},
}


def is_read(setting: str, parts: set[Part]) -> bool:
    names = (name for part in parts for name in _SETTINGS.get(part, "").split())
    return any(f"{setting}.".startswith(f"{name}.") for name in names)


def parts_of_concern(review: Review, population: PopulationRow) -> set[Part]:
    """What the tests that make it a concern rest on."""
    kinds = (note["kind"] for note in review.notes.get(population["population_id"], ()) if note["is_concern"])
    return {Part.SERIES}.union(*(_OF_TESTS.get(kind, _OF_CONCERN) for kind in kinds))


def rules_of(review: Review, level: str) -> list[Row]:
    """The first plan's expressions that decide ratings at that level."""
    plan: Row = next(iter(review.settings["review"].get("definitions", ())), {})
    prefix = "" if level == "population" else "group_"
    return [
        {"name": each["name"], "sql": each.get("sql") or each["when"]}
        for kind in ("measures", "ratings")
        for each in plan.get(prefix + kind, ())
        if each.get("level") in (None, level)
    ]


def names_in(rules: list[Row]) -> set[str]:
    return {name for each in rules for name in re.findall(r"\w+", each["sql"].lower())}


def parts_behind(columns: set[str]) -> set[Part]:
    used = (parts for starts, parts in _COLUMNS.items() if any(name.startswith(starts) for name in columns))
    return {Part.SERIES, Part.PLAN}.union(*used)
