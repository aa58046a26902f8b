"""What could have moved a population's answers or a group's rating. Nothing that cannot have is named."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import groupby
from operator import or_

from viability._base.rows import Row
from viability._base.text import counted, in_series, listed
from viability.model.answers import PopulationRow
from viability.model.decisions import acts_on_counts, decision_words, excludes, subject_words
from viability.model.formats import whole, years_words
from viability.model.goals import names_in_plans, other_columns, our_columns
from viability.model.identity import Group, Subject, groups_of, is_own_year, subject_of
from viability.model.inputs import OF_OTHER_POPULATIONS, SETTINGS_OF_BASIS, SETTINGS_OF_STOCKS, Input, reads_setting
from viability.report.records.decision_diff import DecisionChange
from viability.report.records.input_diff import Inputs
from viability.report.review.pairing import Pair
from viability.report.review.reading import Review
from viability.report.review.setting_words import setting_words
from viability.report.review.words import name_of
from viability.store.runs import setting_values

UNKNOWN = "nothing on record explains it"
_OTHERS = "other populations' counts changed"
_MOST_NAMED = 6


def _spans(years: Iterable[int]) -> str:
    runs = [[year for _, year in run] for _, run in groupby(enumerate(sorted(set(years))), lambda at: at[1] - at[0])]
    return _named([years_words(run[0], run[-1]) for run in runs])


def _counts_were(years: set[int], verb: str) -> str:
    return (
        f"the counts of {_spans(years)} were {verb}" if len(years) > 1 else f"the count of {_spans(years)} was {verb}"
    )


def _named(names: Sequence[str]) -> str:
    return in_series(names) if len(names) <= _MOST_NAMED else listed(names, _MOST_NAMED)


def _decided(change: DecisionChange, with_subject: bool = False) -> str:
    decision, revocation = change.decision, change.revocation
    name = f"decision {decision['decision_id']}" + (f", on {subject_words(decision)}" if with_subject else "")
    if change.is_new:
        return f"by {name}, {decision_words(decision)}"
    ending = (
        f'was revoked by decision {revocation["decision_id"]}. Reason: "{revocation["reason"]}"'
        if revocation
        else "had not yet been made"
    )
    return f"{name} ({decision_words(decision)}) {ending}"


def _is_excluded(review: Review, count: Row) -> bool:
    return any(excludes(each, count["stock_id"], count["year"]) for each in review.decisions)


def _goal_columns(population: PopulationRow, read: set[str]) -> Row:
    """Those of its goal's other columns that a plan reads."""
    given = other_columns(population["goal_columns"])
    return {column: given[column] for column, name in names_in_plans(given).items() if name in read}


def _rules_of(review: Review, level: str) -> list[Row]:
    """The first plan's expressions that decide ratings at that level."""
    plan = found.written if (found := review.leading_plan(level)) else {}
    prefix = "" if level == "population" else "group_"
    return [
        {"name": each["name"], "sql": each.get("sql") or each["when"]}
        for kind in ("year_measures", "measures", "ratings")
        for each in plan.get(prefix + kind, ())
        if each.get("level") in (None, level)
    ]


def _leading_name(review: Review, level: str) -> str | None:
    return plan.name if (plan := review.leading_plan(level)) else None


def _shown(item: object) -> str:
    return "none" if item is None else f"{item:.12g}" if isinstance(item, float) else str(item)[:40]


