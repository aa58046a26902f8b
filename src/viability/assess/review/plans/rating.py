"""One plan's ratings and measures at one level."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from viability._base.rows import Row
from viability._settings.review import Measure, Plan, Rating
from viability.assess.review.plans.level import KEY, Entry, deciding, entry_of, evaluated
from viability.assess.review.plans.reasons import Shortfall, Wording
from viability.model.tables import UNDETERMINED


@dataclass(frozen=True)
class Outcome:
    rating: str
    reason: str
    position: int
    """Of the condition that decided it, from 0."""
    note: str | None = None


@dataclass(frozen=True)
class Level:
    plan: Plan
    name: str
    """population, total, mpg or esu."""
    origin: str = ""
    """The plan's file, where that is known."""
    of_goals: frozenset[str] = frozenset()
    """Names of ours that mean a column of the user's instead."""
    needed: frozenset[str] | None = None
    """If given, its other measures and its notes are not worked out."""

    @cached_property
    def ratings(self) -> list[Rating]:
        return self.plan.ratings_at(self.name)

    def _entry(self, owner: Measure | Rating, key: str) -> Entry:
        is_yearly = any(owner is each for each in self.plan.year_measures)
        prefix = "year_" if is_yearly else "group_" if self._member_noun == "population" else ""
        return entry_of(self.origin or f"plan {self.plan.name}", prefix, owner, key)

    @cached_property
    def measures(self) -> dict[str, Entry]:
        """With the yearly ones first."""
        return {each.name.lower(): self._entry(each, "sql") for each in self.plan.measures_at(self.name)}

    @cached_property
    def year_measures(self) -> dict[str, Entry]:
        return dict(list(self.measures.items())[: len(self.plan.year_measures_at(self.name))])

    def _plain_measures(self, needed: Collection[str] | None) -> dict[str, Entry]:
        later = list(self.measures.items())[len(self.year_measures) :]
        return {name: entry for name, entry in later if needed is None or name in needed}

    @cached_property
    def reads(self) -> set[str]:
        """Every column and measure that its ratings and their reasons rest on."""
        entries = [*self.conditions, *(entry for (_, key), entry in self.texts.items() if key == "reason")]
        return self.behind(name for entry in entries for name in entry.expression.columns)

    @cached_property
    def is_good(self) -> dict[str, bool]:
        return {each.name: each.is_good for each in reversed(self.ratings) if each.is_good is not None}

    @cached_property
    def conditions(self) -> list[Entry]:
        return [self._entry(each, "when") for each in self.ratings]

    @cached_property
    def texts(self) -> dict[tuple[int, str], Entry]:
        wanted = ("reason", "note") if self.needed is None else ("reason",)
        keys = ((place, key) for place in range(len(self.ratings)) for key in wanted)
        return {
            (place, key): self._entry(self.ratings[place], key)
            for place, key in keys
            if getattr(self.ratings[place], key)
        }

    @property
    def _member_noun(self) -> str:
        return "year" if self.name in ("population", "total") else "population"

    def uses(self, n_conditions: int) -> set[str]:
        """Every column and measure that the first so many conditions rest on."""
        return self.behind(name for entry in self.conditions[:n_conditions] for name in entry.expression.columns)

    def behind(self, given: Iterable[str]) -> set[str]:
        """These names, with every column and measure that the measures among them rest on."""
        names = set(given)
        for name, entry in reversed(self.measures.items()):
            names |= set(entry.expression.columns) if name in names else set()
        return names

    def ratings_only(self, subjects: pl.DataFrame, members: pl.DataFrame) -> list[str]:
        """Each subject's rating, with no work beyond that."""
        measures = self._plain_measures(self.uses(len(self.conditions)))
        values = evaluated(subjects, members, self._member_noun, measures, self.conditions)[1]
        first, is_true = deciding(self.conditions, values)
        return [
            self.ratings[place].name if holds else UNDETERMINED for place, holds in zip(first, is_true, strict=True)
        ]

    def rate(self, subjects: pl.DataFrame, members: pl.DataFrame) -> tuple[pl.DataFrame, list[Outcome]]:
        """The subjects with their measures, and their outcomes if the plan has ratings at this level."""
        if not (self.measures or self.conditions):
            return subjects, []
        parts = list(self._parts())
        entries = [*self.conditions, *self.texts.values(), *(entry for _, three in parts for entry in three)]
        measured, values = evaluated(subjects, members, self._member_noun, self._plain_measures(self.needed), entries)
        if not self.conditions:
            return measured, []
        first, is_true = deciding(self.conditions, values[: len(self.conditions)])
        rest = (value.to_list() for value in values[len(self.conditions) :])
        texts = {key: next(rest) for key in self.texts}
        compared = [(place, three[0], next(rest), next(rest), next(rest)) for place, three in parts]
        outcomes = []
        shown = measured.select(
            name
            for name in measured.columns
            if name in {*self.reads, KEY, "last_year", "has_goal", "abundance", "goal"}
        )
        for i, (row, place) in enumerate(zip(shown.iter_rows(named=True), first.tolist(), strict=True)):
            if not is_true[i]:
                outcomes.append(Outcome(UNDETERMINED, self._missing(place, row), place))
                continue
            reason, note = (texts[place, key][i] if (place, key) in texts else None for key in ("reason", "note"))
            shortfalls = [
                Shortfall(*comparison, left[i], right[i])
                for of, entry, holds, left, right in compared
                if of == place - 1 and holds[i] is False and (comparison := entry.expression.comparison)
            ]
            tried = [entry.expression for entry in self.conditions[: place + 1]]
            reason = reason or self._wording.decided(tried, self.ratings[place - 1].name, shortfalls, row)
            outcomes.append(Outcome(self.ratings[place].name, str(reason), place, note and str(note)))
        return measured, outcomes

    def _parts(self) -> Iterator[tuple[int, Sequence[Entry]]]:
        """Each comparison that a condition needs, with its two sides, where the next rating has no words of its own."""
        for place, entry in enumerate(self.conditions[:-1]):
            is_said = not self.ratings[place + 1].reason and self.ratings[place].name != UNDETERMINED
            for part in entry.expression.conjuncts if is_said else ():
                if comparison := part.comparison:
                    yield place, [Entry(entry.place, each) for each in (part, comparison[0], comparison[2])]

    @cached_property
    def _wording(self) -> Wording:
        measures = self.plan.measures_at(self.name)
        named = {each.name.lower(): (each, self.measures[each.name.lower()].expression) for each in measures}
        return Wording(named, self.of_goals)

    def _missing(self, place: int, row: Row) -> str:
        if place == len(self.conditions):
            return "no rating's condition is true"
        return self._wording.missing(self.conditions[place].expression, row)
