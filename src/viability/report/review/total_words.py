"""A total, in sentences."""

from collections import defaultdict
from collections.abc import Sequence
from typing import cast

from viability._base.text import counted, in_series, listed, sentence
from viability.model import formats
from viability.model.answers import Label, PopulationRow, is_not_shown
from viability.model.identity import LEVELS, Basis, line_of
from viability.model.notes import NO_COUNTS
from viability.model.tables import GroupRow
from viability.model.totals import MIXED, TotalYearRow, is_mostly_filled
from viability.report.review.decisions import has_counts_left_out
from viability.report.review.reading import Review, TotalSeries
from viability.report.review.words import name_of

_MOST_NAMED = 6
CHART_KEY = (
    "Gaps in the counts are filled from the populations that were counted, and a line gives the 90% range of that. "
    "Years that are over half filled enter no mean or trend."
)


def title_of(total: TotalSeries) -> str:
    key = total.key
    return key.name if key.level in LEVELS else f"{key.name} ({key.level.replace('_', ' ')})"


def _members(review: Review, total: TotalSeries) -> list[PopulationRow]:
    return [review.population(each["population_id"]) for each in total.members]


def noun_of(review: Review, total: TotalSeries) -> str:
    is_salmon = all(each["is_salmon"] for each in _members(review, total))
    is_natural = total.years[0]["basis"] == Basis.NATURAL
    if not is_salmon:
        return "wild-born individuals" if is_natural else "individuals"
    return "natural-origin fish" if is_natural else "fish of any origin"


def leading_year(total: TotalSeries) -> TotalYearRow:
    """The last that is at most half filled, or failing that the last with a total."""
    known = [each for each in total.years if each["total"] is not None]
    return ([each for each in known if not is_mostly_filled(each)] or known)[-1]


def year_words(review: Review, total: TotalSeries, year: TotalYearRow) -> str:
    whose = f"the {counted(year['n_members'], 'population')} in its total"
    if year["total"] is None:
        return f"There is no total for {year['year']}, when none of {whose} was counted."
    opening = f"In {year['year']} {whose} had {formats.whole(year['total'])} {noun_of(review, total)}"
    if not (n_missing := year["n_members"] - year["n_counted"]):
        return f"{opening}."
    missing = f"{counted(n_missing, 'population')} with no count that year"
    if formats.whole(year["total_high"] or year["total"]) == formats.whole(year["counted"]):
        return f"{opening}. Less than one fish is filled in for {missing}."
    ends = (formats.whole(end) for end in (year["total_low"], year["total_high"]) if end is not None)
    span = "".join(f" (90% range {text})" for text in [" to ".join(ends)] if text)
    return (
        f"{opening}{span}. Of those, {formats.whole(year['counted'])} were counted, and the rest are filled in for "
        f"{missing}."
    )


def share_details(group: GroupRow) -> list[str]:
    """What must stand beside its share of its goal."""
    if group["share_of_goal"] is None:
        return []
    covered = formats.coverage_words(group["n_current"], group["n_expected"])
    return list(filter(None, [covered, "in doubt" if is_not_shown(group) else ""]))


def share_words(group: GroupRow) -> str:
    details = share_details(group)
    return formats.share_words(group["share_of_goal"]) + (f" ({'; '.join(details)})" if details else "")


def _mean_words(group: GroupRow, has_two_lines: bool) -> str:
    if group["abundance"] is None:
        return "Too little was counted in the review's last five years to average the total."
    years = formats.years_words(group["abundance_start_year"], group["abundance_end_year"])
    opening = f"The total averaged {formats.whole(group['abundance'])} in {years}"
    if not group["goal"]:
        return f"{opening}."
    goal = "the two years' mean goal" if has_two_lines else "its summed goal"
    opening += f", or {formats.share_words(group['share_of_goal'])} of {goal} of {formats.whole(group['goal'])}"
    if not group["goal_doubt"]:
        return f"{opening}."
    if is_not_shown(group):
        return f"{opening}. That does not show that the goal is met, as {group['goal_doubt']}."
    covered = formats.coverage_words(group["n_current"], group["n_expected"])
    return f"{opening}." + (f" That rests on current counts of {covered}." if covered else "")


