"""What moved between two reviews, and why."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import attrgetter, or_
from typing import NamedTuple

from viability._base.text import counted, in_series, sentence
from viability.model.answers import ANSWERS, PopulationRow
from viability.model.columns import Column
from viability.model.concerns import inputs_of
from viability.model.decisions import decision_in_full
from viability.model.formats import abundance_words, whole
from viability.model.identity import Group, Subject, groups_of
from viability.model.inputs import Input
from viability.model.tables import GroupRow
from viability.report.records.decision_diff import decisions_between
from viability.report.records.input_diff import input_differences
from viability.report.review.causes import UNKNOWN, Causes
from viability.report.review.pairing import Pair, pairs_of
from viability.report.review.reading import Review, TotalSeries
from viability.report.review.total_words import share_words, short_mean_words, title_of
from viability.report.review.words import name_of, noun_of
from viability.store.statements import Connection

_SIDES = (attrgetter("then"), attrgetter("now"))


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
    """Its trend label, concern or rating moved, and not only its figures."""
    is_total: bool = False
    gist: str = ""
    """What makes it major, without its figures."""


@dataclass(frozen=True)
class ReviewChanges:
    populations: list[Change]
    """The major ones first."""
    groups: list[Change]
    totals: list[Change]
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
        list(_total_changes(pairs, before, after, causes)),
        [f"{decision_in_full(each)}." for each in decisions_between(connection, before.run, after.run)],
    )


def causes_words(change: Change) -> str:
    if change.causes == [UNKNOWN]:
        return sentence(UNKNOWN)
    opening = "Any of these may be why:" if change.causes[1:] else "Why:"
    return f"{opening} {'; '.join(change.causes)}."


def _rated(review: Review, subject: Subject) -> _Rated:
    found = review.rating_of(subject)
    return _Rated(found["rating"], found["computed_rating"]) if found else _Rated()


def _quoted(text: str | None) -> str:
    return f"'{text}'" if text else ""


def _rating_words(then: _Rated, now: _Rated) -> Iterator[str]:
    """An override never hides the computed rating."""
    if then.rating != now.rating:
        yield _went("its rating", _quoted(then.rating), _quoted(now.rating))
    if then == now or (then.rating, now.rating) == (then.computed, now.computed):
        return
    if then.computed == now.computed:
        yield f"the plan still gives {_quoted(now.computed)}"
    else:
        yield _went("the plan's own rating", _quoted(then.computed), _quoted(now.computed))
    if then.rating == now.rating:
        yield f"it is still rated {_quoted(now.rating)}" + (", by the analyst" if now.rating != now.computed else "")


def _went(what: str, then: str, now: str, change: str = "went from {} to {}") -> str:
    if then and now:
        return f"{what} {change.format(then, now)}"
    return f"{what} is now {now}" if now else f"{what} was {then}, and is no longer given"


def _standing(population: PopulationRow) -> str:
    rating = [f"the rating {_quoted(population['rating'])}"] if population["rating"] else []
    if population["last_year"] is None:
        return in_series(["no counts", *rating])
    size = f"an abundance of {text}" if (text := abundance_words(population)) else "no abundance"
    answers = [size, f"the trend '{population['trend_label']}'"]
    return in_series([*answers, *(["a reason for concern"] if population["is_concern"] else []), *rating])


def _population_change(pair: Pair, before: Review, after: Review, causes: Causes) -> Change | None:
    then, now, own = pair.then, pair.now, pair.latest

    def change(figures: Sequence[str], major: Sequence[str], why: list[str], aside: str = "") -> Change:
        names = own["esu"], own["mpg"], name_of(own), own["population_id"]
        what = "; ".join([*figures, *major]) + aside
        return Change(*names, what, why or [UNKNOWN], bool(major), gist="; ".join(major))

    if not (then and now):
        opening = "it is new to the review, with" if now else "it has left the review, where it had"
        return change((), [f"{opening} {_standing(own)}"], causes.of_population(pair, Input.ROSTER))
    major, inputs, aside = [], Input.NONE, ""
    if then["trend_label"] != now["trend_label"]:
        major.append(f"its trend was '{then['trend_label']}', and is now '{now['trend_label']}'")
        inputs |= ANSWERS["trend_label"].inputs
    if then["is_concern"] != now["is_concern"]:
        left = "it is no longer of concern" if now["last_year"] else "for want of counts it is not listed as of concern"
        major.append("it is now of concern" if now["is_concern"] else left)
        aside = (
            f". The concern is that {now['concern_reason']}"
            if now["is_concern"]
            else f". The concern was that {then['concern_reason']}"
        )
        for note in (after if now["is_concern"] else before).notes[
            (now if now["is_concern"] else then)["population_id"]
        ]:
            inputs |= inputs_of(note["kind"])
    old, new = _rated(before, then["population_id"]), _rated(after, now["population_id"])
    major += _rating_words(old, new)
    if old.computed != new.computed:
        # Where a run has no ratings, only the plan can be why.
        inputs |= causes.inputs_of_rating if old.computed and new.computed else Input.PLAN | Input.GOAL
    moved = [each for each in ANSWERS.values() if each.has_format and each.shown(then) != each.shown(now)]
    if not (major or moved):
        return None
    inputs = reduce(or_, (each.inputs | Input.SERIES for each in moved), inputs | Input.SERIES if inputs else inputs)
    if then["last_year"] and not now["last_year"]:  # every answer went with its counts
        inputs, moved = Input.ROSTER | inputs & Input.PLAN, [ANSWERS["abundance"]] if then["abundance"] else []
    why = causes.of_population(pair, inputs)
    if _override_shows(old, new):
        why += causes.overrides(then["population_id"], now["population_id"])
    return change([_figure_words(each, then, now) for each in moved], major, why, aside)


def _figure_words(answer: Column, then: PopulationRow, now: PopulationRow) -> str:
    def shown(row: PopulationRow) -> str:
        is_rebased = answer.name == "abundance" and then["basis"] != now["basis"]
        return f"{text} {noun_of(row)}" if (text := answer.shown(row)) and is_rebased else text

    return _went(f"its {answer.title or answer.term.lower()}", shown(then), shown(now), answer.change)


def _override_shows(then: _Rated, now: _Rated) -> bool:
    return then != now and (then.rating != then.computed or now.rating != now.computed)


def _group_changes(pairs: Sequence[Pair], before: Review, after: Review, causes: Causes) -> Iterator[Change]:
    members: dict[Group, list[Pair]] = defaultdict(list)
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
        if _override_shows(then, now):
            why += causes.overrides((esu, mpg), (esu, mpg))
        what = "; ".join(_rating_words(then, now))
        yield Change(esu, mpg, mpg or esu, None, what, why or [UNKNOWN], True, gist=what)


def _total_changes(pairs: Sequence[Pair], before: Review, after: Review, causes: Causes) -> Iterator[Change]:
    of_side = [{own["population_id"]: pair for pair in pairs if (own := side(pair))} for side in _SIDES]
    for key in (key for key in after.totals if key in before.totals):
        then, now = before.totals[key], after.totals[key]
        if what := list(_total_words(then, now, after)):
            old, new = (
                {id(known[each["population_id"]]): known[each["population_id"]] for each in total.members}
                for known, total in zip(of_side, (then, now), strict=True)
            )
            joined, left = (
                [pair for at, pair in one.items() if at not in other] for one, other in ((new, old), (old, new))
            )
            why = causes.of_total(list((old | new).values()), joined, left, then.group["goal"] != now.group["goal"])
            is_major = then.group["trend_label"] != now.group["trend_label"] or bool(joined or left)
            yield Change(key.esu, key.mpg, title_of(now), None, "; ".join(what), why or [UNKNOWN], is_major, True)


def _total_words(then: TotalSeries, now: TotalSeries, after: Review) -> Iterator[str]:
    def fish(number: float | None) -> str:
        return "" if number is None else whole(number)

    old, new = ({each["year"]: fish(each["total"]) for each in total.years} for total in (then, now))
    if moved := [year for year in new if old.get(year, new[year]) != new[year]]:
        others = f", and those of {counted(len(moved) - 1, 'earlier year')} moved too" if moved[1:] else ""
        yield _went(f"the total for {moved[-1]}", old[moved[-1]], new[moved[-1]]) + others
    figures: dict[str, Callable[[GroupRow], str]] = {
        "its abundance": lambda group: fish(group["abundance"]),
        "its summed goal": lambda group: fish(group["goal"]),
        "its share of that goal": share_words,
        "its trend": lambda group: _quoted(group["trend_label"]),
    }
    for title, shown in figures.items():
        if shown(then.group) != shown(now.group):
            yield _went(title, shown(then.group), shown(now.group))
    spans = {(each.group["abundance_start_year"], each.group["abundance_end_year"]) for each in (then, now)}
    has_moved = fish(then.group["abundance"]) != fish(now.group["abundance"])
    if has_moved and len(spans) > 1 and (why := short_mean_words(after, now)):
        yield why
