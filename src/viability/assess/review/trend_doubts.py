"""A rise is shown only where it does not come from one count, from zeros, or from how the counts were made."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from viability._settings import Settings
from viability.assess.review.answers import Answers, trend_steps, yearly_change
from viability.assess.review.joint import JointPath
from viability.assess.review.population import Population
from viability.methods.path import OwnPath
from viability.methods.series import Bools, Floats
from viability.model import notes
from viability.model.answers import Label
from viability.model.identity import Basis
from viability.model.notes import Note

NEIGHBOURS = 4
_JUMP = 50
_ODD = 4.0  # times the usual scatter, in logs
_LEAST_ODD = np.log(2.5)


def odd_beyond(gaps: Floats) -> float:
    """The size from which one of these gaps between logs is odd."""
    return float(max(_ODD * 1.48 * np.median(gaps), _LEAST_ODD))


def oddness_of(population: Population) -> Floats:
    """Each log count's distance from the median of its four neighbours, scaled so that a count over 1 is odd."""
    places = np.flatnonzero(population.is_counted)
    logs, half = np.log(population.positive[places]), NEIGHBOURS // 2
    firsts = (np.arange(len(logs)) - half).clip(0, len(logs) - NEIGHBOURS - 1)
    around = firsts[:, None] + np.arange(NEIGHBOURS + 1)
    others = around[around != np.arange(len(logs))[:, None]].reshape(-1, NEIGHBOURS)
    gaps, oddness = abs(logs - np.median(logs[others], axis=1)), np.zeros(len(population.years))
    oddness[places] = gaps / odd_beyond(gaps)
    return oddness


def count_behind_trend(answers: Answers, joint: JointPath | None, settings: Settings) -> Note | None:
    """A note on the trend's oddest, first or last count, if the slope has the other sign without it."""
    population = answers.population
    if not answers.trend or population.is_counted.sum() <= NEIGHBOURS:
        return None
    places = np.flatnonzero(trend_steps(population, settings) & population.is_counted)
    for place in dict.fromkeys([places[oddness_of(population)[places].argmax()], places[0], places[-1]]):
        rest = population.without(np.arange(len(population.years)) == place)
        path = joint.on_counts_of(rest).path if joint and answers.is_path_joint else OwnPath(rest.positive, rest.errors)
        slope = path.slope(int(trend_steps(rest, settings).sum())).mean
        if slope * answers.trend.yearly < 0:
            year, count = int(population.years[place]), population.counted[place]
            return notes.trend_on_one_count(
                year, count, yearly_change(slope, population), population.basis == Basis.INDEX
            )
    return None


def _jumps(population: Population, in_trend: Bools) -> list[int]:
    """The years in the trend whose count is fifty times each of the three before, and is not back among them next."""
    counts, years = (each[in_trend & population.is_counted] for each in (population.positive, population.years))
    return [
        int(years[at])
        for at in range(2, len(counts))
        if counts[at : at + 2].min() >= _JUMP * counts[max(at - 3, 0) : at].max() and not population.cycle_years
    ]


def _doubts_of_rise(answers: Answers, settings: Settings) -> Iterator[Note]:
    population = answers.population
    in_trend = trend_steps(population, settings)
    counts, years = (each[in_trend & population.is_counted] for each in (population.counted, population.years))
    if 2 * (n_zeros := int((counts == 0).sum())) > len(counts):
        yield notes.rise_among_zeros(n_zeros, len(counts))
    yield from (notes.rise_across_surveys(year) for year in population.survey_changes if years[0] < year <= years[-1])
    yield from map(notes.rise_across_jump, _jumps(population, in_trend))
    if cycle := population.cycle_years:
        lines, logs = np.arange(len(in_trend)) % cycle, np.log(population.positive)
        is_counted = population.is_counted
        means = np.bincount(lines, np.nan_to_num(logs), cycle) / np.bincount(lines, is_counted, cycle).clip(1)
        if n_missed := int((in_trend & ~is_counted & (means < means.mean())[lines]).sum()):
            yield notes.rise_without_low_years(n_missed)
    if not answers.abundance:
        yield notes.rise_without_recent_counts()


def without_doubtful_rise(answers: Answers, joint: JointPath | None, settings: Settings) -> Answers:
    """The answers, with no clear change in place of a rise that is in doubt. The slope stays as it was fitted."""
    if not answers.trend or answers.label not in (Label.ROSE, Label.PROBABLY_ROSE):
        return answers
    doubt = next(_doubts_of_rise(answers, settings), None) or count_behind_trend(answers, joint, settings)
    return replace(answers, trend=replace(answers.trend, label=Label.UNCLEAR, doubt=doubt)) if doubt else answers
