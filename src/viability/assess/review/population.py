"""One set of fish, counted once, and the one series that all its answers rest on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil
from typing import Self

import numpy as np

from viability._base.flags import Flag
from viability._base.tidy import AGES
from viability.methods.series import Bools, Floats, Ints
from viability.methods.zeros import stand_in
from viability.model.goals import Goal, goal_in
from viability.model.identity import Basis, Names

_POOR_CV = 1.0


@dataclass(frozen=True)
class Survey:
    """One of several that count a population. Its counts are its own, over the population's years."""

    stock_id: int
    name: str
    counts: Floats
    scale: float
    """What it counts for each one that the reference does."""


@dataclass(frozen=True)
class NewerCounts:
    """Counts from after a population's series ends, which cannot be joined to it."""

    survey: str
    years: Ints
    counts: Floats


def _blank() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True)
class Population:
    """Yearly arrays run from its first count to the review's last year, in steps: two years for a pink salmon line."""

    names: Names
    is_salmon: bool
    generation_years: float
    basis: Basis = Basis.TOTAL
    unit_id: int | None = None
    """The stock or joined population whose evidence lies behind it. None for a goal without counts."""
    years: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    step: int = 1
    counted: Floats = field(default_factory=_blank)
    errors: Floats = field(default_factory=_blank)
    """Known variances of the log counts."""
    wild_shares: Floats = field(default_factory=_blank)
    harvest_rates: Floats = field(default_factory=_blank)
    is_rescaled: Bools = field(default_factory=lambda: np.zeros(0, bool))
    is_share_filled: Bools = field(default_factory=lambda: np.zeros(0, bool))
    spawners: Floats = field(default_factory=_blank)
    """With the hatchery fish, where those were counted or their share is known."""
    lacks_hatchery: Bools = field(default_factory=lambda: np.zeros(0, bool))
    """Marks the years in which neither is so."""
    ages: Floats = field(default_factory=lambda: np.zeros((0, len(AGES))))
    """By year, the shares at each age from 1."""
    fixed_ages: Floats | None = None
    wild_share: float | None = None
    """Of its spawners lately, where that is known."""
    goal: float | None = None
    goal_high: float | None = None
    goal_columns: str | None = None
    """These three are of its last year."""
    dated_goals: tuple[Goal, ...] = ()
    """In order, if its goals have years."""
    kept: Mapping[int, str] = field(default_factory=dict)
    """By year, the further columns of its counts, as JSON."""
    other_names: tuple[str, ...] = ()
    """That a goal may give it."""
    near_match: str | None = None
    """For a goal without counts: the population that it may mean."""
    left_out: str | None = None
    """Why its counts are not used, if it has any."""
    baseline: str | None = None
    unlike_years: tuple[int, ...] = ()
    """Whose counts are left out for being of another kind: an index among totals, or all fish among wild ones."""
    newer_counts: tuple[NewerCounts, ...] = ()
    excluded_years: tuple[int, ...] = ()
    zero_share_years: tuple[int, ...] = ()
    """Whose lone wild share of 0 is taken for a blank."""
    survey_changes: tuple[int, ...] = ()
    """The first year of each survey that overlaps no earlier one."""
    move: tuple[int, str, bool] | None = None
    """A year in which one population lost as many as another gained, the other's name, and whether this one lost."""
    review_year: int | None = None
    """The year that its answers are as of."""
    shared_year: int = 0
    """The last of the years in which every population must have been counted to be current."""
    may_have_goal: bool = False
    cycle_years: int = 0
    breaks: tuple[tuple[Flag, int, int], ...] = ()
    """Each with its first and last year."""
    surveys: tuple[Survey, ...] = ()
    """The reference first."""
    alternatives: tuple["Population", ...] = ()
    """As it would be with each other survey as the reference."""
    is_kept: bool = False
    """Whether a decision makes it a population, though it looks like another's twin or container."""
    is_stale: bool = False
    is_provisional: bool = False
    red_year: int | None = None
    stated_zero: float | None = None

    @cached_property
    def is_counted(self) -> Bools:
        return self.counted >= 0

    @property
    def is_poor(self) -> Bools:
        """A count whose known error is as large as itself."""
        return np.asarray(self.errors >= np.log1p(_POOR_CV**2))

    @property
    def last_year(self) -> int | None:
        return int(self.years[self.is_counted][-1]) if self.is_counted.any() else None

    @cached_property
    def positive(self) -> Floats:
        """The counts, with a small number for each zero."""
        small = stand_in(self.counted, self.basis == Basis.INDEX, self.stated_zero)
        return np.where(self.counted == 0, small, self.counted)

    def goals_in(self, years: Ints) -> list[Goal]:
        """Without dated goals, each has no columns."""
        if not self.dated_goals:
            return [Goal(self.goal, self.goal_high)] * len(years)
        return [goal_in(self.dated_goals, year) for year in years.tolist()]

    def steps_in(self, years: float) -> int:
        """How many of its last steps those years hold."""
        return min(ceil(years / self.step), len(self.years))

    def without(self, is_dropped: Bools) -> Self:
        return replace(self, counted=np.where(is_dropped, np.nan, self.counted))
