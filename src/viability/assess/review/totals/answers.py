"""A total's abundance, goal and trend, worked out as a population's are."""

from dataclasses import replace

import numpy as np

from viability._base.rows import Row
from viability._base.text import counted, stock_label
from viability._settings import Settings
from viability.assess.review.answers import Trend, abundance_of, answers_of, geometric_mean, trend_steps
from viability.assess.review.goal_doubts import is_current
from viability.assess.review.population import Population
from viability.assess.review.totals.summing import Summed
from viability.assess.review.trend_doubts import without_doubtful_rise
from viability.assess.series.cycles import cycle_years
from viability.model.answers import Label, is_not_shown
from viability.model.formats import coverage_words
from viability.model.identity import Names
from viability.model.totals import DOMINANT, MOST_FILLED

_SOME_MEMBERS = 0.15  # of the weights or the fish: enough to make a rise of the total
_LARGE_MEMBER = 0.25  # of the weights: a change in its survey can pass for a rise of the total


def total_answers(summed: Summed, settings: Settings) -> Row:
    """The fields of `TotalAnswers`."""
    expected = [each for each in summed.candidates if not each.reason or each.population.goal]
    n_current = sum(each.is_current for each in expected)
    row: Row = {
        "goal_without_counts": sum(each.population.goal or 0 for each in expected if each.reason) or None,
        "n_current": n_current,
        "n_expected": len(expected),
        "trend_label": str(Label.TOO_FEW),
    }
    if covered := coverage_words(n_current, len(expected)):
        row["goal_doubt"] = f"it has current counts of {covered}"
    elif n_doubted := sum(is_not_shown(each.row) for each in expected):
        row["goal_doubt"] = f"it takes in {counted(n_doubted, 'population')} whose counts are in doubt"
    if not summed.members:
        return row
    # Both lines of pink salmon make one cycle, so both years' goals count.
    goals = summed.goals[summed.sum.n_due > 0][-2 if _has_both_lines(summed) else -1 :]
    row |= {"goal": geometric_mean(goals) if len(set(goals)) > 1 else goals[0], "dominant_member": _dominant(summed)}
    series = _as_population(summed, settings)
    if not series.last_year:
        return row
    answers = without_doubtful_rise(answers_of(series, None, settings), None, settings)
    if trend := answers.trend:
        doubt = trend.doubt.words if trend.doubt else _doubt_of_rise(summed, series, trend, settings)
        row |= {
            "trend": trend.yearly,
            "trend_label": str(Label.UNCLEAR if doubt else trend.label),
            "trend_doubt": doubt,
        }
        row |= {"trend_start_year": trend.first_year, "trend_end_year": int(series.years[-1])}
    if is_current(series, settings) and (mean := abundance_of(_carried_on(series), settings)):
        row |= {"abundance": mean.value, "abundance_start_year": mean.first_year, "abundance_end_year": mean.last_year}
        row["share_of_goal"] = mean.value / row["goal"]
        least = abundance_of(_carried_on(_with_caution(summed, series)), settings)
        if least and least.value < row["goal"] <= mean.value:
            row.setdefault("goal_doubt", "it reaches its goal only by filling in more fish than were last counted")
    return row


def _with_caution(summed: Summed, series: Population) -> Population:
    cautious = summed.cautious[series.years - summed.grid.years[0]]
    return replace(series, counted=np.where(series.is_counted, cautious, np.nan))


def _doubt_of_rise(summed: Summed, series: Population, trend: Trend, settings: Settings) -> str | None:
    if trend.label not in (Label.ROSE, Label.PROBABLY_ROSE):
        return None
    members = [each for each in summed.candidates if not each.reason]
    shares = summed.weights / summed.weights.sum()
    lately = np.nan_to_num(summed.grid.counts[:, -5:]).sum(axis=1)
    if shares @ [not each.is_current for each in members] > _SOME_MEMBERS:
        n_behind = sum(not each.is_current for each in members)
        return f"a rise cannot be shown, with too few recent counts of {counted(n_behind, 'population')}"
    if lately @ [bool(each.row["trend_doubt"]) for each in members] > _SOME_MEMBERS * lately.sum():
        return "it takes in populations whose own rise is in doubt"
    is_used, cautious = trend_steps(series, settings) & series.is_counted, _with_caution(summed, series)
    if np.polyfit(series.years[is_used], np.log(cautious.positive[is_used]), 1)[0] <= 0:
        return "it rises only by the fish that are filled in"
    return None


def _has_both_lines(summed: Summed) -> bool:
    return len({each.years[0] % 2 for each in summed.members if each.step > 1}) > 1 or (
        len({each.step for each in summed.members}) > 1
    )


def _as_population(summed: Summed, settings: Settings) -> Population:
    """Its series, of the years that are at most half filled."""
    members, weights = summed.members, summed.weights
    is_usable = (summed.sum.share_filled <= MOST_FILLED) & (summed.sum.total >= 0)
    years, has_row = summed.grid.years, summed.sum.n_due > 0
    last = settings.review.year or years[is_usable].max(initial=0)
    is_kept = has_row & (np.cumsum(is_usable) > 0) & (years <= last)
    counts = np.where(is_usable, summed.sum.total, np.nan)[is_kept]
    generation = float(np.average([each.generation_years for each in members], weights=weights))
    is_salmon, is_one_line = all(each.is_salmon for each in members), not has_row.all()
    large = [each for each, weight in zip(members, weights, strict=True) if weight >= _LARGE_MEMBER * weights.sum()]
    return Population(
        Names(0, summed.key.esu, summed.key.mpg, summed.key.name, "", ""),
        is_salmon,
        generation,
        years=years[is_kept],
        step=2 if is_one_line else 1,
        counted=counts,
        errors=np.full(len(counts), np.nan),
        shared_year=members[0].shared_year,
        cycle_years=0 if is_one_line else 2 if _has_both_lines(summed) else cycle_years(counts, is_salmon, generation),
        survey_changes=tuple(year for each in large for year in each.survey_changes),
        stated_zero=settings.estimators.replace_zeros,
    )


def _carried_on(series: Population) -> Population:
    """To the review's last year, so that earlier years cannot stand in for missing ones."""
    years = np.arange(series.years[0], max(series.years[-1], series.shared_year) + 1, series.step)
    return replace(series, years=years, counted=np.append(series.counted, [np.nan] * (len(years) - len(series.years))))


def _dominant(summed: Summed) -> str | None:
    """By the last five years' counts where every member has one there, and otherwise by the weights."""
    lately = summed.grid.counts[:, -5:]
    sizes = np.nanmean(lately, axis=1) if (lately >= 0).any(axis=1).all() else summed.weights
    for each in (sizes, summed.weights):
        if len(each) > 1 and each.max() > DOMINANT * each.sum():
            names = summed.members[int(each.argmax())].names
            return stock_label(names.population, names.run_timing)
    return None
