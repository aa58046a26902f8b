"""Why a stock is a concern, whatever its trend."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from viability._base.text import fish
from viability._settings.model import StatusSettings
from viability.assess.series.windows import RECENT_COUNTS
from viability.methods.series import Floats

_SUDDEN_FALL = 0.02
_SEVERE_CHANGE = -0.5
_DEPLETED = 0.5


def concern_in(counts: Floats, answers: dict[str, Any], settings: StatusSettings) -> str | None:
    """``answers`` has the stock's facts, standing and change."""
    counts = counts[~np.isnan(counts)]
    if len(counts) == 0:
        return None
    latest = counts[-RECENT_COUNTS:]
    subject = "the only count is" if len(latest) == 1 else f"the last {len(latest)} counts"
    if not latest.any():
        return f"{subject} zero" if len(latest) == 1 else f"{subject} are zero"
    reasons = []
    is_near_zero = answers["count_type"] != "index" and latest.mean() <= settings.near_zero_count
    if is_near_zero and len(latest) == 1:
        reasons.append(f"{subject} {fish(latest[0])}")
    elif is_near_zero and answers["recent_abundance"] <= settings.near_zero_count:
        # The figure that is shown beside it, which need not be of four counts.
        reasons.append(f"the last generation averages {fish(answers['recent_abundance'])}")
    elif is_near_zero:
        reasons.append(f"{subject} average {fish(latest.mean())}")
    if fall := next(_falls(counts, answers, settings), None):
        reasons.append(fall)
    if not is_near_zero and (scarcity := _few_wild(answers, settings)):
        reasons.append(scarcity)
    if counts[-1] == 0:
        reasons.append("the last count is zero")
    return "; ".join(reasons) or _small_and_depleted(answers, settings)


def _falls(counts: Floats, answers: dict[str, Any], settings: StatusSettings) -> Iterator[str]:
    """Ways of being far below what it was, from the plainest."""
    for name, subject in (("share_of_baseline", "it is"), ("wild_share_of_baseline", "wild fish are")):
        if answers[name] is not None and answers[name] <= settings.far_below_share:
            yield f"{subject} at {percent_of(answers[name])} of the baseline"
    n_latest = min(RECENT_COUNTS, len(counts) // 2)
    if n_latest and (earlier := counts[:-n_latest].mean()) > 0:
        if (share := counts[-n_latest:].mean() / earlier) <= settings.far_below_share:
            yield f"recent counts are {percent_of(share)} of the earlier average"
        if 0 < counts[-1] <= _SUDDEN_FALL * np.median(counts[:-1]):
            yield f"the last count is {percent_of(counts[-1] / np.median(counts[:-1]))} of the earlier median"
    for name, subject in (("change", "it has"), ("wild_change", "wild fish have")):
        if answers[name] is not None and answers[name] <= _SEVERE_CHANGE and answers[f"{name}_high"] < 0:
            yield f"{subject} fallen by {min(-answers[name], 0.99):.0%} since {answers['change_start_year']}"


def _few_wild(answers: dict[str, Any], settings: StatusSettings) -> str | None:
    total, wild = answers["recent_abundance"], answers["recent_wild_abundance"]
    is_total = answers["count_type"] != "index"
    if wild is None:
        is_few = is_total and answers["is_salmon"] and total < settings.few_wild_count
        return f"the last generation averages {fish(total)} fish" if is_few else None
    if is_total and wild < settings.few_wild_count:
        return f"the last generation averages {fish(wild)} wild fish"
    of_target = answers["share_of_target"]
    is_ample = is_total and (wild >= settings.ample_wild_count if of_target is None else of_target >= 1)
    if wild < settings.few_wild_share * total and not is_ample:
        return f"{_percent_under(wild / total, settings.few_wild_share)} of the last generation are wild"
    return None


def _small_and_depleted(answers: dict[str, Any], settings: StatusSettings) -> str | None:
    """Neither is a concern alone: some rivers never held many fish, and a large run can halve and stay large."""
    if answers["count_type"] == "index" or not answers["is_salmon"] or (answers["share_of_target"] or 0) >= 1:
        return None
    size, share, kind = answers["recent_wild_abundance"], answers["wild_share_of_baseline"], "wild fish"
    if size is None or share is None:
        size, share, kind = answers["recent_abundance"], answers["share_of_baseline"], "fish"
    if share is None or share >= _DEPLETED or size >= settings.small_wild_count:
        return None
    return f"it is small and depleted: {fish(size)} {kind}, {_percent_under(share, _DEPLETED)} of the baseline"


def _percent_under(share: float, limit: float) -> str:
    """Never rounded onto the limit that it is under."""
    return f"just under {limit:.0%}" if percent_of(share) == percent_of(limit) else percent_of(share)


def percent_of(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"
