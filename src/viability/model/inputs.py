"""What answers rest on. `diff` names a change as a cause only if it is among the inputs of an answer that moved."""

from enum import Flag, auto


class Input(Flag):
    NONE = 0
    ROSTER = auto()
    """Which series are populations of the review."""
    SERIES = auto()
    ABUNDANCE = auto()
    PATH = auto()
    TREND = auto()
    JOINT_MODEL = auto()
    FUTURES = auto()
    """The simulated futures behind the risk and the outlook."""
    LEARNED_PRIORS = auto()
    """No answer declares it. The futures rest on it only in a run that does not use the shipped priors."""
    LIMITS = auto()
    """The threshold, the baseline's years and the limits of concern."""
    BROODS = auto()
    ACCEPTABLE_RISK = auto()
    STALENESS = auto()
    GOAL = auto()
    PLAN = auto()


OF_CONCERN = Input.ABUNDANCE | Input.PATH | Input.TREND | Input.LIMITS | Input.GOAL
OF_OTHER_POPULATIONS = Input.JOINT_MODEL | Input.LEARNED_PRIORS | Input.STALENESS
"""Those that learn from other populations' counts."""

# The settings that each reads, by name or section.
_SETTINGS = {
    Input.ROSTER: "review.year windows.as_of surveys.populations multistock.separate_stocks multistock.minimum_counts "
    "estimators.minimum_counts",
    Input.SERIES: "review.year windows.as_of surveys estimators.replace_zeros",
    Input.ABUNDANCE: "review.abundance_years wsp.units",
    Input.PATH: "estimators.minimum_counts",
    Input.TREND: "review.trend_years confidence status.declining_probability status.growing_probability",
    Input.JOINT_MODEL: "multistock.likelihood multistock.minimum_counts",
    Input.FUTURES: "seed risk.quasi_extinction_threshold risk.is_threshold_assumed review.prior",
    Input.LEARNED_PRIORS: "pooled",
    Input.LIMITS: "risk.quasi_extinction_threshold risk.baseline wsp status.near_zero_count status.far_below_share "
    "status.few_wild_count status.few_wild_share status.ample_wild_count status.small_wild_count "
    "risk.is_threshold_assumed",
    Input.BROODS: "review.few_parents_share_of_goal",
    Input.ACCEPTABLE_RISK: "risk.acceptable_risk",
    Input.STALENESS: "windows.stale_years",
}
SETTINGS_OF_BASIS = ("estimators.minimum_counts", "review.trend_years", "review.abundance_years")
"""Those that choose a reference survey, or between natural-origin fish and all."""
SETTINGS_OF_STOCKS = {
    "generation_years": Input.SERIES,
    "count_type": Input.SERIES,
    "baseline": Input.LIMITS,
    "contains": Input.ROSTER,
}


def reads_setting(inputs: Input, setting: str) -> bool:
    names = (name for each in inputs for name in _SETTINGS.get(each, "").split())
    return any(f"{setting}.".startswith(f"{name}.") for name in names)
