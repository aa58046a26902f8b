"""What else could explain a stock's past trend, or tells against it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from viability._base.flags import Flag, Trait, flags_in
from viability._base.rows import Row
from viability._base.text import change_with_interval, fish
from viability._settings import Settings
from viability.assess.evidence.conclusions.facts import Facts
from viability.assess.evidence.conclusions.trend import Trend, trend_of
from viability.assess.evidence.models.survey_scales import OwnScales
from viability.assess.series.breaks import breaks_by_unit
from viability.assess.series.cycles import cycle_years, cyclic_units
from viability.assess.series.harvest import yearly_harvest_rates
from viability.assess.series.joining import Surveys
from viability.assess.series.panel import Panel
from viability.methods.fits import Options
from viability.methods.series import Bools, Floats, Ints
from viability.model.formats import percent_of
from viability.model.identity import generation_size, is_pink

_LOW_START = 0.25
_HARVEST_SHIFT = 0.1
_LARGE_FALL = -0.3


class Caution(NamedTuple):
    words: str
    flag: Flag | None = None
    """Set where it also shows among the status's flags."""


_CYCLIC = Caution("it is cyclic, so a trend or change depends on where in the cycle it starts and ends", Flag.CYCLIC)


def flags_of(cautions: list[Caution]) -> int:
    return sum({caution.flag for caution in cautions if caution.flag})


