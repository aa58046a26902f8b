"""Which of a group's stocks may be added or averaged, so that no fish counts twice."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._settings import Settings
from viability.assess.series.containment import all_within, named, stated_parts
from viability.assess.series.panel import Panel
from viability.methods.series import Floats, Ints
from viability.patterns.containers import likely_containers
from viability.patterns.same_fish import unclear_runs

ENOUGH = 0.75
DOMINANT = 0.75


@dataclass(frozen=True)
class Choice:
    left_out: dict[int, str]
    """The reason, by row of the panel."""
    flags: int


class Overlaps:
    """Which stocks, as rows of the panel, count the same fish. A family is all the series of the same fish."""

    def __init__(self, panel: Panel, settings: Settings) -> None:
        units = panel.units
        row_of = {stock_id: row for row, stock_id in enumerate(units["stock_id"])}
        leaders = units.select(pl.coalesce("same_fish_as", "stock_id")).to_series()
        self._family = [row_of.get(leader, row) for row, leader in enumerate(leaders)]
        self._names, self._is_index = units["stock"].to_list(), panel.is_index
        self._fewest = settings.estimators.minimum_counts

        def family(stock_id: int) -> int:
            return self._family[row_of[stock_id]]

        stated = stated_parts(units, settings)
        separate = {each for name in settings.multistock.separate_stocks for each in named(units, name)["stock_id"]}
        settled = set(map(family, {*stated, *separate}))
        parts: dict[int, set[int]] = defaultdict(set)
        for whole, within in stated.items():
            parts[family(whole)] |= set(map(family, within))
        self._unclear: set[int] = set()
        for whole, run in unclear_runs(units):
            if family(whole) not in settled:
                parts[family(whole)].add(family(run))
                self._unclear.add(family(whole))
        self._evidence: dict[int, str] = {}
        self._suspected: dict[int, set[int]] = {}
        self._lumped: dict[int, set[int]] = {}
        for found in likely_containers(units, panel.counts.select("year", "count", stock_id="unit_id")):
            if (whole := family(found.stock_id)) not in settled:
                within = {part for part in map(family, found.parts) if whole not in {part, *all_within(part, parts)}}
                if found.holds_only_some:
                    self._lumped[whole], self._evidence[whole] = within, found.evidence
                elif found.is_clear:
                    parts[whole] |= within
                    self._evidence[whole] = found.evidence
                else:
                    self._suspected[whole] = within
        self._within = {whole: all_within(whole, parts) - {whole} for whole in parts}

    def for_sum(self, rows: Ints, counts: Floats, unfit: dict[int, str] | None = None) -> Choice:
        """``counts`` has a row for each of ``rows`` and a column for each year of the window.

        A series that contains others is preferred to them, since it has more of the group's fish.
        """
        n_counted, n_years = dict(zip(rows.tolist(), (counts >= 0).sum(axis=1), strict=True)), counts.shape[1]
        left_out = dict(unfit or {})
        for row, n in n_counted.items():
            if self._is_index[row]:
                left_out[row] = "it is an index"
            elif n < max(ENOUGH * n_years, 1):
                left_out[row] = f"it is counted in {n} of the window's {n_years} years"

        def preference(row: int) -> tuple[bool, int, int, bool]:
            family = self._family[row]
            return family in self._unclear, -len(self._within.get(family, ())), -n_counted[row], family != row

        choice = self._without_repeats(
            sorted(n_counted.keys() - left_out.keys(), key=lambda row: (preference(row), row))
        )
        left_out |= choice.left_out
        covered = self._fish(row for row in n_counted if row not in left_out)
        covered |= {part for whole in covered for part in self._lumped.get(whole, ())}
        present = {self._family[row] for row, n in n_counted.items() if n}
        is_partial = 0 < 2 * len(present & covered) < len(present)
        return Choice(left_out, choice.flags | Flag.MOST_STOCKS_LEFT_OUT.when(is_partial))

    def for_tally(self, rows: Ints, counts: Floats) -> Choice:
        """The stocks to leave out of means and tallies. Parts replace their whole if two have enough counts."""
        n_counted = dict(zip(rows.tolist(), (counts >= 0).sum(axis=1), strict=True))
        assessable = {self._family[row] for row in rows[(counts > 0).sum(axis=1) >= self._fewest]}

        def preference(row: int) -> tuple[bool, int, int, bool, int]:
            family = self._family[row]
            within = self._within.get(family, set())
            is_replaced = family in self._unclear or len(within & assessable) >= 2
            rank = len(within) if is_replaced else -len(within)
            return family not in assessable, rank, -n_counted[row], family != row, row

        return self._without_repeats(sorted(n_counted, key=preference))

    def for_review(self, rows: Ints, counts: Floats, fewest: int) -> dict[int, str]:
        """Why each twin and each containing series is left out. One is kept where none of its parts has enough."""
        n_counted = dict(zip(rows.tolist(), (counts >= 0).sum(axis=1), strict=True))
        usable = {self._family[row]: row for row in n_counted if n_counted[row] >= fewest}
        left_out = {
            row: f"it may contain {self._names[usable[min(parts)]]} ({self._evidence[self._family[row]]})"
            for row in n_counted
            if (parts := self._lumped.get(self._family[row], set()) & usable.keys())
        }

        def preference(row: int) -> tuple[bool, int, bool, int]:
            family = self._family[row]
            return family not in usable, len(self._within.get(family, ())), family != row, row

        return left_out | self._without_repeats(sorted(n_counted.keys() - left_out, key=preference)).left_out

    def n_distinct(self, rows: Ints) -> int:
        return len({self._family[row] for row in rows})

    def _fish(self, rows: Iterable[int]) -> set[int]:
        families = {self._family[row] for row in rows}
        return families.union(*(self._within.get(family, ()) for family in families))

    def _without_repeats(self, preferred: list[int]) -> Choice:
        counted_by: dict[int, int] = {}
        left_out, flags = {}, 0
        for row in preferred:
            fish = self._fish([row])
            if clashes := sorted(counted_by[family] for family in fish if family in counted_by):
                left_out[row], is_guess = self._reason(row, clashes[0])
                flags |= Flag.OVERLAP_INFERRED.when(is_guess)
            else:
                counted_by |= dict.fromkeys(fish, row)
        kept = {self._family[row]: row for row in counted_by.values()}
        for whole in sorted(self._lumped.keys() & kept.keys()):
            for part in self._lumped[whole] & kept.keys():
                left_out[kept.pop(part)] = (
                    f"its fish may be counted in a series like {self._names[whole]} ({self._evidence[whole]})"
                )
                flags |= Flag.OVERLAP_INFERRED
        may_overlap = any(self._suspected.get(family, set()) & kept.keys() for family in kept)
        return Choice(left_out, flags | Flag.MEMBERS_MAY_OVERLAP.when(may_overlap))

    def _reason(self, row: int, kept: int) -> tuple[str, bool]:
        """Why the row is left out, and whether that is only inferred."""
        mine, theirs, name = self._family[row], self._family[kept], self._names[kept]
        if mine == theirs:
            return f"it counts the same fish as {name}", False
        if mine in self._unclear:
            return f"its blank run timing or species could be that of another series of {name}", True
        if mine in self._within.get(theirs, ()):
            if why := self._evidence.get(theirs):
                return f"its fish seem to be counted in {name} ({why})", True
            return f"its fish are counted in {name}", False
        if theirs in self._within.get(mine, ()):
            if why := self._evidence.get(mine):
                return f"it seems to contain {name} ({why})", True
            return f"it contains {name}", False
        return f"it contains some of the same stocks as {name}", mine in self._evidence or theirs in self._evidence


def outgrown_by(sizes: Floats, drifts: Floats, horizons: Ints) -> np.ndarray:
    """For each horizon, whether a stock that does not dominate now does so by then, if each keeps its drift."""
    has_fish = sizes > 0
    if has_fish.sum() < 2:
        return np.zeros(len(horizons), bool)
    logs = np.log(sizes[has_fish]) + np.arange(horizons.max() + 1)[:, None] * drifts[has_fish]
    shares = np.exp(logs - logs.max(axis=1, keepdims=True))
    dominates = shares > DOMINANT * shares.sum(axis=1, keepdims=True)
    return np.asarray(np.logical_or.accumulate((dominates & ~dominates[0]).any(axis=1))[horizons])
