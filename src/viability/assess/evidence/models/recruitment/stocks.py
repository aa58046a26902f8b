"""One stock in one window: its curves, what to know about them, and their projection."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._settings import Settings
from viability._settings.recruitment import Scenario
from viability.assess.series.broods import BroodTable
from viability.assess.series.windows import Cases, cut_windows
from viability.methods.recruitment import drift
from viability.methods.recruitment.curves import Broods, Fit
from viability.methods.recruitment.fitting import fit_all
from viability.methods.recruitment.projection import Change, Present, Projection, projected_fits
from viability.methods.series import Floats

METHOD = "recruitment"
LEAST_MULTIPLIER = 1e-30  # no fish are left well before this, and less would overflow
_LEAST_CONTRAST = 4
_RUNS_PER_SPAWNER = (0.1, 20)
_AS_GOOD = 2  # in AICc
_FALL_IN_PRODUCTIVITY = np.log(1.5)


def window_names(settings: Settings) -> tuple[str, ...]:
    """The windows in which curves are fitted. `recent` seldom has enough broods, so is used only if it is alone."""
    return tuple(name for name in settings.windows.named if name != "recent") or ("recent",)


def _filled(yearly: Floats) -> Floats:
    known = np.flatnonzero(yearly >= 0)
    return np.interp(np.arange(len(yearly)), known, yearly[known]) if len(known) else yearly


@dataclass(frozen=True)
class Stock:
    table: BroodTable
    cases: Cases
    case: int
    effectiveness: float
    settings: Settings

    @property
    def row(self) -> int:
        return int(self.cases.unit[self.case])

    @cached_property
    def facts(self) -> dict[str, Any]:
        return self.table.panel.units.row(self.row, named=True)

    @cached_property
    def _years(self) -> slice:
        start = int(self.cases.start[self.case])
        return slice(start, start + int(self.cases.series.lengths[self.case]))

    @cached_property
    def _generation(self) -> int:
        return self.table.panel.generation_sizes[self.row]

    @cached_property
    def _counts(self) -> Floats:
        return self.table.panel.series.counts[self._years]

    @cached_property
    def _parents(self) -> Floats:
        shares = self.table.wild_shares[self._years]
        return self._counts * (1 if self.effectiveness == 1 else shares + self.effectiveness * (1 - shares))

    @cached_property
    def _recruits(self) -> Floats:
        """Each brood year's recruits. NaN unless the whole brood had returned by the window's end."""
        n_years = len(self._counts)
        is_complete = np.arange(n_years) + self.table.wait[self._years] < n_years
        return np.where(is_complete, self.table.recruits[self._years], np.nan)

    @cached_property
    def broods(self) -> Broods:
        usable = (self._parents > 0) & (self._recruits > 0)
        return Broods(self.table.panel.years[self._years][usable], self._parents[usable], self._recruits[usable])

    @property
    def includes_catch(self) -> bool:
        return bool(self.table.includes_catch[self.row])

    @property
    def reason(self) -> Reason:
        if len(self.broods) < self.settings.recruitment.minimum_broods:
            return Reason.TOO_FEW_BROODS
        if self.effectiveness < 1 and not self.table.has_wild_shares[self.row]:
            return Reason.TOO_FEW_WILD_SHARES
        return Reason.OK if np.ptp(np.log(self.broods.parents)) > 0.01 else Reason.SPAWNERS_ALL_ALIKE

    @cached_property
    def can_project(self) -> bool:
        """Whether it has curves, and recruits that seem to be in the same units as its spawners."""
        if self.reason != Reason.OK:
            return False
        if np.nanmax(self.table.wait[self._years]) > 0:  # rebuilt from the spawners themselves
            return True
        rates = self.table.harvest_rate[self._years]
        escaping = 1 - rates[rates >= 0].mean() if (rates >= 0).any() else 1
        runs, (fewest, most) = self.broods.recruits.mean(), _RUNS_PER_SPAWNER
        return bool(runs >= fewest * self._wild.mean() and runs * escaping <= most * self.broods.parents.mean())

    @cached_property
    def fits(self) -> list[Fit]:
        wanted = self.settings.recruitment
        return fit_all(self.broods, wanted.draws, wanted.era_starts, for_yield=self.includes_catch)

    @cached_property
    def drifting(self) -> tuple[Fit, Floats, Floats]:
        """The Ricker fit with drifting ln(alpha) (Peterman, Pyper and Grout 2000), and each brood's value and error."""
        fit = next(fit for fit in self.fits if fit.model == drift.MODEL)
        return fit, *drift.productivity(self.broods, fit)

    @cached_property
    def flags(self) -> int:
        table, years, parents = self.table, self._years, self.broods.parents
        aicc = {fit.model: fit.aicc(len(parents)) for fit in self.fits}
        productivity, has_shares = self.drifting[1], table.has_wild_shares[self.row]
        known_shares = table.panel.shares_for(0)[years]
        marks = {
            Flag.CATCH_UNKNOWN: not self.includes_catch,
            Flag.WILD_SHARES_UNKNOWN: not has_shares,
            Flag.WILD_SHARES_FILLED: has_shares and np.isnan(known_shares[self._counts > 0]).any(),
            Flag.WILD_SHARE_RAISED: has_shares and (known_shares == 0).any(),
            Flag.MEAN_AGES_USED: (table.ages.are_means[years] & (table.wait[years] > 0) & (self._counts > 0)).any(),
            Flag.ZEROS_LEFT_OUT: ((self._recruits == 0) | (self._counts == 0)).any(),
            Flag.NARROW_SPAWNER_RANGE: parents.max() < _LEAST_CONTRAST * parents.min(),
            Flag.CONSTANT_FITS_AS_WELL: min(aicc["constant"], aicc["constant_ar1"]) < min(aicc.values()) + _AS_GOOD,
            Flag.PRODUCTIVITY_HAS_FALLEN: productivity[-self._generation :].mean()
            < productivity.mean() - _FALL_IN_PRODUCTIVITY,
        }
        return int(self.cases.flags[self.case]) | sum(flag for flag, holds in marks.items() if holds)

    @cached_property
    def _maturing(self) -> tuple[Floats, bool]:
        """The share that returns at each age, and whether it was assumed from the generation time for want of ages."""
        shares = self.table.ages.shares[self._years]
        if len(known := shares[~np.isnan(shares[:, 0])]):
            return np.trim_zeros(known.mean(axis=0), "b"), False
        # A fixed age would cut the stock into lines that never mix.
        mean, size = self.table.panel.series.generation_years[self.row], self._generation + 2
        nearness = np.maximum(1.5 - np.abs(np.arange(1, size) - mean), 0)
        return nearness / nearness.sum(), True

    @cached_property
    def _wild(self) -> Floats:
        return _filled(self._counts) * _filled(self.table.wild_shares[self._years])

    @cached_property
    def harvest(self) -> tuple[float | None, int]:
        """The mean harvest rate of the last two generations that have one, and its flags."""
        rates, span = self.table.harvest_rate[self._years], 2 * self._generation
        is_in_fit = self.includes_catch and self.can_project
        if len(known := np.flatnonzero((rates >= 0) & (rates < 1))):
            latest = known[known > known[-1] - span]
            is_old = known[-1] < len(rates) - span
            # Outside the fit, an old rate would pass for the present one.
            if is_in_fit or not is_old:
                return float(rates[latest].mean()), Flag.HARVEST_RATE_UNCERTAIN.when(is_old)
        if not is_in_fit:
            return None, 0
        # Recruits were given, but not what became of them: those that did not spawn were caught.
        runs = np.convolve(_filled(self._recruits), [0, *self._maturing[0]])[: len(rates)]
        last = min(int(np.flatnonzero(self._recruits >= 0)[-1]) + self._generation + 1, len(rates))
        years = slice(max(last - span, 0), last)
        return max(float(1 - self._wild[years].sum() / max(runs[years].sum(), 1e-9)), 0), Flag.HARVEST_RATE_UNCERTAIN

    @property
    def projection_flags(self) -> int:
        is_assumed = self._maturing[1] and self.facts["generation_source"] == "assumed"
        return (
            self.flags
            | self.harvest[1] * self.includes_catch
            | Flag.GENERATION_TIME_ASSUMED.when(is_assumed)
            | Flag.GAPS_FILLED.when(np.isnan(self._counts[-len(self._maturing[0]) :]).any())
        )

    @cached_property
    def present(self) -> Present:
        maturing, parents = self._maturing[0], _filled(self._parents)
        if self._generation == 2 and np.count_nonzero(maturing) == 1:  # a year without a count has no run of its own
            parents = np.nan_to_num(self._parents)
        return Present(
            last_year=int(self.table.panel.years[self._years][-1]),
            parents=np.pad(parents, (len(maturing), 0), "edge")[-len(maturing) :],
            wild=self._wild[-self._generation :],
            maturing=maturing,
            escaping=1 - (self.harvest[0] or 0) * self.includes_catch,
        )

    def projection(self, horizon: int) -> Projection:
        seeds = self.settings.seed, int(self.cases.seeds[self.case])
        return Projection(
            projected_fits(self.fits), self.broods, self.present, horizon, self.settings.risk.paths, seeds
        )

    def change(self, scenario: Scenario) -> Change | None:
        """The scenario as the projection takes it. None if it sets a harvest rate and the present one is unknown."""
        escaping = None
        if scenario.harvest_rate is not None:
            now = 0.0 if self.includes_catch else self.present_harvest_rate(scenario)
            if now is None:
                return None
            escaping = (1 - scenario.harvest_rate) / (1 - now)
        years_until = max((scenario.from_year or 0) - self.present.last_year - 1, 0)
        hatchery_parents = scenario.hatchery_spawners * scenario.hatchery_effectiveness
        survival, capacity = (max(each, LEAST_MULTIPLIER) for each in (scenario.survival, scenario.capacity))
        return Change(survival, capacity, escaping, hatchery_parents, years_until)

    def unused_input_flags(self, scenario: Scenario, last_year: int) -> int:
        """Flags for what a scenario states and its answer does not use."""
        return (
            Flag.PRESENT_RATE_NOT_USED.when(scenario.present_harvest_rate is not None and self.harvest[0] is not None)
            | Flag.FROM_YEAR_HAS_PASSED.when(scenario.from_year and scenario.from_year <= last_year)
            | Flag.EFFECTIVENESS_NOT_USED.when(scenario.hatchery_effectiveness != 1 and not scenario.hatchery_spawners)
        )

    def present_harvest_rate(self, scenario: Scenario) -> float | None:
        """The harvest rate in the data, or else the one that the scenario states."""
        return scenario.present_harvest_rate if self.harvest[0] is None else self.harvest[0]


def stocks_in(table: BroodTable, settings: Settings, window: str, effectiveness: float) -> Iterator[Stock]:
    cases = cut_windows(table.panel, settings, (window,))
    return (Stock(table, cases, case, effectiveness, settings) for case in range(len(cases)))
