"""What the windows need beyond their counts: recruits, diagnostics and the hatchery corrections."""

from dataclasses import asdict, replace

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._settings import Settings
from viability.assess.columns import numbers
from viability.assess.series.broods import ages_of, recruits_of, wild_shares_of
from viability.assess.series.panel import Panel
from viability.assess.series.windows import Cases
from viability.methods import dennis, hatchery, oear
from viability.methods.diagnostics import diagnose
from viability.methods.fits import Options
from viability.methods.flag_sets import flags_where
from viability.methods.recruitment.broods import recruits_by_age
from viability.methods.registry import METHODS
from viability.methods.series import Series


def with_recruits(panel: Panel, cases: Cases, settings: Settings) -> Cases:
    """Recruits as given for a stock that has any, and otherwise rebuilt from returns inside the window."""
    whole, series, places, ages = panel.series, cases.series, cases.places, ages_of(panel)
    recruits, wait = recruits_of(panel, whole.counts, ages, settings.windows.as_of)
    recruits = np.where(series.years + wait[places] < series.lengths[series.owner], recruits[places], np.nan)
    marks = {
        Flag.MEAN_AGES_USED: series.total((ages.are_means & (wait > 0) & (whole.counts > 0))[places]) > 0,
        Flag.GENERATION_TIME_ASSUMED: panel.is_generation_assumed[cases.unit],
    }
    return replace(cases, series=replace(series, recruits=recruits), flags=cases.flags | flags_where(marks))


def _variance_columns(series: Series, options: Options) -> list[pl.Series]:
    """The dennis variance by maximum likelihood, its interval, and the autocorrelation and lag that oear uses."""
    series = series.with_zeros_as(options.replace_zeros)
    fits = dennis.fit_without_interval(series)
    low, high = dennis.variance_interval(fits, options.confidence)
    _, rho, lags = oear.long_run_variance(series, fits.mu)
    return [
        *numbers(dennis_sigma2_ml=dennis.likeliest_variance(fits), dennis_sigma2_low=low, dennis_sigma2_high=high),
        *numbers(oear_rho=rho),
        pl.Series("oear_lag", lags).cast(pl.Int32),
    ]


def with_recruits_by_age(panel: Panel, cases: Cases) -> Cases:
    """The cases with each brood's wild-born spawners by age, for broods that had returned by the window's end."""
    series, places, ages = cases.series, cases.places, ages_of(panel)
    (shares, has_shares), known = wild_shares_of(panel), panel.shares_for(0)[places]
    recruits, wait = recruits_by_age(panel.series, panel.series.counts * shares, ages.shares)
    is_complete = series.years + wait[places] < series.lengths[series.owner]
    is_rebuilt = series.total(is_complete) > 0
    marks = {
        Flag.MEAN_AGES_USED: series.total(ages.are_means[places] & (series.counts > 0)) > 0,
        Flag.WILD_SHARES_UNKNOWN: ~has_shares[cases.unit],
        Flag.WILD_SHARES_FILLED: has_shares[cases.unit] & (series.total(np.isnan(known) & (series.counts > 0)) > 0),
        Flag.WILD_SHARE_RAISED: has_shares[cases.unit] & (series.total(known == 0) > 0),
    }
    series = replace(series, recruits=np.where(is_complete[:, None], recruits[places], np.nan))
    flags = flags_where({flag: where & is_rebuilt for flag, where in marks.items()})
    return replace(cases, series=series, flags=cases.flags | flags)


def with_diagnostics(cases: Cases, options: Options) -> tuple[Cases, pl.DataFrame]:
    """Flag the named windows that have enough counts, and give the values behind the flags."""
    enough = cases.series.total(cases.series.counts > 0) >= options.minimum_counts
    chosen = np.flatnonzero(cases.is_named & enough)
    checked = cases.take(chosen)
    values, marks = diagnose(checked.series, options)
    flags = cases.flags.copy()
    flags[chosen] |= flags_where(marks)
    return replace(cases, flags=flags), checked.keys.drop("hatchery_effectiveness").with_columns(
        *numbers(**asdict(values)), *_variance_columns(checked.series, options)
    )


def hatchery_corrected(panel: Panel, cases: Cases, effectiveness: float) -> Cases:
    series = cases.series
    known = panel.shares_for(effectiveness)[cases.places]
    enough = hatchery.has_enough_shares(series, known)
    shares = np.nan_to_num(hatchery.filled_shares(series, known), nan=1.0)
    reason = np.where(
        (cases.reason == Reason.OK) & ~enough & (series.lengths > 0), Reason.TOO_FEW_WILD_SHARES, cases.reason
    )
    corrected = hatchery.corrected(series, shares, effectiveness)
    marks = {
        Flag.WILD_SHARES_FILLED: enough & (series.total(np.isnan(known)) > 0) & ~panel.is_wild_only[cases.unit],
        Flag.WILD_SHARE_RAISED: enough & (series.total(known == 0) > 0),
        Flag.GENERATION_TIME_ASSUMED: enough & (corrected.mu_shift != 0) & panel.is_generation_assumed[cases.unit],
    }
    keys = cases.keys.with_columns(hatchery_effectiveness=pl.lit(effectiveness, pl.Float64))
    return replace(cases, keys=keys, series=corrected, flags=cases.flags | flags_where(marks), reason=reason)


class MethodCases:
    """Which windows and hatchery effectivenesses each method is fitted to."""

    def __init__(self, panel: Panel, windows: Cases, settings: Settings) -> None:
        self._panel, self._windows, self._settings = panel, windows, settings
        corrected = [hatchery_corrected(panel, windows, share) for share in settings.hatchery.effectiveness]
        self._every = Cases.joined([windows, *corrected])
        is_counted = self._every.keys["hatchery_effectiveness"].is_null().to_numpy()
        self._corrected_if_named = self._every.take(np.flatnonzero(is_counted | self._every.is_named))

    def cases_for(self, name: str) -> Cases:
        method, settings = METHODS[name], self._settings
        if method.takes == "recruits_by_age":
            return with_recruits_by_age(self._panel, self._windows)
        if method.uses_recruits:
            return with_recruits(self._panel, self._windows, settings)
        if name == settings.moving_method:
            return self._every
        cases = self._corrected_if_named if name in settings.hatchery.methods else self._windows
        is_moved = method.has_moving_windows or name in (settings.status.method, settings.status.fallback_method)
        return cases if is_moved else cases.take(np.flatnonzero(cases.is_named))
