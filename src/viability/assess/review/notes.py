"""What a population's answers rest on: each is worked out again without one count, survey or break, and compared."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from viability._base.flags import Flag, Trait
from viability._settings import Settings
from viability._settings.risk import SALMON_THRESHOLD
from viability.assess.review.answers import Answers, abundance_steps, is_mostly_hatchery, trend_steps
from viability.assess.review.goal_doubts import goal_doubts, hatchery_doubt
from viability.assess.review.population import Population
from viability.assess.review.threshold import has_threshold, is_always_few
from viability.assess.review.trend_doubts import NEIGHBOURS, odd_beyond, oddness_of
from viability.methods.series import Bools
from viability.methods.zeros import stand_in
from viability.model import notes
from viability.model.answers import MOSTLY, Label
from viability.model.identity import Basis
from viability.model.notes import Note, OtherAnswers

_ORDER = (Label.FELL, Label.PROBABLY_FELL, Label.UNCLEAR, Label.PROBABLY_ROSE, Label.ROSE)
_LEAST_MOVE, _SOME_MOVE, _LARGE_MOVE = 1.01, 1.25, 2.0
_FEWEST_SHARED_YEARS = 4


@dataclass(frozen=True)
class Judged:
    answers: Answers
    is_concern: bool
    rating: str | None = None
    one_count: Note | None = None
    """On the count that its fall rests on."""


Judge = Callable[[Population], Judged]


def _rank(label: Label) -> int:
    return _ORDER.index(Label.UNCLEAR if label == Label.TOO_FEW else label)


def _differences(usual: Judged, other: Judged, is_suspect: bool) -> OtherAnswers | None:
    """The answers that a variant changes, or None if the change is not worth a note.

    Any count can tip an answer that is near a limit, so a small change is noted only where the count is suspect.
    """
    before, after = usual.answers.abundance, other.answers.abundance
    move = np.exp(abs(np.log(after.value / before.value))) if before and after else 1
    steps = abs(_rank(usual.answers.label) - _rank(other.answers.label))
    has_flipped = usual.is_concern != other.is_concern and (after is not None or before is None)
    has_moved = move >= (_SOME_MOVE if is_suspect else _LARGE_MOVE)
    is_rerated = other.rating not in (None, usual.rating)
    if not (has_moved or is_rerated or steps >= 2 or (is_suspect and (steps or has_flipped))):
        return None
    shows_abundance = after is not None and move >= (_LEAST_MOVE if is_rerated else _SOME_MOVE)
    return OtherAnswers(
        after.value if after and shows_abundance else None,
        other.answers.share_of_goal if shows_abundance else None,
        other.answers.label if steps else None,
        other.is_concern if has_flipped else None,
        other.rating if is_rerated else None,
        usual.answers.population.basis == Basis.INDEX,
    )


def _of_one_count(usual: Judged, judge: Judge, settings: Settings) -> Iterator[Note]:
    population = usual.answers.population
    if population.cycle_years or population.is_counted.sum() <= NEIGHBOURS:
        return
    oddness, cvs = oddness_of(population), np.sqrt(np.expm1(population.errors))
    in_trend, is_recent = trend_steps(population, settings), abundance_steps(population, settings)
    last = np.flatnonzero(population.is_counted)[-1]
    candidates = {int((oddness * in_trend).argmax()), int((oddness * is_recent).argmax()), int(last)}
    for place in sorted(candidates, key=lambda place: -oddness[place]):
        is_poor = population.is_poor[place]
        if not population.is_counted[place] or not (in_trend[place] or is_recent[place]):
            continue
        other = judge(population.without(np.arange(len(oddness)) == place))
        # Losing the count that just made the minimum says nothing about that count.
        if other.answers.is_path_joint != usual.answers.is_path_joint or (
            usual.answers.trend and not other.answers.trend
        ):
            other = replace(
                other, answers=replace(other.answers, trend=usual.answers.trend), is_concern=usual.is_concern
            )
        elif usual.one_count or (usual.answers.trend and usual.answers.trend.doubt):  # which has a note of its own
            other = replace(other, answers=replace(other.answers, trend=usual.answers.trend))
        if differences := _differences(usual, other, oddness[place] > 1 or is_poor):
            year, count = int(population.years[place]), population.counted[place]
            yield notes.rests_on_one_count(year, count, cvs[place] if is_poor else None, differences)
            return


def _of_breaks(usual: Judged, judge: Judge, settings: Settings) -> Iterator[Note]:
    """A note on the latest break in the counts that changes an answer."""
    population, years = usual.answers.population, usual.answers.population.years
    counted = years[population.is_counted]
    for flag, year, last_year in reversed(population.breaks):
        is_by_size = Trait.SIZE_JUMP in flag.traits
        # A jump at either end is one odd count, and the jumps of a cycle or between pink lines are no breaks.
        if is_by_size and (flag == Flag.ISOLATED_JUMP or population.cycle_years or population.step > 1):
            continue
        if flag == Flag.MIXED_COUNT_TYPES:  # the other type's counts are already left out
            continue
        if last_year >= counted[-1] + (not is_by_size and flag != Flag.ZERO_RUN) or year <= counted[0]:
            continue
        is_dropped: Bools = (years >= year) & (years <= last_year) if flag == Flag.ZERO_RUN else years < year
        if differences := _differences(usual, judge(population.without(is_dropped)), is_suspect=True):
            yield notes.rests_on_break(flag, year, last_year, differences)
            return


def _disagreement(population: Population, settings: Settings) -> Iterator[Note]:
    reference, *others = population.surveys
    for other in others:
        pair = np.array([reference.counts, other.counts])
        # A zero beside a handful of fish is no disagreement.
        least = 0 if population.basis == Basis.INDEX else settings.status.near_zero_count
        is_shared = (pair > 0).all(axis=0) | ((pair >= 0).all(axis=0) & (pair > least).any(axis=0))
        if is_shared.sum() < _FEWEST_SHARED_YEARS:
            continue
        small = [[stand_in(counts, population.basis == Basis.INDEX)] for counts in pair]
        ratios = np.diff(np.log(np.where(pair == 0, small, pair)[:, is_shared]), axis=0)[0]
        gaps = abs(ratios - np.median(ratios))
        is_odd = (gaps > odd_beyond(gaps)) & abundance_steps(population, settings)[is_shared]
        if is_odd.any():
            place = np.flatnonzero(is_shared)[is_odd][-1]
            counts = tuple((each.name, each.counts[place]) for each in (reference, other))
            yield notes.surveys_disagree(int(population.years[place]), counts, population.basis == Basis.INDEX)


def _of_surveys(usual: Judged, judge: Judge, ratings: Sequence[str | None], settings: Settings) -> Iterator[Note]:
    population = usual.answers.population
    if not population.surveys:
        return
    yield from _disagreement(population, settings)
    reference = population.surveys[0].name
    for alternative, rating in zip(population.alternatives, ratings, strict=True):
        other = replace(judge(alternative), rating=rating)
        is_suspect = other.is_concern != usual.is_concern
        if differences := _differences(usual, other, is_suspect):
            yield notes.rests_on_reference(reference, alternative.surveys[0].name, differences)
    if (population.is_rescaled & trend_steps(population, settings)).any():
        alone = judge(population.without(population.is_rescaled))
        if differences := _differences(usual, alone, is_suspect=False):
            yield notes.rests_on_other_survey(reference, differences)


def _specific(usual: Judged, judge: Judge, ratings: Sequence[str | None], settings: Settings) -> Iterator[Note]:
    answers, population = usual.answers, usual.answers.population
    # Newer counts matter to every answer, and the other doubts only where the goal seems to be met.
    doubts = list(goal_doubts(answers, settings))[
        : None if (answers.share_of_goal or 0) >= 1 else len(population.newer_counts)
    ]
    yield from doubts
    if population.may_have_goal:
        yield notes.may_have_goal()
    yield from filter(None, [answers.trend and answers.trend.doubt])
    if population.move:
        yield notes.may_have_moved(*population.move)
    if population.is_stale and population.last_year:
        yield notes.stale(population.last_year)
    recent = population.years[abundance_steps(population, settings)]
    yield from (notes.zero_share_as_blank(year) for year in population.zero_share_years[-1:] if year in recent)
    if population.unlike_years:
        yield notes.unlike_counts(population.unlike_years)
    known = np.flatnonzero(population.wild_shares >= 0)
    has_old_shares = population.basis == Basis.TOTAL and population.wild_share is None and len(known)
    if (
        has_old_shares
        and (share := population.wild_shares[known[-1]]) < MOSTLY
        and hatchery_doubt(population) not in doubts
    ):
        yield notes.once_hatchery(share, int(population.years[known[-1]]))
    yield from filter(None, [usual.one_count])
    yield from _of_one_count(usual, judge, settings)
    yield from _of_surveys(usual, judge, ratings, settings)
    yield from _of_breaks(usual, judge, settings)
    if population.cycle_years:
        yield notes.cyclic(population.cycle_years)


def notes_of(
    usual: Judged, judge: Judge, ratings: Sequence[str | None], may_fall_further: bool, settings: Settings
) -> list[Note]:
    """A population's notes, the weightiest first. ``ratings`` are those with each other survey as the reference."""
    answers, population = usual.answers, usual.answers.population
    if not population.last_year:
        if population.left_out:
            return [notes.counts_left_out(population.left_out)]
        return [notes.near_match(population.near_match) if population.near_match else notes.NO_COUNTS]
    is_total, is_index = population.basis == Basis.TOTAL, population.basis == Basis.INDEX
    has_zeros = (population.counted[abundance_steps(population, settings)] == 0).any()
    general = {
        notes.HATCHERY_TOTAL: is_total and is_mostly_hatchery(population),
        notes.ALL_FISH: is_total and population.is_salmon and not is_mostly_hatchery(population),
        notes.IS_INDEX: is_index,
        notes.FEW_RECENT_COUNTS: answers.abundance is None,
        notes.JOINT_TREND: answers.is_path_joint and answers.trend,
        notes.PROVISIONAL: population.is_provisional,
        notes.ZEROS_STAND_IN: answers.abundance and has_zeros,
        notes.HATCHERY_PARENTS: not is_index and is_mostly_hatchery(population),
        notes.ALWAYS_FEW: is_always_few(population, settings),
        notes.ASSUMED_THRESHOLD: has_threshold(population, settings)
        and not population.is_salmon
        and settings.risk.quasi_extinction_threshold == SALMON_THRESHOLD,
        notes.MAY_FALL_FURTHER: may_fall_further,
    }
    return [*_specific(usual, judge, ratings, settings), *(note for note, holds in general.items() if holds)]
