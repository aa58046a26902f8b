"""How many, is that enough, and which way has it gone."""

from dataclasses import dataclass

import numpy as np

from viability._settings import Settings
from viability.assess.review.joint import JointPath
from viability.assess.review.population import Population
from viability.assess.series.baseline import baseline_places
from viability.methods.path import OwnPath, Path, Slope
from viability.methods.series import Bools, Floats
from viability.model.answers import FEWEST_COUNTS, MOSTLY, Label, abundance_span, trend_years
from viability.model.identity import Basis, generation_size
from viability.model.notes import Note


@dataclass(frozen=True)
class Mean:
    """A geometric mean of counts, with the first and last years in it."""

    value: float
    first_year: int
    last_year: int


@dataclass(frozen=True)
class Trend:
    yearly: float
    label: Label
    first_year: int
    change: float
    """The change along the fitted line from its first year to its last: -0.5 is a halving."""
    slope: Slope
    doubt: Note | None = None
    """Why a rise is not called one."""


@dataclass(frozen=True)
class Answers:
    population: Population
    abundance: Mean | None
    baseline: Mean | None
    path: Path | None
    is_path_joint: bool
    trend: Trend | None

    @property
    def label(self) -> Label:
        return self.trend.label if self.trend else Label.TOO_FEW

    def trend_interval(self, confidence: float) -> list[float]:
        return (
            [yearly_change(end, self.population) for end in self.trend.slope.interval(confidence)] if self.trend else []
        )

    @property
    def share_of_goal(self) -> float | None:
        goal = is_comparable(self.population) and self.population.goal
        return self.abundance.value / goal if self.abundance and goal else None

    @property
    def share_of_baseline(self) -> float | None:
        return self.abundance.value / self.baseline.value if self.abundance and self.baseline else None


def is_mostly_hatchery(population: Population) -> bool:
    return population.wild_share is not None and population.wild_share < MOSTLY


def is_comparable(population: Population) -> bool:
    """A goal is a number of wild fish, which neither an index nor a count of mostly hatchery fish can meet."""
    return population.basis == Basis.NATURAL or (population.basis == Basis.TOTAL and not is_mostly_hatchery(population))


def geometric_mean(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))


def abundance_steps(population: Population, settings: Settings) -> Bools:
    """Marks the years that abundance is from: the last five, or the last whole cycles of a cyclic population."""
    size = population.steps_in(abundance_span(settings.review.abundance_years, population.cycle_years, population.step))
    return np.arange(len(population.years)) >= len(population.years) - size


def _mean(population: Population, is_used: Bools) -> Mean | None:
    """exp(mean ln count) over the marked years. Each line of a cycle weighs the same; None if one has no count."""
    places = np.flatnonzero(is_used & population.is_counted)
    lines = places % (cycle := population.cycle_years or 1)
    if len(np.unique(lines)) < cycle:
        return None
    logs = np.bincount(lines, np.log(population.positive[places])) / np.bincount(lines)
    return Mean(float(np.exp(logs.mean())), *population.years[places[[0, -1]]].tolist())


def abundance_of(population: Population, settings: Settings) -> Mean | None:
    is_recent = abundance_steps(population, settings)
    if cycle := population.cycle_years:  # a line that was missed lately takes its count from the cycle before
        is_recent[:-cycle] |= (is_recent & ~population.is_counted)[cycle:]
    elif population.step > 1 and not population.is_counted[-1:].all():  # a line has no count to spare
        is_recent[:-1] |= is_recent[1:]
    return _mean(population, is_recent) if (is_recent & population.is_counted).sum() >= FEWEST_COUNTS else None


def _baseline(population: Population, abundance: Mean) -> Mean | None:
    generation = generation_size(population.generation_years / population.step)
    counted, is_used = np.flatnonzero(population.is_counted), np.zeros(len(population.years), bool)
    is_used[baseline_places(counted, population.years, generation, population.baseline)] = True
    if not population.baseline:
        is_used &= population.years < abundance.first_year
    is_enough = is_used.sum() >= (1 if population.baseline else FEWEST_COUNTS)
    return _mean(population, is_used) if is_enough and population.counted[is_used].any() else None


def trend_steps(population: Population, settings: Settings) -> Bools:
    size = population.steps_in(trend_years(population.generation_years, settings.review.trend_years))
    has_begun = np.cumsum(population.is_counted) > 0
    return np.asarray(has_begun & (np.arange(len(has_begun)) >= len(has_begun) - size))


def yearly_change(slope: float, population: Population) -> float:
    return float(np.expm1(min(slope / population.step, 100)))


def _trend(population: Population, path: Path, settings: Settings) -> Trend | None:
    """exp(b) - 1, where b is the least-squares slope of the smoothed log path, labelled by the chance that b < 0."""
    is_used = trend_steps(population, settings)
    counts = population.counted[is_used]
    if (counts >= 0).sum() < FEWEST_COUNTS or not (counts > 0).any():
        return None
    slope = path.slope(len(counts))
    p_fell = slope.chance_below(0)
    tests = {
        Label.FELL: p_fell > (1 + settings.confidence) / 2,
        Label.ROSE: p_fell < (1 - settings.confidence) / 2,
        Label.PROBABLY_FELL: p_fell >= settings.status.declining_probability,
        Label.PROBABLY_ROSE: p_fell <= settings.status.growing_probability,
        Label.UNCLEAR: True,
    }
    label, change = next(label for label, holds in tests.items() if holds), np.expm1(slope.mean * (len(counts) - 1))
    return Trend(yearly_change(slope.mean, population), label, int(population.years[is_used][0]), float(change), slope)


def is_short(population: Population, settings: Settings) -> bool:
    """Whether it has too few counts for a path of its own."""
    return bool(population.is_counted.sum() < settings.estimators.minimum_counts)


def answers_of(population: Population, joint: JointPath | None, settings: Settings) -> Answers:
    abundance, path = abundance_of(population, settings), None
    has_own = not is_short(population, settings) and (population.counted > 0).any()
    if has_own:
        path = OwnPath(population.positive, population.errors)
    # One fewer than the joint model needs, so that a variant without one count keeps its path.
    can_borrow = not has_own and population.is_counted.sum() >= settings.multistock.minimum_counts - 1
    borrowed = joint.path if joint and joint.has_company and can_borrow else None
    used = path or borrowed
    return Answers(
        population,
        abundance,
        abundance and _baseline(population, abundance),
        used,
        borrowed is not None,
        _trend(population, used, settings) if used else None,
    )
