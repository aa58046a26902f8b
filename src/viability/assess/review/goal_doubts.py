"""Old, few or doubtful counts can show that a goal is missed, but not that it is met."""

from collections.abc import Iterator

import numpy as np

from viability._settings import Settings
from viability.assess.review.answers import Answers, geometric_mean
from viability.assess.review.population import Population
from viability.methods.series import Bools
from viability.model import notes
from viability.model.answers import FEWEST_COUNTS, MOST_TIMES_GOAL, NEARLY_ALL_WILD
from viability.model.identity import Basis
from viability.model.notes import Note


def _counted_in_last(population: Population, n_years: int) -> Bools:
    years = population.years
    return population.is_counted & (years > population.shared_year - n_years) & (years <= population.shared_year)


def is_current(population: Population, settings: Settings) -> bool:
    """Whether it has three counts in the review's last years, or two if it is a pink salmon line."""
    n_years = settings.review.abundance_years
    needed = FEWEST_COUNTS if population.step == 1 else min(FEWEST_COUNTS - 1, n_years // 2)
    return bool(_counted_in_last(population, n_years).sum() >= needed)


def hatchery_doubt(population: Population) -> Note | None:
    """For counts of all fish: the last wild share on record that shows hatchery fish among them."""
    places = np.flatnonzero(population.wild_shares < NEARLY_ALL_WILD)
    if population.basis != Basis.TOTAL or not len(places):
        return None
    return notes.hatchery_on_record(population.wild_shares[places[-1]], int(population.years[places[-1]]))


def goal_doubts(answers: Answers, settings: Settings) -> Iterator[Note]:
    """Each reason why its counts cannot show that a goal is met, the weightiest first."""
    population, n_years = answers.population, settings.review.abundance_years
    if not population.last_year:
        return
    for each in population.newer_counts:
        yield notes.newer_counts_left_out(each.survey, int(each.years[0]), int(each.years[-1]))
    if not is_current(population, settings):
        span = population.shared_year - n_years + 1, population.shared_year
        yield notes.not_current(int(_counted_in_last(population, n_years).sum()), *span)
    if doubt := hatchery_doubt(population):
        yield doubt
    if (share := answers.share_of_goal or 0) >= 1 and population.goal:
        yield from _of_recent_counts(population, population.goal, settings)
    if share > MOST_TIMES_GOAL:
        yield notes.doubtful_goal(share)


def _of_recent_counts(population: Population, goal: float, settings: Settings) -> Iterator[Note]:
    """Its abundance may take in earlier counts, or filled wild shares. Without them it must reach its goal too."""
    n_years, cycle = settings.review.abundance_years, population.cycle_years
    n_years = cycle * max(round(n_years / cycle), 1) if cycle else n_years
    is_recent = _counted_in_last(population, n_years)
    span = population.shared_year - n_years + 1, population.shared_year

    def falls_short(is_used: Bools) -> bool:
        return not is_used.any() or geometric_mean(population.positive[is_used]) < goal * (1 - 1e-12)

    if not is_recent.any():
        return
    if falls_short(is_recent):
        yield notes.under_goal_lately(*span)
    elif (population.wild_shares < NEARLY_ALL_WILD).any() and falls_short(is_recent & ~population.is_share_filled):
        yield notes.rests_on_filled_shares(*span)
