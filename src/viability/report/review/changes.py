"""What moved between two reviews, and why."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from viability._base.rows import Row
from viability.report.decision_diff import decisions_between
from viability.report.input_diff import input_differences
from viability.report.review.causes import UNKNOWN, Causes, groups_of
from viability.report.review.decisions import decision_words, subject_words
from viability.report.review.pairing import Pair, pairs_of
from viability.report.review.reach import Part, parts_of_concern
from viability.report.review.reading import PopulationRow, Review, Subject
from viability.report.review.words import abundance_words, name_of, noun_of
from viability.store.statements import Connection


@dataclass(frozen=True)
class Change:
    """Its words hold users' text as it was given."""

    esu: str
    mpg: str
    name: str
    population_id: int | None
    """In the later review, or in the earlier for one that has gone. None for a group."""
    what: str
    causes: list[str]
    """Never empty. Where there are several, any of them may have acted."""
    is_major: bool
    """More than its abundance moved."""


@dataclass(frozen=True)
class ReviewChanges:
    populations: list[Change]
    """The major ones first."""
    groups: list[Change]
    decisions: list[str]
    """Those made or revoked between the runs."""


class _Rated(NamedTuple):
    rating: str | None = None
    computed: str | None = None


def changes_between(connection: Connection, before: Review, after: Review) -> ReviewChanges:
    causes = Causes(before, after, input_differences(connection, before.run, after.run))
    pairs = pairs_of(connection, before, after)
    populations = filter(None, (_population_change(pair, before, after, causes) for pair in pairs))
    return ReviewChanges(
        sorted(populations, key=lambda each: (not each.is_major, not each.esu, each.esu, each.name)),
        sorted(_group_changes(pairs, before, after, causes), key=lambda each: (each.esu, each.mpg)),
        list(map(_entry_words, decisions_between(connection, before.run, after.run))),
    )


def causes_words(change: Change) -> str:
    return f"{'Cause' if len(change.causes) == 1 else 'Possible causes'}: {'; '.join(change.causes)}."


def _entry_words(decision: Row) -> str:
    made = f"Decision {decision['decision_id']} ({decision['decided_by']}, {decision['decided_at']:%Y-%m-%d})"
    return f"{made}, on {subject_words(decision)}: {decision_words(decision)}."


def _rated(review: Review, subject: Subject) -> _Rated:
    found = review.plans[0].ratings.get(subject) if review.plans else None
    return _Rated(found["rating"], found["computed_rating"]) if found else _Rated()


def _quoted(text: str | None) -> str:
    return f"'{text}'" if text else "none"


def _rating_words(then: _Rated, now: _Rated) -> Iterator[str]:
    """An override never hides the computed rating."""
    if then.rating != now.rating:
        yield f"rating {_quoted(then.rating)} to {_quoted(now.rating)}"
    if then == now or (then.rating, now.rating) == (then.computed, now.computed):
        return
    if then.computed == now.computed:
        yield f"computed rating still {_quoted(now.computed)}"
    else:
        yield f"computed rating {_quoted(then.computed)} to {_quoted(now.computed)}"
    if then.rating == now.rating:
        yield f"still rated {_quoted(now.rating)}" + ", by an override" * (now.rating != now.computed)


def _standing(population: PopulationRow) -> str:
    rating = [f"rating {_quoted(population['rating'])}"] * bool(population["rating"])
    if population["last_year"] is None:
        return ", ".join(["no counts", *rating])
    answers = [f"abundance {abundance_words(population) or 'none'}", f"trend '{population['trend_label']}'"]
    return ", ".join([*answers, *["a concern"] * population["is_concern"], *rating])


def _population_change(pair: Pair, before: Review, after: Review, causes: Causes) -> Change | None:
    then, now, own = pair.then, pair.now, pair.latest

    def change(what: Sequence[str], why: list[str], is_major: bool) -> Change:
        names = own["esu"], own["mpg"], name_of(own), own["population_id"]
        return Change(*names, "; ".join(what), why or [UNKNOWN], is_major)

    if not (then and now):
        opening = "new to the review, with" if now else "no longer in the review; it had"
        return change([f"{opening} {_standing(own)}"], causes.of_population(pair, {Part.ROSTER}), True)
    major: list[str] = []
    parts: set[Part] = set()
    if then["trend_label"] != now["trend_label"]:
        major.append(f"trend '{then['trend_label']}' to '{now['trend_label']}'")
        parts |= {Part.SERIES, Part.PATH, Part.TREND}
    if then["is_concern"] != now["is_concern"]:
        left = "no longer a concern" if now["last_year"] else "no longer listed as a concern, for want of counts"
        major.append(
            f"now a concern ({now['concern_reason']})"
            if now["is_concern"]
            else f"{left} (was: {then['concern_reason']})"
        )
        parts |= parts_of_concern(after, now) if now["is_concern"] else parts_of_concern(before, then)
    old, new = _rated(before, then["population_id"]), _rated(after, now["population_id"])
    major += _rating_words(old, new)
    if old.computed != new.computed:
        # Where a run has no ratings, only the plan can be why.
        parts |= causes.of_rating if old.computed and new.computed else {Part.PLAN, Part.GOAL}
    minor = []
    if abundance_words(then) != abundance_words(now):
        is_rebased = then["basis"] != now["basis"]
        sizes = (
            f"{abundance_words(each)}{f' {noun_of(each)}' * is_rebased}" if abundance_words(each) else "none"
            for each in (then, now)
        )
        minor.append(f"abundance {' to '.join(sizes)}")
        parts |= {Part.SERIES, Part.ABUNDANCE}
    if not (major or minor):
        return None
    if then["last_year"] and not now["last_year"]:  # every answer went with its counts
        parts = {Part.ROSTER} | parts & {Part.PLAN}
    why = causes.of_population(pair, parts)
    why += causes.overrides(then["population_id"], now["population_id"]) * _override_shows(old, new)
    return change([*minor, *major], why, bool(major))


def _override_shows(then: _Rated, now: _Rated) -> bool:
    return then != now and (then.rating != then.computed or now.rating != now.computed)


def _group_changes(pairs: Sequence[Pair], before: Review, after: Review, causes: Causes) -> Iterator[Change]:
    members: dict[tuple[str, str], list[Pair]] = defaultdict(list)
    for pair in pairs:
        for key in {key for each in pair.sides for key in groups_of(each)}:
            members[key].append(pair)
    rated = {key: (_rated(before, key), _rated(after, key)) for key in before.groups | after.groups}
    moved = {key: (then, now) for key, (then, now) in rated.items() if then != now}
    for (esu, mpg), (then, now) in moved.items():
        why = []
        if then.computed != now.computed:
            within = [
                name for (of, name), (old, new) in moved.items() if of == esu and name and old.rating != new.rating
            ]
            why = causes.of_group((esu, mpg), members[esu, mpg], within)
        why += causes.overrides((esu, mpg), (esu, mpg)) * _override_shows(then, now)
        yield Change(esu, mpg, mpg or esu, None, "; ".join(_rating_words(then, now)), why or [UNKNOWN], True)
