"""What could have moved a population's answers or a group's rating. Nothing that cannot have is named."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby

from viability._base.rows import Row
from viability._base.text import fish, listed
from viability.report.decision_diff import DecisionChange
from viability.report.input_diff import Inputs
from viability.report.review import reach
from viability.report.review.decisions import decision_words, subject_words
from viability.report.review.pairing import Pair, line_of
from viability.report.review.reach import Part
from viability.report.review.reading import PopulationRow, Review, Subject
from viability.report.review.words import name_of, years_words

UNKNOWN = "none on record"
_MOST_NAMED = 6
_OF_STOCKS = {
    "generation_years": Part.SERIES,
    "count_type": Part.SERIES,
    "baseline": Part.CONCERN,
    "contains": Part.ROSTER,
}


def _spans(years: Iterable[int]) -> str:
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(set(years))), lambda at: at[1] - at[0])]
    return listed([years_words(run[0], run[-1]) for run in runs], _MOST_NAMED)


def _decided(change: DecisionChange, with_subject: bool = False) -> str:
    decision, revocation = change.decision, change.revocation
    name = f"decision {decision['decision_id']}" + f", on {subject_words(decision)}" * with_subject
    if change.is_new:
        return f"{name}: {decision_words(decision)}"
    ending = (
        f'was revoked by decision {revocation["decision_id"]}. Reason: "{revocation["reason"]}"'
        if revocation
        else "had not yet been made"
    )
    return f"{name} ({decision_words(decision)}) {ending}"


def _is_excluded(review: Review, count: Row) -> bool:
    return any(
        each["kind"] == "exclude"
        and each["stock_id"] == count["stock_id"]
        and (each["first_year"] is None or each["first_year"] <= count["year"] <= each["last_year"])
        for each in review.decisions
    )


def _goal_columns(population: PopulationRow, read: set[str]) -> Row:
    given = json.loads(population["goal_columns"] or "{}")
    # The plan's `goal` is ours, and a column of that name is its `goal_goal`.
    return {name: item for name, item in given.items() if f"goal_{name}" in read or name in read - set(population)}


def _shown(item: object) -> str:
    return "none" if item is None else f"{item:.12g}" if isinstance(item, float) else str(item)[:40]


class Causes:
    def __init__(self, before: Review, after: Review, inputs: Inputs) -> None:
        self._reviews, self._inputs = (before, after), inputs
        self._last_year = max(each.year or each.settings["windows"]["as_of"] or 9999 for each in self._reviews)
        self._counts: dict[int, list[Row]] = defaultdict(list)
        for row in inputs.counts:
            is_unused = _is_excluded(after, row) or (row["change"] == "removed" and _is_excluded(before, row))
            if row["year"] <= self._last_year and not is_unused:
                self._counts[row["stock_id"]].append(row)
        self._on_counts = [
            each
            for each in inputs.decisions
            if each.decision["kind"] in ("exclude", "prefer") and (each.decision["first_year"] or 0) <= self._last_year
        ]

    def columns_read(self, level: str) -> set[str]:
        return {name for review in self._reviews for name in reach.names_in(reach.rules_of(review, level))}

    @cached_property
    def _read(self) -> set[str]:
        return self.columns_read("population")

    @cached_property
    def of_rating(self) -> set[Part]:
        return reach.parts_behind(self._read)

    def of_population(self, pair: Pair, parts: set[Part]) -> list[str]:
        """``parts`` are what its moved answers rest on."""
        if not parts:
            return []
        fewest = max(each.settings["estimators"]["minimum_counts"] for each in self._reviews)
        borrows = Part.PATH in parts and any(0 < each["n_counts"] < fewest for each in pair.sides)
        parts = parts | {Part.JOINT} if borrows else parts
        own = list(self._own_counts(pair, self._first_year(pair, parts)))
        stated = [*self._goal(pair, parts), *self.plan("population") * (Part.PLAN in parts)]
        stated += self._settings(pair, parts)
        if not (own or stated):  # an old count can still set a zero's stand-in, or a wild share
            own = list(self._own_counts(pair, 0))
        may_share = parts & reach.SHARED or (Part.ROSTER in parts and not stated)
        others = self._others(pair, parts) if may_share and (borrows or not own) else []
        if others and not (own or stated or self.software):
            others[0] = f"only {others[0]}" if len(others) == 1 else others[0]
        return [*own, *stated, *others, *self.software]

    @property
    def software(self) -> list[str]:
        return ["a change of software"] * bool(self._inputs.software)

    def _first_year(self, pair: Pair, parts: set[Part]) -> int:
        """Abundance alone rests on its last years, unless older ones scale one survey to another."""
        if parts - {Part.SERIES, Part.ABUNDANCE} or len(pair.stock_ids) > 1 or _basis_moved(pair):
            return 0
        return min(each["abundance_start_year"] or 0 for each in pair.sides)

    def _own_counts(self, pair: Pair, first_year: int) -> Iterator[str]:
        line, years = line_of(pair.latest), defaultdict(list)
        for row in (row for stock_id in pair.stock_ids for row in self._counts.get(stock_id, ())):
            then, now = row["count_a"], row["count_b"]
            if row["year"] >= first_year and line in (None, row["year"] % 2):
                kind = "other" if then == now else "new" if then is None else "gone" if now is None else "revised"
                years[kind].append(row["year"])
        words = {
            "new": "new counts for",
            "revised": "revised counts for",
            "gone": "withdrawn counts for",
            "other": "revised wild shares or other details for",
        }
        yield from (f"{opening} {_spans(years[kind])}" for kind, opening in words.items() if years[kind])
        for each in self._on_counts:
            first, last = each.decision["first_year"], each.decision["last_year"]
            is_of_other_line = line is not None and first is not None and first == last and first % 2 != line
            if each.decision["stock_id"] in pair.stock_ids and (last or 9999) >= first_year and not is_of_other_line:
                yield _decided(each, with_subject=len(pair.stock_ids) > 1)

    def _others(self, pair: Pair, parts: set[Part]) -> list[str]:
        """The joint model is an ESU's own, but the risk's prior is learned from all."""

        def bears(row: Row) -> bool:
            is_near = bool(parts & {Part.RISK, Part.STALENESS}) or row["esu"] == pair.latest["esu"]
            return is_near and row["stock_id"] not in pair.stock_ids

        found = ["other populations' counts"] * any(bears(changed[0]) for changed in self._counts.values())
        return found + [_decided(each, with_subject=True) for each in self._on_counts if bears(each.decision)]

    def _goal(self, pair: Pair, parts: set[Part]) -> Iterator[str]:
        then, now = (each["goal"] if each else None for each in (pair.then, pair.now))
        if not (pair.then and pair.now):
            # One with counts is in the review whatever its goal.
            if pair.latest["evidence_id"] is None and self._inputs.goals:
                yield "a new goal" if pair.now else "its goal was withdrawn"
            return
        if then != now and Part.GOAL in parts:
            if then and now:
                yield f"its goal went from {then:,.12g} to {now:,.12g}"
            else:
                yield f"a new goal of {fish(now)}" if now else "its goal was withdrawn"
        if Part.PLAN in parts:
            old, new = (_goal_columns(each, self._read) for each in pair.sides)
            for name in (name for name in old | new if old.get(name) != new.get(name)):
                yield f"its goal's {name} went from {_shown(old.get(name))} to {_shown(new.get(name))}"

    def plan(self, level: str) -> list[str]:
        then, now = (each.plans[0].name if each.plans else None for each in self._reviews)
        if then != now:
            if then and now:
                return [f"the plan {now} in place of {then}"]
            return [f"the plan {now} is new" if now else f"the plan {then} was dropped"]
        old, new = (reach.rules_of(each, level) for each in self._reviews)
        return [f"changed rules in the plan {now}"] * (old != new)

    def _settings(self, pair: Pair, parts: set[Part]) -> list[str]:
        of_basis = reach.SETTINGS_OF_BASIS if _basis_moved(pair) else ()
        changed = [each for each in self._inputs.settings if reach.is_read(each[0], parts) or each[0] in of_basis]
        # An entry for a stock is named in full or by its population, and acts on no other.
        names = {each["population"].casefold() for each in pair.sides}
        for field, part in _OF_STOCKS.items():
            then, now = (
                [
                    entry[field]
                    for entry in review.settings["stocks"]
                    if entry.get(field)
                    and (part == Part.ROSTER or any(name.startswith(entry["stock"].casefold()) for name in names))
                ]
                for review in self._reviews
            )
            if part in parts and then != now:
                changed.append((f"stocks.{field}", then[-1] if then else None, now[-1] if now else None))
        shown = [f"{name} {_shown(then)} to {_shown(now)}" for name, then, now in changed]
        return [f"settings: {listed(shown, 3)}"] * bool(shown)

    def overrides(self, then: Subject | None, now: Subject | None) -> list[str]:
        """Those of a population or group that only one of the runs applied to its first plan."""
        applied = {
            each["decision_id"]
            for review, subject in zip(self._reviews, (then, now), strict=True)
            for each in review.decisions
            if each["kind"] == "override"
            and each["is_applied"]
            and each["plan"] == review.plans[0].name
            and subject == (each["population_id"] if each["level"] == "population" else (each["esu"], each["mpg"]))
        }
        return [_decided(each) for each in self._inputs.decisions if each.decision["decision_id"] in applied]

    def of_group(self, key: tuple[str, str], pairs: Sequence[Pair], moved_groups: Sequence[str]) -> list[str]:
        """The members that differ in something that the group's rules read."""
        level = "mpg" if key[1] else "esu"
        read, found = self.columns_read(level), defaultdict(list)
        for pair in pairs:
            then, now = (each if each and key in groups_of(each) else None for each in (pair.then, pair.now))
            if then and now:
                if then["rating"] != now["rating"] and "rating" in read:
                    found["the rating{s} of"].append(name_of(now))
                elif self._seen(0, then, read) != self._seen(1, now, read):
                    found["the figures of"].append(name_of(now))
            elif then or now:
                found["the addition of" if now else "the loss of"].append(name_of(pair.latest))
        if level == "esu" and "mpg_rating" in read and moved_groups:
            found["the rating{s} of the group{s}"] = list(moved_groups)
        members = [
            f"{opening.format(s='s' * (len(names) > 1))} {listed(sorted(names), _MOST_NAMED)}"
            for opening, names in found.items()
        ]
        # Under another plan every member's rating differs, which says nothing.
        is_same_plan = len({each.plans[0].name if each.plans else None for each in self._reviews}) == 1
        return [*members * is_same_plan, *self.plan(level)] or self.software

    def _seen(self, side: int, population: PopulationRow, read: set[str]) -> Row:
        plans = self._reviews[side].plans
        measures = plans[0].measures.get(population["population_id"], []) if plans else []
        values: Row = {**population, "has_goal": population["goal"] is not None}
        values |= {each["measure"].lower(): (each["value"], each["text_value"]) for each in measures}
        return _goal_columns(population, read) | {name: values[name] for name in read & set(values)}


def groups_of(population: PopulationRow) -> set[tuple[str, str]]:
    return {(population["esu"], ""), (population["esu"], population["mpg"])}


def _basis_moved(pair: Pair) -> bool:
    return len({(each["basis"], each["reference_survey"]) for each in pair.sides if each["last_year"]}) > 1
