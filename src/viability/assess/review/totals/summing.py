"""Each total, year by year."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viability._settings import Settings
from viability.assess.review.population import Population
from viability.assess.review.totals.members import Candidate
from viability.methods.ratio_fill import Sum, by_groups, by_ratio, weights_of
from viability.methods.series import Bools, Floats, Ints
from viability.model.goals import other_columns
from viability.model.identity import Basis, Total
from viability.model.totals import MIXED


@dataclass(frozen=True)
class Grid:
    """Some members' series on common years, with a row for each member."""

    years: Ints
    counts: Floats
    is_due: Bools
    goals: Floats
    """NaN where a member has none that can be used."""

    @classmethod
    def of(cls, members: Sequence[Candidate], settings: Settings) -> "Grid":
        series = [each.population for each in members]
        last = settings.review.year or max((each.last_year or 0 for each in series), default=0)
        years = np.arange(min((each.years[each.is_counted][0] for each in series), default=last + 1), last + 1)
        counts, goals = np.full((2, len(members), len(years)), np.nan)
        is_due = np.ones(counts.shape, bool)
        for row, each in enumerate(series):
            counts[row, each.years[each.is_counted] - years[0]] = each.counted[each.is_counted]
            is_due[row] = (years - each.years[0]) % each.step == 0
            if members[row].has_usable_goal:
                goals[row] = (
                    [goal.low or np.nan for goal in each.goals_in(years)] if each.dated_goals else each.goal or np.nan
                )
        return cls(years, counts, is_due, goals)

    def of_rows(self, rows: Ints) -> "Grid":
        return Grid(self.years, self.counts[rows], self.is_due[rows], self.goals[rows])


@dataclass(frozen=True)
class Summed:
    key: Total
    candidates: Sequence[Candidate]
    grid: Grid
    sum: Sum

    @cached_property
    def members(self) -> list[Population]:
        return [each.population for each in self.candidates if not each.reason]

    @cached_property
    def weights(self) -> Floats:
        return weights_of(self.grid.counts)

    @cached_property
    def goals(self) -> Floats:
        return np.asarray(np.where(self.grid.is_due, self.grid.goals, 0).sum(axis=0))

    @cached_property
    def cautious(self) -> Floats:
        """The total, or less if each missing member is given its own last count, or before that its first."""
        counts, is_counted = self.grid.counts, self.grid.counts >= 0
        latest = np.maximum.accumulate(np.where(is_counted, np.arange(counts.shape[1]), -1), axis=1)
        carried = np.take_along_axis(counts, np.where(latest < 0, is_counted.argmax(axis=1)[:, None], latest), axis=1)
        return np.asarray(np.minimum(self.sum.total, (carried * self.grid.is_due).sum(axis=0)))

    @property
    def basis(self) -> str:
        bases = {each.basis for each in self.members} or {Basis.TOTAL}
        return str(bases.pop()) if len(bases) == 1 else MIXED


def of_esus(candidates: Sequence[Candidate], settings: Settings) -> Iterator[Summed]:
    """Each ESU, followed by its major population groups. Its ungrouped populations are filled as one more group."""
    for esu, of_esu in sorted(_by([each.population.names.esu for each in candidates], candidates).items()):
        members = [each for each in of_esu if not each.reason]
        grid, names = Grid.of(members, settings), np.array([each.population.names.mpg for each in members], str)
        rows = {str(mpg): np.flatnonzero(names == mpg) for mpg in np.unique(names)}
        whole, parts = by_ratio(grid.counts, grid.is_due), {}
        if len(rows) > 1:
            whole, sums = by_groups(grid.counts, grid.is_due, list(rows.values()))
            parts = dict(zip(rows, sums, strict=True))
        yield Summed(Total.of_group(esu), of_esu, grid, whole)
        for mpg, of_group in sorted(_by([each.population.names.mpg for each in of_esu], of_esu).items()):
            own = grid.of_rows(rows.get(mpg, np.zeros(0, np.int64)))
            yield Summed(Total.of_group(esu, mpg), of_group, own, parts.get(mpg) or by_ratio(own.counts, own.is_due))


def by_columns(candidates: Sequence[Candidate], settings: Settings) -> Iterator[Summed]:
    """One for each value of each column that the settings name, filled from all its members at once."""
    for column in settings.review.total_by:
        for name, own in sorted(_by([_value(each.population, column) for each in candidates], candidates).items()):
            grid = Grid.of([each for each in own if not each.reason], settings)
            yield Summed(Total(column, "", "", name), own, grid, by_ratio(grid.counts, grid.is_due))


def _value(population: Population, column: str) -> str:
    latest = population.dated_goals[-1].columns if population.dated_goals else population.goal_columns
    given = {"species": population.names.species, "run_timing": population.names.run_timing}
    value = (given | other_columns(latest)).get(column)
    return f"{value:.12g}" if isinstance(value, float) else str(value or "")


def _by(names: Sequence[str], candidates: Sequence[Candidate]) -> dict[str, list[Candidate]]:
    """Those with a blank name are in none."""
    found = defaultdict(list)
    for name, each in zip(names, candidates, strict=True):
        found[name].append(each)
    found.pop("", None)
    return found
