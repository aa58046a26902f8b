"""The numbers of fish that each window's risks start from."""

from dataclasses import dataclass

import numpy as np

from viability._base.flags import Flag
from viability._base.tidy import AGES
from viability.assess.series.panel import Panel, floats
from viability.assess.series.windows import Cases
from viability.methods import abundance, hatchery
from viability.methods.flag_sets import FlagSets, flags_where
from viability.methods.series import Floats, Ints


@dataclass(frozen=True)
class Starts:
    """One entry per window. NaN for an index, to which numbers of fish do not apply."""

    living: Floats
    """All that are alive and will breed."""
    yearly: Floats
    """The present level of the yearly count."""
    target: Floats
    flags: FlagSets

    def take(self, chosen: Ints) -> "Starts":
        return Starts(self.living[chosen], self.yearly[chosen], self.target[chosen], self.flags[chosen])


def starts_of(panel: Panel, windows: Cases) -> Starts:
    """The starting numbers of each named window, in wild-born fish where the shares are known."""
    series, units = windows.series, panel.units[windows.unit]
    known = panel.shares_for(0)[windows.places]
    is_late = series.years >= (series.lengths - series.generation_years)[series.owner]
    has_enough = hatchery.has_enough_shares(series, known)
    # A few shares are used only if they are recent. Zeros among so few are more likely blanks.
    has_late = series.total(is_late & (known > 0)) > 0
    known = np.where(has_enough[series.owner] | (has_late[series.owner] & (known > 0)), known, np.nan)
    wild = series.counts * np.nan_to_num(hatchery.filled_shares(series, known), nan=1.0)
    ages = np.column_stack([floats(units[age]) for age in AGES])
    is_salmon, is_total = units["is_salmon"].to_numpy(), ~panel.is_index[windows.unit]
    living, yearly = np.full((2, len(windows)), np.nan)
    is_old = np.zeros(len(windows), bool)
    for i in np.flatnonzero(windows.is_named & is_total & (series.lengths > 0)):
        counts = wild[series.offsets[i] : series.offsets[i + 1]]
        latest = abundance.last_generation(counts, series.generation_years[i]) if is_salmon[i] else counts[-1:]
        living[i], yearly[i] = latest.sum(), latest.mean()
        if is_salmon[i] and not np.isnan(ages[i, 0]) and (spawners := abundance.future_spawners(counts, ages[i])):
            total, years_old = spawners
            if years_old <= series.generation_years[i]:  # an older total would hide a decline since
                living[i], is_old[i] = total, years_old > 0
    has_shares = (has_enough | has_late) & ~panel.is_wild_only[windows.unit]
    marks = {
        Flag.TOTAL_COUNT_ASSUMED: units["count_type"].is_null().to_numpy(),
        Flag.START_IS_OLD: is_old,
        Flag.WILD_SHARES_FILLED: has_shares & (series.total(is_late & np.isnan(known)) > 0),
        Flag.WILD_SHARE_RAISED: series.total(is_late & (known == 0)) > 0,
    }
    return Starts(living, yearly, floats(units["recovery_target"]), flags_where(marks))
