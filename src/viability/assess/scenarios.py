"""What the windows need beyond their counts: recruits, diagnostics and the hatchery scenarios."""

from dataclasses import asdict, replace

import numpy as np
import polars as pl

from viability._settings import Settings
from viability._tidy import AGES
from viability.assess.estimates import numbers
from viability.assess.generation import usable_ages
from viability.assess.panel import Panel, floats
from viability.assess.windows import Cases, flag_mask
from viability.methods import hatchery
from viability.methods.codes import Flag, Reason
from viability.methods.diagnostics import diagnose
from viability.methods.fits import Options
from viability.methods.recruits_per_spawner import rebuilt_recruits
from viability.methods.series import Bools

_YEARS_BEYOND_MEAN_AGE = 3


def _generation_is_assumed(panel: Panel, cases: Cases) -> Bools:
    return (panel.units["generation_source"] == "assumed").to_numpy()[cases.unit]


def with_recruits(panel: Panel, cases: Cases, settings: Settings) -> Cases:
    """Recruits as given for a stock that has any, and otherwise rebuilt from returns inside the window."""
    whole, series, places = panel.series, cases.series, cases.places
    given = panel.yearly(pl.col("recruits"))
    if (as_of := settings.windows.as_of) is not None:  # a brood's recruits are counted years after it
        given[panel.years + np.ceil(whole.generation_years)[whole.owner] + _YEARS_BEYOND_MEAN_AGE > as_of] = np.nan
    is_given = (whole.total(given >= 0) > 0)[whole.owner]

    yearly = np.column_stack([panel.yearly(share) for share in usable_ages()])
    lacks_ages = np.isnan(yearly[:, 0]) | panel.units["ages_distrusted"].to_numpy()[whole.owner]
    means = np.column_stack([floats(panel.units[age]) for age in AGES])
    rebuilt, wait = rebuilt_recruits(whole, np.where(lacks_ages[:, None], means[whole.owner], yearly))
    is_complete = series.years + wait[places] < series.lengths[series.owner]
    recruits = np.where(is_given[places], given[places], np.where(is_complete, rebuilt[places], np.nan))
    marks = {
        Flag.MEAN_AGES_USED: series.total((lacks_ages & ~is_given & (wait > 0) & (whole.counts > 0))[places]) > 0,
        Flag.GENERATION_TIME_ASSUMED: _generation_is_assumed(panel, cases),
    }
    return replace(cases, series=replace(series, recruits=recruits), flags=cases.flags | flag_mask(marks))


def with_diagnostics(cases: Cases, options: Options) -> tuple[Cases, pl.DataFrame]:
    """Flag the named windows that have enough counts, and give the values behind the flags."""
    enough = cases.series.total(cases.series.counts > 0) >= options.minimum_counts
    chosen = np.flatnonzero(cases.is_named & enough)
    checked = cases.take(chosen)
    values, marks = diagnose(checked.series, options)
    flags = cases.flags.copy()
    flags[chosen] |= flag_mask(marks)
    return replace(cases, flags=flags), checked.keys.drop("hatchery_effectiveness").with_columns(
        numbers(**asdict(values))
    )


def hatchery_scenario(panel: Panel, cases: Cases, effectiveness: float) -> Cases:
    series = cases.series
    known = panel.shares_for(effectiveness)[cases.places]
    enough = hatchery.has_enough_shares(series, known)
    shares = np.nan_to_num(hatchery.filled_shares(series, known), nan=1.0)
    reason = np.where(
        (cases.reason == Reason.OK) & ~enough & (series.lengths > 0), Reason.TOO_FEW_WILD_SHARES, cases.reason
    )
    corrected = hatchery.corrected(series, shares, effectiveness)
    marks = {
        Flag.WILD_SHARES_FILLED: enough & (series.total(np.isnan(known)) > 0),
        Flag.WILD_SHARE_RAISED: enough & (series.total(known == 0) > 0),
        Flag.GENERATION_TIME_ASSUMED: enough & (corrected.mu_shift != 0) & _generation_is_assumed(panel, cases),
    }
    keys = cases.keys.with_columns(hatchery_effectiveness=pl.lit(effectiveness, pl.Float64))
    return replace(cases, keys=keys, series=corrected, flags=cases.flags | flag_mask(marks), reason=reason)
