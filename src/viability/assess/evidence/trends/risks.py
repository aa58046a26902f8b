"""The risks that follow from each fit."""

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._settings import Settings
from viability.assess.columns import flag_text, numbers
from viability.assess.evidence.trends.estimates import Fitted
from viability.assess.evidence.trends.risk_events import Chances, RiskEvent, standard_events
from viability.assess.evidence.trends.starts import Starts
from viability.methods import dennis, outlook, wz
from viability.methods.draws import Draws
from viability.methods.flag_sets import FlagSets, flags_where
from viability.methods.registry import METHODS
from viability.methods.series import Floats, Ints

EventValues = tuple[Ints, RiskEvent, FlagSets, dict[str, Floats]]


def horizon_column(horizons: Ints) -> pl.Series:
    """The column horizon_years, NULL where the horizon is 0."""
    return pl.Series("horizon_years", np.where(horizons > 0, horizons, np.nan), nan_to_null=True).cast(pl.Int32)


def chance_rows(keys: pl.DataFrame, answered: list[EventValues]) -> pl.DataFrame:
    """One frame from, for each event, the rows of ``keys`` that it applies to, their flags and their values."""
    rows, events, flags, values = zip(*answered, strict=True)
    metrics = pl.Series("metric", [event.metric for event in events])
    horizons = np.concatenate([event.horizon for event in events])
    return keys[np.concatenate(rows)].with_columns(
        metrics.gather(np.repeat(np.arange(len(rows)), list(map(len, rows)))),
        *numbers(threshold=np.concatenate([event.threshold for event in events])),
        horizon_column(horizons),
        *numbers(**{name: np.concatenate([each[name] for each in values]) for name in values[0]}),
        flag_text(np.concatenate(flags)),
    )


def risk_rows(fitted: Fitted, starts: Starts, central: Draws, draws: Draws | None, settings: Settings) -> pl.DataFrame:
    """Each risk's mean over ``central`` and interval over ``draws``. Without ``draws``, only declines, with no
    interval.
    """
    events = standard_events(starts.take(fitted.cases.window), settings, named=draws is not None)
    return chance_rows(fitted.keys, [_event_values(event, fitted, central, draws, settings) for event in events])


def _wz_risks(fitted: Fitted, chosen: Ints, event: RiskEvent, settings: Settings) -> Floats:
    """The risk and its w-z limits. NaN under a hatchery correction, whose own error would make the limits inexact."""
    results = np.full((3, len(chosen)), np.nan)
    if fitted.method in METHODS and (variance_of := METHODS[fitted.method].wz_variance):
        counted = np.flatnonzero(fitted.cases.keys["hatchery_effectiveness"].is_null().to_numpy()[chosen])
        fits, asked = fitted.fits.take(chosen[counted]), event.take(counted)
        series = fitted.cases.series.with_zeros_as(settings.estimators.replace_zeros)
        walk = fits.mu, variance_of(fits), fits.mu_df, dennis.years_spanned(series)[chosen[counted]]
        horizon = asked.horizon.astype(np.float64)
        results[:, counted] = wz.risk_with_interval(*walk, asked.distance, horizon, settings.confidence)
    return results


def _event_values(
    asked: RiskEvent, fitted: Fitted, central: Draws, draws: Draws | None, settings: Settings
) -> EventValues:
    chosen, fits = asked.applies, fitted.fits
    event, seeds = asked.take(chosen), fitted.cases.seeds[chosen]
    chances = Chances(event, central.take(chosen), seeds, settings)
    probability = chances.mean()
    flags = fits.flags[chosen] | event.flags
    low = high = years = rise = unknown = np.full(len(chosen), np.nan)
    by_wz: Floats = np.full((3, len(chosen)), np.nan)
    if draws is not None:
        low, high = (chances if draws is central else Chances(event, draws.take(chosen), seeds, settings)).interval()
        is_outside = (probability < low - 0.005) | (probability > high + 0.005)
        flags |= flags_where({Flag.INTERVAL_STRETCHED: is_outside})
        low, high = np.minimum(low, probability), np.maximum(high, probability)
        if event.metric.endswith("_within"):
            walk = fits.mu[chosen], fits.sigma2_process[chosen], event.distance
            years = outlook.median_years(*walk)
            rise = outlook.rise_needed(*walk, event.horizon, settings.risk.acceptable_risk)
            by_wz = _wz_risks(fitted, chosen, event, settings)
    values = {
        "probability": probability,
        "probability_low": low,
        "probability_high": high,
        "start_count": unknown if event.metric.startswith("decline") else event.start,
        "median_years": years,
        "lambda_rise_needed": rise,
        **dict(zip(("wz_probability", "wz_low", "wz_high"), by_wz, strict=True)),
    }
    return chosen, event, flags, values