@dataclass(frozen=True)
class _Stock:
    facts: Facts
    years: Ints
    counts: Floats
    harvest_rates: Floats
    settings: Settings
    options: Options

    def _is_in_window(self, first: int, last: int) -> bool:
        return bool(self.facts["n_years"] and first <= self.facts["end_year"] and last >= self.facts["start_year"])

    @property
    def _window(self) -> Bools:
        return (self.years >= self.facts["start_year"]) & (self.years <= self.facts["end_year"])

    def _refitted(self, is_kept: Bools | bool, scale: Floats | float = 1.0) -> tuple[Trend, float]:
        return trend_of(np.where(is_kept, self.counts * scale, np.nan), self.settings, self.options)

    def of_break(self, flag: Flag, row: Row) -> Caution | None:
        year = row["year"]
        if flag == Flag.ZERO_RUN:
            matters = row["last_year"] < self.facts["last_year"] and self._is_in_window(year, row["last_year"])
            words = f"the zeros of {year}-{row['last_year']} may be years without a survey"
            return Caution(words, flag) if matters else None
        if flag == Flag.MIXED_COUNT_TYPES:
            kind = "an index" if row["count_type"] == "index" else "totals"
            return Caution(f"the counts change to {kind} in {year}", flag)
        if Trait.SIZE_JUMP not in flag.traits:
            return Caution(f"{flag.brief} in {year}", flag)
        positive = self.years[self.counts > 0]
        if flag == Flag.ISOLATED_JUMP or year == positive[-1]:
            return self._of_odd_count(flag, year, row["count"])
        if year == positive[1]:
            return self._of_odd_count(flag, int(positive[0]), row["previous"])
        jump = f"from {fish(row['previous'])} to {fish(row['count'])}"
        return Caution(f"the level jumps {jump} in {year}, perhaps with the survey", flag)

    def _of_odd_count(self, flag: Flag, year: int, count: float) -> Caution | None:
        facts, odd = self.facts, f"one odd count, {fish(count)} in {year}"
        if not (facts["method"] and self._is_in_window(year, year)):
            is_in_baseline = (facts["baseline_start_year"] or 9999) <= year <= (facts["baseline_end_year"] or 0)
            return Caution(f"it has {odd}", flag) if is_in_baseline or year >= facts["recent_start_year"] else None
        trend = self._refitted(self._window & (self.years != year))[0]
        if trend == facts["status"]:
            return Caution(f"the window has {odd}, though the trend is the same without it", flag)
        return Caution(f"the trend rests on {odd}, and is {trend} without it", flag)

    @property
    def kind(self) -> tuple[bool, float]:
        return self.facts["is_salmon"], self.facts["generation_years"]

    def of_pink_lines(self) -> Caution | None:
        if not is_pink(*self.kind) or len(set(self.years[self.counts > 0] % 2)) < 2:
            return None
        counted = self.years[self.counts >= 0]
        earlier_end = int(min(counted[counted % 2 == line][-1] for line in (0, 1)))
        words = "its figures mix the odd and even years, which are separate lines of pink salmon"
        if earlier_end < counted[-1] - 1:
            words += f", and the {'odd' if earlier_end % 2 else 'even'} line has no count after {earlier_end}"
        return Caution(words)

    def of_harvest(self) -> Caution | None:
        """A caution where a change in harvest rate h explains or hides the trend, by a fit to count / (1 - h)."""
        status, growth = self.facts["status"], self.facts["lambda_median"]
        if self.facts["lambda_unfished"] is None or growth is None:
            return None
        known = np.flatnonzero(self._window & (self.harvest_rates >= 0))
        rates = np.interp(np.arange(len(self.years)), known, self.harvest_rates[known])
        third = max(len(known) // 3, 1)
        early, late = rates[known[:third]].mean(), rates[known[-third:]].mean()
        if abs(late - early) < _HARVEST_SHIFT:
            return None
        run_trend, run_growth = self._refitted(self._window, 1 / (1 - rates))
        mu, of_run = np.log(growth), np.log(run_growth)
        is_explained = status != Trend.UNCERTAIN and of_run * mu < mu * mu / 2
        is_hidden = run_trend == Trend.DECLINING != status
        if run_trend == Trend.UNCLASSIFIED or not (is_explained or is_hidden) or (mu - of_run) * (early - late) <= 0:
            return None
        shift = f"the harvest rate went from {early:.0%} to {late:.0%}"
        return Caution(f"{shift}, and the run before harvest has lambda {run_growth:.2f}", Flag.HARVEST_EXPLAINS_TREND)

    def against_the_trend(self) -> Iterator[Caution]:
        facts, status = self.facts, self.facts["status"]
        if flags_in(facts["flags"]) & Flag.ZEROS_LEFT_OUT and status in (Trend.GROWING, Trend.UNCERTAIN):
            yield Caution("the trend leaves out zero counts")
        if status not in (Trend.GROWING, Trend.DECLINING):
            return
        is_growing = status == Trend.GROWING
        if not self._window.all():
            trend, growth = self._refitted(True)
            if trend != Trend.UNCLASSIFIED and (growth < 1 if is_growing else trend == Trend.GROWING):
                yield Caution(f"over all its years, {self.years[0]}-{self.years[-1]}, lambda is {growth:.3f}")
        if not is_growing:
            return
        generation = generation_size(facts["generation_years"])
        since = self.years - facts["start_year"]
        earlier, opening = (self.counts[where & (self.counts >= 0)] for where in (since < 0, since >= 0))
        if len(earlier) >= generation and opening[:generation].mean() < _LOW_START * earlier.mean():
            share = percent_of(opening[:generation].mean() / earlier.mean())
            yield Caution(f"the window starts at a low, {share} of the earlier average")
        if (wild := facts["lambda_hatchery_80"]) is not None and wild < 1:
            yield Caution(f"without hatchery input lambda may be {min(wild, 0.99):.2f}")
        if (facts["change"] or 0) <= _LARGE_FALL:
            yield Caution(f"it has fallen since {facts['change_start_year']}")


def cautions_of(panel: Panel, stocks: list[Facts], settings: Settings, options: Options) -> list[list[Caution]]:
    series, rates = panel.series, yearly_harvest_rates(panel)
    found_breaks, cyclic, every = breaks_by_unit(panel), cyclic_units(panel, settings), []
    for i, facts in enumerate(stocks):
        places = slice(series.offsets[i], series.offsets[i + 1])
        stock = _Stock(facts, panel.years[places], series.counts[places], rates[places], settings, options)
        each = filter(None, (stock.of_break(*found) for found in found_breaks.get(facts["unit_id"], ())))
        # Two checks can point at the same count.
        distinct = list({caution.words: caution for caution in each}.values())
        sized = [caution for caution in distinct if caution.flag and Trait.SIZE_JUMP in caution.flag.traits]
        # Its jumps are its cycle, but a trend is no safer for that.
        if sized and (facts["unit_id"] in cyclic or cycle_years(stock.counts, *stock.kind)):
            distinct = [*(caution for caution in distinct if caution not in sized), _CYCLIC]
        every.append(
            [*distinct, *filter(None, [stock.of_pink_lines(), stock.of_harvest()]), *stock.against_the_trend()]
        )
    return every


def joining_cautions(surveys: Surveys, facts: Facts, own_scales: OwnScales | None) -> Iterator[Caution]:
    """Cautions on how a population's surveys were joined: left out, out of scale, or deciding its change."""
    names = surveys.panel.units["stock"]
    if left_out := tuple(name for i, name in enumerate(names) if i not in surveys.fit[0]):
        yield Caution(f"it leaves out {' and '.join(left_out)}, as an index cannot be joined without overlap")
    for i, scale in surveys.out_of_scale.items():
        size = f"1/{1 / scale:.0f} of" if scale < 1 else f"{scale:.0f} times"
        yield Caution(f"{names[i]} counts {size} the fish shown here, and may cover other ground")
    if own_scales:
        earlier = [i for stretch in surveys.joined[:-1] for i in stretch]
        is_joined = (surveys.counts[earlier][:, surveys.years >= facts["change_start_year"]] >= 0).any()
        if is_joined or (facts["change_high"] < 0 <= own_scales.high) or (facts["change_low"] > 0 >= own_scales.low):
            yield Caution(f"if its surveys count on unknown scales, the change is {change_with_interval(*own_scales)}")
