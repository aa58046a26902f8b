"""Data support, decision tables and the integrated risk: what builds on the Dennis-Holmes fits."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._settings import Settings
from viability._settings.values import period_years
from viability.assess.columns import flag_text, numbers
from viability.assess.evidence.trends.estimates import Fitted
from viability.assess.evidence.trends.risk_events import Chances, RiskEvent, standard_events
from viability.assess.evidence.trends.risks import chance_rows
from viability.assess.evidence.trends.starts import Starts
from viability.assess.series.panel import Panel
from viability.methods import integrated_risk
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Options
from viability.methods.flag_sets import flags_where
from viability.methods.series import Floats, Ints
from viability.methods.support import Prior, data_support

BANDS = ("p_below_090", "p_090_to_095", "p_095_to_100", "p_above_100")
_HIGH_RISK = 0.25


def chance_sufficient(bands: Floats, chances: tuple[float, ...]) -> Floats:
    """An action's overall chance of being enough.

    >>> bands = np.array([[0.15, 0.3, 0.5, 0.05]])
    >>> actions = (0.3, 0.5, 0.8, 1), (0.1, 0.3, 0.6, 1), (0, 0.2, 0.5, 0.8)
    >>> [chance_sufficient(bands, action).round(3).item() for action in actions]
    [0.645, 0.455, 0.35]
    """
    return np.asarray(np.minimum((bands * chances).sum(axis=1), 1))


def _time_bands(years: tuple[int, ...], starts: Starts, draws: Draws, seeds: Ints, settings: Settings) -> Floats:
    """The chances that the headline decline first comes by each of these years in turn, and later or never."""
    events = (RiskEvent.about(starts, "decline_within", settings.risk.decline_thresholds[0], each) for each in years)
    within = np.column_stack([Chances(event, draws, seeds, settings).mean() for event in events])
    return np.asarray(np.diff(within, prepend=0, append=1).clip(0))


def support_rows(
    fitted: Fitted, starts: Starts, settings: Settings, options: Options
) -> Iterator[tuple[str, pl.DataFrame]]:
    cases, starts = fitted.cases, starts.take(fitted.cases.window)
    for chosen_prior in settings.support.priors:
        ranges = chosen_prior.mu, chosen_prior.sigma2_process, chosen_prior.sigma2_nonprocess
        prior = Prior(*ranges, is_lognormal=chosen_prior.process_shape == "lognormal")
        support = data_support(cases.series, fitted.fits, options, prior, Strata(cases.seeds, settings.risk.draws))
        keys = fitted.keys.with_columns(prior=pl.lit(chosen_prior.name))
        flags = fitted.fits.flags | flags_where({Flag.PRIOR_BOUND: support.is_piled})
        by_band = numbers(**dict(zip(BANDS, support.bands.T, strict=True)))
        yield "data_support", keys.with_columns(*by_band, flag_text(flags))
        for action in settings.support.actions:
            bands = support.bands
            if action.decline_years:
                bands = _time_bands(action.decline_years, starts, support.draws, cases.seeds, settings)
            chance = numbers(probability=chance_sufficient(bands, action.chance_sufficient))
            yield "decisions", keys.with_columns(pl.lit(action.name).alias("action"), *chance, flag_text(flags))
        answered = []
        for asked in standard_events(starts, settings, named=True):
            chosen = asked.applies
            event = asked.take(chosen)
            answers = Chances(event, support.draws.take(chosen), cases.seeds[chosen], settings)
            low, high = answers.interval()
            summary = {
                "probability": answers.mean(),
                "probability_low": low,
                "probability_median": np.clip(answers.quantile(0.5), low, high),
                "probability_high": high,
                "p_risk_above_25": answers.share_above(_HIGH_RISK),
            }
            answered.append((chosen, event, flags[chosen] | event.flags, summary))
        yield "risk_support", chance_rows(keys, answered)


def integrated_rows(fitted: Fitted, panel: Panel, options: Options) -> pl.DataFrame:
    """P(declining) times P(below baseline), after Hyun in NOAA's 2003 workshop report, for uncorrected counts."""
    cases, fits, whole = fitted.cases, fitted.fits, panel.series
    baselines = panel.units["baseline"].gather(cases.unit)
    chosen = np.flatnonzero((baselines.is_not_null() & cases.keys["hatchery_effectiveness"].is_null()).to_numpy())
    declining, below = np.full((2, len(chosen)), np.nan)
    statuses = []
    for row, i in enumerate(chosen.tolist()):
        first, last = period_years(baselines[i]) or (0, 0)
        of_stock = slice(whole.offsets[cases.unit[i]], whole.offsets[cases.unit[i] + 1])
        baseline = whole.counts[of_stock][(panel.years[of_stock] >= first) & (panel.years[of_stock] <= last)]
        if first <= cases.keys["end_year"][i] and last >= cases.keys["start_year"][i]:
            statuses.append("baseline_overlaps_window")
        elif (baseline > 0).sum() < integrated_risk.FEWEST_BASELINE_COUNTS:
            statuses.append("too_few_baseline_counts")
        else:
            statuses.append("ok")
            n_years, length = cases.series.lengths[i], options.running_sum_years
            declining[row] = integrated_risk.p_declining(fits.mu[i], fits.sigma2_process[i], n_years, length)
            below[row] = integrated_risk.p_below_baseline(
                cases.series.counts[cases.series.offsets[i + 1] - 1], baseline
            )
    return fitted.keys[chosen].with_columns(
        baselines.gather(chosen),
        *numbers(p_declining=declining, p_below_baseline=below, probability=declining * below),
        pl.Series("status", statuses, pl.String),
        flag_text(fits.flags[chosen]),
    )
