"""Does it need attention? A stock's tests of concern, worked on the review's answers, and three more."""

from dataclasses import replace

import numpy as np

from viability._settings import Settings
from viability.assess import concerns as shared
from viability.assess.concerns import Fall, Standing
from viability.assess.review.answers import Answers, geometric_mean, is_mostly_hatchery
from viability.assess.review.population import NewerCounts
from viability.assess.review.threshold import is_always_few, is_quasi_extinct
from viability.assess.series.windows import RECENT_COUNTS
from viability.methods.zeros import stand_in
from viability.model import concerns
from viability.model.answers import FEWEST_COUNTS, Label
from viability.model.identity import Basis
from viability.model.notes import Note


def concerns_of(answers: Answers, risk_25: float, settings: Settings) -> list[Note]:
    population, threshold = answers.population, settings.risk.quasi_extinction_threshold
    if not population.is_counted.any():
        return []
    found = []
    if is_nearly_gone := is_quasi_extinct(population, settings):
        found.append(concerns.quasi_extinct(threshold))
    if (share := answers.share_of_goal) is not None and share < concerns.FAR_FROM_GOAL:
        found.append(concerns.far_from_goal(share))
    standing = _standing(answers)
    of_counts = shared.concerns_in(population.counted, standing, settings.status)
    # Being few does not hide that most of the spawners are hatchery fish.
    if (of_hatchery := shared.few_are_wild(standing, settings.status)) and of_hatchery not in of_counts:
        of_counts.append(of_hatchery)
    for concern in of_counts:
        if not (is_nearly_gone and isinstance(concern, shared.FewFish | shared.NearZero)):
            found.append(_by_own_figures(concern, answers))
    if risk_25 >= concerns.HIGH_RISK and not is_nearly_gone:
        found.append(concerns.high_risk(risk_25))
    if fall := _steady_fall(answers):
        found.append(fall)
    found += [fall for each in population.newer_counts if (fall := _halving(each))][:1]
    if is_always_few(population, settings) and not any(each.kind in ("low_abundance", "near_zero") for each in found):
        found.append(concerns.low_abundance(float(np.nanmax(population.counted)), "its largest count is"))
    if population.red_year:
        found.append(concerns.red_status(population.red_year))
    if not found and not population.is_salmon and answers.trend:
        span = max(concerns.DECLINE_YEARS, int(concerns.DECLINE_GENERATIONS * population.generation_years + 0.5))
        if (chance := answers.trend.slope.chance_below(np.log1p(-concerns.VULNERABLE_DECLINE) / span)) > 0.5:
            found.append(concerns.likely_threatened(chance))
    return found


def _by_own_figures(concern: shared.Concern, answers: Answers) -> Note:
    """A shared test's finding, worded by the review's abundance and baseline."""
    baseline = (answers.baseline.first_year, answers.baseline.last_year) if answers.baseline else None
    match concern:
        case shared.FewFish(size, "wild fish") if answers.population.basis != Basis.NATURAL:
            return concerns.low_abundance(size, "its wild fish number")
        case shared.FewFish(size) | shared.NearZero(_, size):
            if answers.abundance:
                return concerns.low_abundance(answers.abundance.value, "its abundance is")
            return concerns.low_abundance(size, "its last counts average")
        case Note(kind="halved"):  # or it would seem to contradict its share of its baseline
            return replace(concern, words=f"by its trend {concern.words}")
        case shared.FewAreWild(share, limit):
            return concerns.mostly_hatchery(share, limit)
        case shared.BelowBaseline(share):
            return concerns.depleted(share, baseline)
        case shared.BelowEarlierAverage(share):
            return concerns.depleted(share, None)
        case shared.SmallAndDepleted(share=share):
            return concerns.depleted(share, baseline, is_small=True)
    return concern


def _standing(answers: Answers) -> Standing:
    population, abundance, trend = answers.population, answers.abundance, answers.trend
    counts = population.positive[population.is_counted]
    size = abundance.value if abundance else geometric_mean(counts[-RECENT_COUNTS:])
    since = abundance.first_year if abundance else population.years[population.is_counted][-RECENT_COUNTS:][0]
    earlier = population.positive[population.is_counted & (population.years < since)]
    is_natural, wild_share = population.basis == Basis.NATURAL, population.wild_share
    wild_size = size if is_natural else size * (wild_share or 0) if is_mostly_hatchery(population) else None
    return Standing(
        is_index=population.basis == Basis.INDEX,
        is_salmon=population.is_salmon,
        level=size,
        size=size / max(wild_share, 1e-9) if is_natural and wild_share is not None else size,
        wild_size=wild_size,
        share_of_baseline=None if is_natural else answers.share_of_baseline,
        wild_share_of_baseline=answers.share_of_baseline if is_natural else None,
        share_of_earlier=size / geometric_mean(earlier) if len(earlier) >= FEWEST_COUNTS else None,
        share_of_target=answers.share_of_goal,
        falls=(Fall(trend.change, trend.first_year),) if trend and trend.label == Label.FELL else (),
        is_cyclic=bool(population.cycle_years),
    )


def _halving(newer: NewerCounts) -> Note | None:
    """A fall by half or more along the least-squares line through the logs."""
    years, counts = newer.years - newer.years[0], newer.counts
    if len(years) < 2 or not counts[0] > counts[-1]:
        return None
    slope = np.polyfit(years, np.log(np.where(counts > 0, counts, stand_in(counts, is_index=True))), 1)[0]
    if np.exp(slope * years[-1]) > concerns.HALF and counts[-1] > 0:
        return None
    return concerns.newer_counts_halved(counts[0], int(newer.years[0]), counts[-1], int(newer.years[-1]))


def _steady_fall(answers: Answers) -> Note | None:
    """A fall in every one of its last counts, where they are too few or too far apart for a trend to see it."""
    population = answers.population
    counts, years = population.counted[population.is_counted], population.years[population.is_counted]
    first = 1 + np.flatnonzero(np.diff(counts) >= 0).max(initial=-1)
    n_counts = len(counts) - first
    is_sparse = years[-1] - years[first] >= n_counts * population.step or answers.is_path_joint or not answers.trend
    if is_sparse and n_counts >= concerns.FEWEST_SPARSE_COUNTS and counts[-1] <= counts[first] * concerns.HALF:
        return concerns.steady_fall(
            n_counts, counts[first], counts[-1], int(years[first]), population.basis == Basis.INDEX
        )
    return None