class Causes:
    def __init__(self, before: Review, after: Review, changed: Inputs) -> None:
        self._reviews, self._changed = (before, after), changed
        self._last_year = max(each.year or each.settings["windows"]["as_of"] or 9999 for each in self._reviews)
        # Where only one of them learned, the change of setting is the cause.
        self._both_learned = all(setting_values(each.run)["review"]["prior"] == "learned" for each in self._reviews)
        self._newest = max(each["last_year"] or 0 for review in self._reviews for each in review.populations)
        self._counts: dict[int, list[Row]] = defaultdict(list)
        for row in changed.counts:
            is_unused = _is_excluded(after, row) or (row["change"] == "removed" and _is_excluded(before, row))
            if row["year"] <= self._last_year and not is_unused:
                self._counts[row["stock_id"]].append(row)
        self._on_counts = [
            each
            for each in changed.decisions
            if acts_on_counts(each.decision) and (each.decision["first_year"] or 0) <= self._last_year
        ]

    def columns_read(self, level: str) -> set[str]:
        """Every word in either run's rules at that level, and so every column that they can read."""
        rules = (each["sql"].lower() for review in self._reviews for each in _rules_of(review, level))
        return set(re.findall(r"\w+", " ".join(rules)))

    @cached_property
    def _read(self) -> set[str]:
        return self.columns_read("population")

    @cached_property
    def inputs_of_rating(self) -> Input:
        return reduce(or_, (inputs for name, inputs in our_columns().items() if name in self._read), Input.PLAN)

    def of_population(self, pair: Pair, inputs: Input) -> list[str]:
        """What changed among ``inputs``, which are those of its answers that moved."""
        if not inputs:
            return []
        fewest = max(each.settings["estimators"]["minimum_counts"] for each in self._reviews)
        borrows = Input.PATH in inputs and any(0 < each["n_counts"] < fewest for each in pair.sides)
        inputs = inputs | Input.JOINT_MODEL if borrows else inputs
        if len({(each["is_stale"], each["is_current"], each["goal_doubt"]) for each in pair.sides}) == 1:
            inputs &= ~Input.STALENESS  # what rests on the review's last years has not moved
        if Input.FUTURES in inputs and self._both_learned:
            inputs |= Input.LEARNED_PRIORS
        if Input.BROODS in inputs and any(
            each.settings["review"].get("few_parents_share_of_goal") for each in self._reviews
        ):
            inputs |= Input.GOAL
        own = list(self._own_counts(pair, self._first_year(pair, inputs)))
        stated = [*self._goal(pair, inputs), *(self.plan("population") if Input.PLAN in inputs else ())]
        stated += self._settings(pair, inputs)
        stated += ["the tables of ages changed"] if Input.BROODS in inputs and self._changed.ages else []
        if not (own or stated):  # an old count can still set a zero's stand-in, or a wild share
            own = list(self._own_counts(pair, 0))
        may_share = inputs & OF_OTHER_POPULATIONS or (Input.ROSTER in inputs and not stated)
        others = self._others(pair, inputs) if may_share and (borrows or not own) else []
        if others == [_OTHERS] and not (own or stated or self.software):
            others = [f"only {_OTHERS}"]
        return [*own, *stated, *others, *self.software]

    @property
    def software(self) -> list[str]:
        return ["the software changed"] if self._changed.software else []

    def _first_year(self, pair: Pair, inputs: Input) -> int:
        """The first year whose count can matter. Abundance needs only its last, unless older ones scale its surveys."""
        if inputs & ~(Input.SERIES | Input.ABUNDANCE | Input.GOAL) or len(pair.stock_ids) > 1 or _basis_moved(pair):
            return 0
        return min(each["abundance_start_year"] or 0 for each in pair.sides)

    def _own_counts(self, pair: Pair, first_year: int) -> Iterator[str]:
        years: dict[str, list[int]] = defaultdict(list)
        corrected: dict[str, list[int]] = defaultdict(list)
        for row in (row for stock_id in pair.stock_ids for row in self._counts.get(stock_id, ())):
            then, now = row["count_a"], row["count_b"]
            if row["year"] >= first_year and is_own_year(pair.latest, row["year"]):
                kind = "other" if then == now else "new" if then is None else "gone" if now is None else "revised"
                reason = row["correction_reason"]
                (corrected[reason] if reason else years[kind]).append(row["year"])
        for kind, verb in {"new": "added", "revised": "revised", "gone": "withdrawn"}.items():
            if own := set(years[kind]):
                yield _counts_were(own, verb)
        for reason, of_reason in corrected.items():
            yield _counts_were(set(of_reason), f'corrected ("{reason}")')
        if years["other"]:
            yield f"the wild shares or other details of {_spans(years['other'])} were revised"
        for each in self._on_counts:
            first, last = each.decision["first_year"], each.decision["last_year"]
            is_of_other_line = first is not None and first == last and not is_own_year(pair.latest, first)
            if each.decision["stock_id"] in pair.stock_ids and (last or 9999) >= first_year and not is_of_other_line:
                yield _decided(each, with_subject=len(pair.stock_ids) > 1)

    def _others(self, pair: Pair, inputs: Input) -> list[str]:
        """Changes to other populations that can matter: its ESU's for the joint model, and any for learned priors."""

        def bears(row: Row) -> bool:
            is_near = bool(inputs & (Input.LEARNED_PRIORS | Input.STALENESS)) or row["esu"] == pair.latest["esu"]
            return is_near and row["stock_id"] not in pair.stock_ids

        # No decision moves the review's last years. One in another ESU acts only through priors, like any count.
        decisions = [each for each in self._on_counts if each.decision["stock_id"] not in pair.stock_ids]
        is_shared = bool(inputs & (Input.JOINT_MODEL | Input.ROSTER))
        near = [each for each in decisions if is_shared and each.decision["esu"] == pair.latest["esu"]]
        is_learned = Input.LEARNED_PRIORS in inputs and len(near) < len(decisions)
        found = [_OTHERS] if is_learned or any(bears(changed[0]) for changed in self._counts.values()) else []
        return found + [_decided(each, with_subject=True) for each in near]

    def _goal(self, pair: Pair, inputs: Input) -> Iterator[str]:
        then, now = (each["goal"] if each else None for each in (pair.then, pair.now))
        if not (pair.then and pair.now):
            # One with counts is in the review whatever its goal.
            if pair.latest["evidence_id"] is None and self._changed.goals:
                yield "it was given a goal" if pair.now else "its goal was withdrawn"
            return
        if then != now and Input.GOAL in inputs:
            if then and now:
                yield f"its goal went from {then:,.12g} to {now:,.12g}"
            else:
                yield f"it was given a goal of {whole(now)}" if now else "its goal was withdrawn"
        elif Input.GOAL in inputs and any(self._is_other_goal(row, pair) for row in self._changed.goals):
            yield "its goal's upper end, or its goals for other years, changed"
        if Input.PLAN in inputs:
            old, new = (_goal_columns(each, self._read) for each in pair.sides)
            for name in (name for name in old | new if old.get(name) != new.get(name)):
                yield f"its {name.replace('_', ' ')} went from {_shown(old.get(name))} to {_shown(new.get(name))}"

    @staticmethod
    def _is_other_goal(row: Row, pair: Pair) -> bool:
        is_own = row["population"].casefold() == pair.latest["population"].casefold() and row["esu"] in (
            "",
            pair.latest["esu"],
        )
        return bool(is_own and (row["from_year"] or len({each["goal_high"] for each in pair.sides}) > 1))

    def plan(self, level: str) -> list[str]:
        then, now = (_leading_name(each, level) for each in self._reviews)
        was, title = (plan.title if (plan := each.leading_plan(level)) else "" for each in self._reviews)
        if then != now:
            if then and now:
                return [f"the plan '{title}' took the place of '{was}'"]
            return [f"the plan '{title}' is new" if now else f"the plan '{was}' was dropped"]
        old, new = (_rules_of(each, level) for each in self._reviews)
        return [f"the rules of the plan '{title}' changed"] if old != new else []

    def _settings(self, pair: Pair, inputs: Input) -> list[str]:
        of_basis = SETTINGS_OF_BASIS if _basis_moved(pair) else ()
        changed = [each for each in self._changed.settings if reads_setting(inputs, each[0]) or each[0] in of_basis]
        # An entry for a stock is named in full or by its population, and acts on no other.
        names = {each["population"].casefold() for each in pair.sides}
        for field, part in SETTINGS_OF_STOCKS.items():
            then, now = (
                [
                    entry[field]
                    for entry in review.settings["stocks"]
                    if entry.get(field)
                    and (part == Input.ROSTER or any(name.startswith(entry["stock"].casefold()) for name in names))
                ]
                for review in self._reviews
            )
            if part in inputs and then != now:
                changed.append((f"stocks.{field}", then[-1] if then else None, now[-1] if now else None))
        # A last year makes a run learn its priors, which is no choice of its own.
        is_cut = any(name == "windows.as_of" for name, _, _ in changed)
        changed = [each for each in changed if not (is_cut and each[0] == "review.prior")]
        return list(dict.fromkeys(setting_words(*each, self._newest) for each in changed))

    def overrides(self, then: Subject | None, now: Subject | None) -> list[str]:
        """Those of a population or group that only one of the runs applied to its first plan."""
        applied = {
            each["decision_id"]
            for review, subject in zip(self._reviews, (then, now), strict=True)
            for each in review.decisions
            if each["kind"] == "override"
            and each["is_applied"]
            and each["plan"] == _leading_name(review, each["level"])
            and subject == subject_of(each)
        }
        return [_decided(each) for each in self._changed.decisions if each.decision["decision_id"] in applied]

    def of_group(self, key: Group, pairs: Sequence[Pair], moved_groups: Sequence[str]) -> list[str]:
        """The members that differ in something that the group's rules read."""
        level = "mpg" if key[1] else "esu"
        read, found = self.columns_read(level), defaultdict(list)
        for pair in pairs:
            then, now = (each if each and key in groups_of(each) else None for each in (pair.then, pair.now))
            if then and now:
                if then["rating"] != now["rating"] and "rating" in read:
                    found["the rating{s} of {names} changed"].append(name_of(now))
                elif self._seen(0, then, read) != self._seen(1, now, read):
                    found["the figures of {names} changed"].append(name_of(now))
            elif then or now:
                found["{names} joined it" if now else "{names} left it"].append(name_of(pair.latest))
        if level == "esu" and "mpg_rating" in read and moved_groups:
            found["the rating{s} of the group{s} {names} changed"] = list(moved_groups)
        members = [
            what.format(s="s" if len(names) > 1 else "", names=_named(sorted(names))) for what, names in found.items()
        ]
        # Under another plan every member's rating differs, which says nothing.
        is_same_plan = len({_leading_name(each, level) for each in self._reviews}) == 1
        return [*(members if is_same_plan else ()), *self.plan(level)] or self.software

    def of_total(
        self, members: Sequence[Pair], joined: Sequence[Pair], left: Sequence[Pair], has_new_goal: bool
    ) -> list[str]:
        """The members that came or went, and what changed for those of either run."""

        def names(pairs: Sequence[Pair]) -> str:
            if len(pairs) > _MOST_NAMED:
                return counted(len(pairs), "population")
            return _named(sorted(name_of(each.latest) for each in pairs))

        whose, settings = defaultdict(list), dict[str, None]()
        for pair in members:
            for cause in (*self._own_counts(pair, 0), *self._goal(pair, Input.GOAL if has_new_goal else Input.NONE)):
                whose[cause].append(pair)
            settings |= dict.fromkeys(self._settings(pair, Input.ROSTER | Input.SERIES | Input.ABUNDANCE | Input.TREND))
        found = [f"{names(pairs)} {verb} the total" for verb, pairs in (("joined", joined), ("left", left)) if pairs]
        found += [*(f"for {names(pairs)}, {cause}" for cause, pairs in whose.items()), *settings]
        # The review's last five years, and a group with no count, rest on other populations.
        return [*(found or ([_OTHERS] if self._counts or self._on_counts else [])), *self.software]

    def _seen(self, side: int, population: PopulationRow, read: set[str]) -> Row:
        plan = self._reviews[side].leading_plan("population")
        measures = plan.measures.get(population["population_id"], []) if plan else []
        values: Row = {**population, "has_goal": population["goal"] is not None}
        values |= {each["measure"].lower(): (each["value"], each["text_value"]) for each in measures}
        return _goal_columns(population, read) | {name: values[name] for name in read & set(values)}


def _basis_moved(pair: Pair) -> bool:
    return len({(each["basis"], each["reference_survey"]) for each in pair.sides if each["last_year"]}) > 1
