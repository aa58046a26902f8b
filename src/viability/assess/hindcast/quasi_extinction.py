"""The risk of quasi-extinction that a review would have given in an earlier year, beside what then happened."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.evidence.trends.estimates import fit_cases, method_options
from viability.assess.evidence.trends.risk_events import Chances, RiskEvent
from viability.assess.evidence.trends.starts import starts_of
from viability.assess.hindcast.outcomes import Outcomes
from viability.assess.review.population import Population
from viability.assess.review.priors import Priors
from viability.assess.review.risk import risks_of
from viability.assess.review.threshold import has_threshold, is_quasi_extinct
from viability.assess.series.panel import Panel
from viability.assess.series.windows import cut_windows
from viability.methods.quasi_extinction import YEARS_RUNNING

HORIZONS = (10, 25)
_COUNTED_SHARE = 0.8  # of the years that follow, since a gap can hide a run of low ones


def _occurred(then: Population, later: Population | None, horizon: int, threshold: float) -> bool | None:
    """None unless it was counted until the horizon, which must hold whether or not its fish went."""
    origin = then.years[-1]
    if later is None or (later.last_year or 0) < origin + horizon // then.step * then.step:
        return None
    ahead = later.counted[(later.years > origin) & (later.years <= origin + horizon)]
    if (ahead >= 0).mean() < _COUNTED_SHARE:
        return None
    is_low = np.concatenate([then.counted[1 - YEARS_RUNNING :], ahead]) <= threshold
    return bool(np.lib.stride_tricks.sliding_window_view(is_low, YEARS_RUNNING).all(axis=1).any())


def quasi_extinction_cases(
    panel: Panel,
    populations: Sequence[Population],
    outcomes: Outcomes,
    priors: Priors,
    settings: Settings,
    origin: int,
) -> pl.DataFrame:
    """A row for each method, on the cases that both can judge. All but the outcomes are as of the origin."""
    threshold = settings.risk.quasi_extinction_threshold
    followed = [
        (each, events)
        for each in populations
        if each.last_year == origin and has_threshold(each, settings) and not is_quasi_extinct(each, settings)
        if set(events := [_occurred(each, outcomes.whole(each), years, threshold) for years in HORIZONS]) != {None}
    ]
    if not followed:
        return pl.DataFrame()
    chosen = [each for each, _ in followed]
    risks = risks_of(chosen, priors, settings, HORIZONS)
    rows = pl.DataFrame(
        [
            (each.names.population_id, each.unit_id, years, event, risk)
            for (each, events), own_risks in zip(followed, risks.tolist(), strict=True)
            for years, event, risk in zip(HORIZONS, events, own_risks, strict=True)
        ],
        {"id": pl.Int64, "unit_id": pl.Int64, "horizon_years": pl.Int64, "occurred": pl.Boolean, "gompertz": float},
        orient="row",
    )
    panel = panel.part(panel.units.join(rows, on="unit_id", how="semi", maintain_order="left"))
    return (
        rows.join(_dennis_holmes_risks(panel, settings), on=["unit_id", "horizon_years"])
        .fill_nan(None)
        .drop_nulls()
        .with_columns(unit_id="id", claim=pl.lit("quasi_extinction"), threshold=threshold)
        .unpivot(
            ["gompertz", "dennis_holmes"],
            index=["claim", "unit_id", "horizon_years", "threshold", "occurred"],
            variable_name="subset",
            value_name="expected",
        )
    )


def _dennis_holmes_risks(panel: Panel, settings: Settings) -> pl.DataFrame:
    """As the view of risks gives them, for the one window of the settings."""
    windows = cut_windows(panel, settings)
    fitted = fit_cases("dennis_holmes", windows, method_options(settings)).usable(named=True)
    starts, parts = starts_of(panel, windows).take(fitted.cases.window), []
    for years in HORIZONS:
        event = RiskEvent.about(starts, "quasi_extinction", settings.risk.quasi_extinction_threshold, years)
        rows = event.applies
        risks = Chances(event.take(rows), fitted.point.take(rows), fitted.cases.seeds[rows], settings).mean()
        parts.append(fitted.keys[rows].select("unit_id", horizon_years=pl.lit(years, pl.Int64), dennis_holmes=risks))
    return pl.concat(parts)