def short_mean_words(review: Review, total: TotalSeries) -> str:
    """Why its mean is of fewer years than usual, as a clause. Empty if it is not."""
    first, last = total.group["abundance_start_year"], total.group["abundance_end_year"]
    if first is None or last is None:
        return ""
    usual = review.settings["review"]["abundance_years"]
    known = [each for each in total.years if review.year is None or each["year"] <= review.year]
    is_usable = {each["year"]: each["total"] is not None and not is_mostly_filled(each) for each in known}
    n_used = sum(is_usable[year] for year in is_usable if first <= year <= last)
    start = min(first, known[-1]["year"] - usual + 1)
    missed = [str(year) for year in is_usable if year >= start and not is_usable[year]]
    if not missed or n_used >= usual:
        return ""
    return f"too little was counted in {in_series(missed)} for a sound total, so the mean rests on {n_used} years"


def _goal_words(review: Review, total: TotalSeries) -> str:
    group, has_some = total.group, any(each["goal"] for each in _members(review, total))
    if has_some and not group["goal"]:
        return "There is no summed goal, as not every one of them has a goal that its counts can be compared with."
    apart = group["goal_without_counts"]
    return f"Populations outside the total have goals of {formats.whole(apart)} more." if apart and has_some else ""


def _trend_words(group: GroupRow) -> str:
    if group["trend"] is None:
        return "The total has too few years for a trend."
    years, label = formats.years_words(group["trend_start_year"], group["trend_end_year"]), group["trend_label"]
    if label == Label.UNCLEAR:
        return f"The total showed no clear change over {years}" + (
            f": {group['trend_doubt']}." if group["trend_doubt"] else "."
        )
    return f"The total {label} over {years}, by {abs(group['trend']):.1%} a year."


def _cautions(total: TotalSeries) -> list[str]:
    largest, outside = total.group["dominant_member"], defaultdict(list)
    for each in total.populations:
        outside[each["reason"]].append(name_of(cast(PopulationRow, each)))
    return [
        f"{largest} is over three quarters of it, and can hide the loss of the rest." if largest else "",
        "Some of the counts are of wild fish, and others take in hatchery fish."
        if total.years[0]["basis"] == MIXED
        else "",
        *(
            f"{names[0]} is not in the total, as {reason}."
            if len(names) == 1
            else f"Not in the total: {listed(names, _MOST_NAMED)}. For each, {reason}."
            for reason, names in outside.items()
            if reason and reason != NO_COUNTS.words
        ),
    ]


def total_words(review: Review, total: TotalSeries) -> str:
    """For a total that has members."""
    members, last = _members(review, total), leading_year(total)
    before = [
        each
        for each in total.years
        if each["year"] == last["year"] - 1 and any(line_of(one) is not None for one in members)
    ]
    n_cut = sum(has_counts_left_out(review, each) for each in members)
    parts = [
        *(year_words(review, total, year) for year in (last, *before)),
        _mean_words(total.group, bool(before)),
        sentence(short_mean_words(review, total)),
        f"The analyst has left out counts of {counted(n_cut, 'population')}, which are filled in." if n_cut else "",
        _goal_words(review, total),
        _trend_words(total.group),
        *_cautions(total),
    ]
    return " ".join(filter(None, parts))


def brief_words(total: TotalSeries) -> str:
    """For under a small chart."""
    year, group = leading_year(total), total.group
    opening = f"The total was {formats.whole(year['total'] or 0)} in {year['year']}."
    if group["share_of_goal"] is None:
        return opening
    covered = formats.coverage_words(group["n_current"], group["n_expected"])
    details = (f", with current counts of {covered}" if covered else "") + (", in doubt" if is_not_shown(group) else "")
    return f"{opening} Lately it has averaged {formats.share_words(group['share_of_goal'])} of its goal{details}."


def short_words(total: TotalSeries) -> str:
    """For a brief."""
    largest = total.group["dominant_member"]
    return " ".join(
        [
            brief_words(total),
            _trend_words(total.group),
            *([f"{largest} is over three quarters of it."] if largest else []),
        ]
    )


def top_of(years: Sequence[TotalYearRow]) -> float:
    """The top of its chart. The wide range of a year that is mostly filled may run past it."""
    highs = (each["total_high"] for each in years if not is_mostly_filled(each))
    return 1.06 * max(filter(None, [*highs, *(each[name] for each in years for name in ("total", "goal"))]), default=1)
