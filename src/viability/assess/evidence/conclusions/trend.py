"""The trend rule: which estimate speaks for a unit, and what its past trend is called."""

from enum import StrEnum

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._settings import Settings
from viability.assess.columns import has_flag
from viability.assess.series.panel import floats
from viability.methods.fits import Options
from viability.methods.registry import METHODS
from viability.methods.series import Floats, Series


class Trend(StrEnum):
    DECLINING = "declining"
    UNCERTAIN = "uncertain"
    GROWING = "growing"
    UNCLASSIFIED = "unclassified"
    NO_RECENT_FISH = "no_recent_fish"


def _trends(p_declining: Floats, interval_width: Floats, settings: Settings) -> list[str]:
    rules = settings.status
    tests = {
        Trend.UNCLASSIFIED: np.isnan(p_declining) | (interval_width > (rules.widest_interval or np.inf)),
        Trend.DECLINING: p_declining >= rules.declining_probability,
        Trend.GROWING: p_declining <= rules.growing_probability,
    }
    return list(np.select(list(tests.values()), list(map(str, tests)), str(Trend.UNCERTAIN)).tolist())


def _headline(estimates: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Each unit's headline estimate, or its fallback's where only that one has a value."""
    status = settings.status
    counted = estimates.filter(
        pl.col("window_name") == settings.headline_window, pl.col("hatchery_effectiveness").is_null()
    )
    first_choice = counted.filter(method=status.method)
    failures = first_choice.filter(pl.col("status") != "ok").select("unit_id", failure="status")
    fallbacks = counted.filter(method=status.fallback_method, status="ok").join(failures, on="unit_id", how="semi")
    chosen = pl.concat([first_choice.join(fallbacks, on="unit_id", how="anti"), fallbacks])
    return chosen.join(failures, on="unit_id", how="left")


def trend_rows(estimates: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Each unit's chosen estimate, with its past trend as ``status`` and why the headline method failed, if it did."""
    rows = _headline(estimates, settings)
    trends = pl.Series(
        _trends(floats(rows["p_declining"]), floats(rows["mu_high"] - rows["mu_low"]), settings), dtype=pl.String
    )
    return rows.with_columns(
        is_too_wide=(pl.col("status") == "ok") & (trends == Trend.UNCLASSIFIED),
        status=pl.when(has_flag(Flag.NO_RECENT_FISH)).then(pl.lit(str(Trend.NO_RECENT_FISH))).otherwise(trends),
    )


def trend_of(counts: Floats, settings: Settings, options: Options) -> tuple[Trend, float]:
    """The trend class and lambda = exp(mu) of some yearly counts, by the headline method or else its fallback."""
    counted = np.flatnonzero(counts >= 0)
    for method in (settings.status.method, settings.status.fallback_method) if len(counted) else ():
        fits = METHODS[method].fit(Series.of(counts[counted[0] : counted[-1] + 1]), options)
        if fits.reason[0] == Reason.OK:
            (trend,) = _trends(fits.p_declining, fits.mu_high - fits.mu_low, settings)
            return Trend(trend), float(np.exp(min(fits.mu[0], 700)))
    return Trend.UNCLASSIFIED, np.nan
