"""Does it need attention? A stock's tests of concern, worked on the review's answers, and three more."""

import numpy as np

from viability._settings import Settings
from viability.assess.conclusions.concerns import Fall, Standing, concerns_in
from viability.assess.conclusions.remarks import Concern, LikelyThreatened, RedStatus
from viability.assess.models.red_list import VULNERABLE_DECLINE
from viability.assess.review import remarks
from viability.assess.review.answers import FEWEST_COUNTS, Answers, geometric_mean, is_mostly_hatchery
from viability.assess.review.population import Basis
from viability.assess.review.risk import is_quasi_extinct
from viability.assess.review.schemas import Label
from viability.assess.series.windows import RECENT_COUNTS
from viability.assess.trends.change import GENERATIONS, YEARS

_FAR_FROM_GOAL = 0.25
_HIGH_RISK = 0.25
_FEWEST_SPARSE = 5


def concerns_of(answers: Answers, risk_25: float, settings: Settings) -> list[Concern]:
    population, threshold = answers.population, settings.risk.quasi_extinction_threshold
    if not population.is_counted.any():
        return []
    found: list[Concern] = []
    if is_nearly_gone := is_quasi_extinct(population, threshold):
        found.append(remarks.QuasiExtinct(threshold))
    if (share := answers.share_of_goal) is not None and share < _FAR_FROM_GOAL:
        found.append(remarks.FarFromGoal(share, _FAR_FROM_GOAL))
    for concern in concerns_in(population.counted, _standing(answers), settings.status):
        worded = remarks.of_review(concern, answers)
        if not (is_nearly_gone and isinstance(worded, remarks.LowAbundance)):
            found.append(worded)
    if risk_25 >= _HIGH_RISK and not is_nearly_gone:
        found.append(remarks.HighRisk(risk_25))
    if fall := _steady_fall(answers):
        found.append(fall)
    if population.red_year:
        found.append(RedStatus(population.red_year))
    if not found and not population.is_salmon and answers.trend:
        span = max(YEARS, int(GENERATIONS * population.generation_years + 0.5))
        if (chance := answers.trend.slope.chance_below(np.log1p(-VULNERABLE_DECLINE) / span)) > 0.5:
            found.append(LikelyThreatened(chance))
    return found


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


def _steady_fall(answers: Answers) -> Concern | None:
    """Counts that are too few, or too far apart, for a trend to see it."""
    population = answers.population
    counts, years = population.counted[population.is_counted], population.years[population.is_counted]
    first = 1 + np.flatnonzero(np.diff(counts) >= 0).max(initial=-1)
    n_counts = len(counts) - first
    is_sparse = years[-1] - years[first] >= n_counts * population.step or answers.is_path_joint or not answers.trend
    if is_sparse and n_counts >= _FEWEST_SPARSE and counts[-1] <= counts[first] / 2:
        return remarks.SteadyFall(n_counts, counts[first], counts[-1], int(years[first]))
    return None
