"""The review of some whole ESUs, or of populations that have none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from viability._settings import Settings
from viability.assess.review.answers import Answers, answers_of, is_short
from viability.assess.review.concerns import concerns_of
from viability.assess.review.goal_doubts import goal_doubts, is_current
from viability.assess.review.joint import JointPath, joint_paths
from viability.assess.review.notes import Judged, notes_of
from viability.assess.review.outlook import Outlook, outlook_of
from viability.assess.review.population import Population
from viability.assess.review.priors import Priors
from viability.assess.review.productivity import Broods, broods_of
from viability.assess.review.risk import HORIZONS, risk_multiple, risks_of
from viability.assess.review.threshold import is_quasi_extinct
from viability.assess.review.trend_doubts import count_behind_trend, without_doubtful_rise
from viability.methods.blas import single_threaded_blas
from viability.methods.series import Floats
from viability.model.answers import Label
from viability.model.notes import Note

_LARGE_FALL = -0.3


@dataclass(frozen=True)
class Reviewed:
    answers: Answers
    trend_interval: list[float]
    joint: JointPath | None
    is_quasi_extinct: bool | None
    risks: Floats
    outlook: Outlook | None
    concerns: list[Note]
    is_current: bool
    goal_doubt: Note | None
    broods: Broods
    risk_multiple: float | None
    notes: tuple[Note, ...] = ()

    @property
    def population(self) -> Population:
        return self.answers.population


@single_threaded_blas()
def reviewed(populations: Sequence[Population], priors: Priors, settings: Settings) -> list[Reviewed]:
    """``populations`` are in the order of their ESUs."""
    joints: dict[int, JointPath] = {}
    for esu, of_esu in groupby(populations, lambda each: each.names.esu):
        for together in [list(of_esu)] if esu else ([each] for each in of_esu):
            joints |= joint_paths(together, settings)
    return [
        _reviewed(each, joints.get(each.names.population_id), risks, priors, settings)
        for each, risks in zip(populations, risks_of(populations, priors, settings), strict=True)
    ]


def _answers(population: Population, joint: JointPath | None, settings: Settings) -> Answers:
    return without_doubtful_rise(answers_of(population, joint, settings), joint, settings)


def _reviewed(
    population: Population, joint: JointPath | None, risks: Floats, priors: Priors, settings: Settings
) -> Reviewed:
    answers = _answers(population, joint, settings)
    return Reviewed(
        answers,
        answers.trend_interval(settings.confidence),
        joint,
        is_quasi_extinct(population, settings),
        risks,
        outlook_of(population, priors, settings),
        concerns_of(answers, risks[HORIZONS.index(25)], settings),
        is_current(population, settings),
        next(goal_doubts(answers, settings), None),
        broods_of(population, settings),
        risk_multiple(population, risks[HORIZONS.index(25)], priors, settings),
    )


def on_other_scale(usual: Reviewed, alternative: Population, priors: Priors, settings: Settings) -> Reviewed:
    """A population's review with another survey as the reference. The joint path is only moved to that scale."""
    joint = usual.joint and usual.joint.moved_to(alternative)
    return _reviewed(alternative, joint, risks_of([alternative], priors, settings)[0], priors, settings)


def with_notes(
    each: Reviewed,
    of_plans: Sequence[Note],
    rating: str | None,
    other_ratings: Sequence[str | None],
    priors: Priors,
    settings: Settings,
) -> Reviewed:
    population, answers, outlook = each.population, each.answers, each.outlook

    def judge(variant: Population) -> Judged:
        joint = each.joint.on_counts_of(variant) if each.joint and is_short(variant, settings) else None
        other = _answers(variant, joint, settings)
        # The risk is the slow part, and matters only if nothing else makes it a concern.
        is_concern = concerns_of(other, 0, settings) or concerns_of(
            other, risks_of([variant], priors, settings, (25,))[0, 0], settings
        )
        return Judged(other, bool(is_concern))

    has_fallen = answers.trend is not None and answers.label != Label.UNCLEAR and answers.trend.change <= _LARGE_FALL
    may_fall = outlook is not None and ((outlook.leans_down and not population.cycle_years) or has_fallen)
    is_fall = answers.label in (Label.FELL, Label.PROBABLY_FELL) and not population.cycle_years
    one_count = count_behind_trend(answers, each.joint, settings) if is_fall else None
    notes = notes_of(Judged(answers, bool(each.concerns), rating, one_count), judge, other_ratings, may_fall, settings)
    return replace(each, notes=(*of_plans, *notes))
