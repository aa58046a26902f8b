"""Can it replace itself? Natural-origin recruits to the spawning grounds for each parent, when parents were few."""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import stdtrit

from viability._base.flags import Flag
from viability._base.tidy import AGES
from viability._settings import Settings
from viability.assess.review.goal_doubts import hatchery_doubt
from viability.assess.review.population import Population
from viability.methods.recruitment.broods import rebuilt_recruits
from viability.methods.series import Bools, Floats, Ints, Series
from viability.model.identity import Basis
from viability.model.productivity import (
    FEWEST_BROODS,
    LAST_BROODS,
    NO_RECRUITS,
    OLDEST_BROOD_YEARS,
    TOO_FEW_PARENTS,
    ProductivityBasis,
)


@dataclass(frozen=True)
class Broods:
    """The complete ones."""

    basis: ProductivityBasis | None
    years: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    parents: Floats = field(default_factory=lambda: np.zeros(0))
    recruits: Floats = field(default_factory=lambda: np.zeros(0))
    is_used: Bools = field(default_factory=lambda: np.zeros(0, bool))

    @property
    def productivity(self) -> list[float]:
        """With the ends of its 95% interval. Empty if no brood is used."""
        logs = np.log(
            np.where(self.recruits == 0, NO_RECRUITS, self.recruits)[self.is_used] / self.parents[self.is_used]
        )
        if not len(logs):
            return []
        reach = stdtrit(len(logs) - 1, 0.975) * logs.std(ddof=1) / np.sqrt(len(logs))
        return list(np.exp(np.minimum(logs.mean() + np.array([0, -reach, reach]), 700)).tolist())


def _ages(population: Population) -> Floats | None:
    """By year. One without a sample takes the population's own mean shares, or else the fixed ones."""
    is_sampled, usual = population.ages[:, 0] >= 0, population.fixed_ages
    if is_sampled.any():
        usual = population.ages[is_sampled].mean(axis=0)
    if population.step == 2:  # pink salmon all come back at 2
        return np.tile(np.eye(len(AGES))[1], (len(is_sampled), 1))
    return None if usual is None else np.where(is_sampled[:, None], population.ages, usual)


def broods_of(population: Population, settings: Settings) -> Broods:
    if not population.last_year:
        return Broods(None)
    if population.basis == Basis.INDEX or hatchery_doubt(population):
        return Broods(ProductivityBasis.INDEX if population.basis == Basis.INDEX else ProductivityBasis.HATCHERY)
    if (ages := _ages(population)) is None:
        return Broods(ProductivityBasis.NO_AGES)
    step = population.step
    returns = np.repeat(population.counted, step)
    recruits = rebuilt_recruits(Series.of(returns), returns, np.repeat(ages, step, axis=0))[0][::step]
    is_complete = (recruits >= 0) & (population.spawners >= 0)
    years, parents, recruits = population.years[is_complete], population.spawners[is_complete], recruits[is_complete]
    is_used = (np.arange(len(years)) >= len(years) - LAST_BROODS) & (parents > TOO_FEW_PARENTS)
    share = settings.review.few_parents_share_of_goal
    if is_used.any():
        is_used &= parents <= (share * (population.goal or 0) if share else np.median(parents[is_used]))
    if is_used.sum() < FEWEST_BROODS:
        basis = ProductivityBasis.NO_GOAL if share and not population.goal else ProductivityBasis.TOO_FEW
        return Broods(basis, years, parents, recruits, np.zeros(len(years), bool))
    oldest_age = int(np.flatnonzero(ages.any(axis=0))[-1]) + 1
    if years[-1] + oldest_age < population.last_year - OLDEST_BROOD_YEARS:  # or gaps could hide a collapse
        return Broods(ProductivityBasis.OLD, years, parents, recruits, np.zeros(len(years), bool))
    breaks = [*population.survey_changes, *(year for flag, year, _ in population.breaks if flag != Flag.ZERO_RUN)]
    if any(0 < year - brood <= oldest_age for year in breaks for brood in years[is_used]):
        basis = ProductivityBasis.ACROSS_BREAK
    elif population.lacks_hatchery[is_complete][is_used].any():
        basis = ProductivityBasis.UPPER_BOUND
    else:
        basis = ProductivityBasis.ALL_WILD if population.basis == Basis.TOTAL else ProductivityBasis.NATURAL
    return Broods(basis, years, parents, recruits, is_used)
