"""One row per stock: what a manager reads first."""

import numpy as np
import polars as pl

from viability._settings import Settings
from viability._settings.model import StatusSettings
from viability._vocabulary import REASONS
from viability.assess.panel import Panel
from viability.assess.windows import RECENT_COUNTS, has_vanished
from viability.methods.series import Floats

_GROWTH = ("lambda_median", "lambda_low", "lambda_high", "p_declining")
_RISK = ("decline_risk", "decline_risk_low", "decline_risk_high")
_HATCHERY_RANGE = {"lambda_hatchery_20": 0.2, "lambda_hatchery_80": 0.8}
_SUDDEN_FALL = 0.02


def concern_in(counts: Floats, is_index: bool, settings: StatusSettings) -> str | None:
    """Why a stock's latest counts are alarming, whatever its growth rate."""
    counts = counts[~np.isnan(counts)]
    if len(counts) == 0:
        return None
    latest = counts[-RECENT_COUNTS:]
    subject = "the only count is" if len(latest) == 1 else f"the last {len(latest)} counts"
    if not latest.any():
        return f"{subject} zero" if len(latest) == 1 else f"{subject} are zero"
    reasons = []
    if not is_index and latest.mean() <= settings.near_zero_count:
        reasons.append(f"{subject}{'' if len(latest) == 1 else ' average'} {latest.mean():.3g}")
    n_latest = min(RECENT_COUNTS, len(counts) // 2)
    if n_latest and (earlier := counts[:-n_latest].mean()) > 0:
        share = counts[-n_latest:].mean() / earlier
        if share <= settings.far_below_share:
            reasons.append(f"recent counts are {_percent(share)} of the earlier average")
        elif 0 < counts[-1] <= _SUDDEN_FALL * np.median(counts[:-1]):
            reasons.append(f"the last count is {_percent(counts[-1] / np.median(counts[:-1]))} of the earlier median")
    if counts[-1] == 0:
        reasons.append("the last count is zero")
    return "; ".join(reasons) or None


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"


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


def status_rows(panel: Panel, estimates: pl.DataFrame, risks: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    rules, series = settings.status, panel.series
    histories = series.split(series.counts)
    concerns = [
        concern_in(counts, count_type == "index", rules)
        for counts, count_type in zip(histories, panel.units["count_type"], strict=True)
    ]
    threshold, horizon = settings.risk.decline_thresholds[0], settings.risk.headline_horizon
    decline = risks.filter(
        pl.col("hatchery_effectiveness").is_null(),
        window_name=settings.headline_window,
        metric="decline_within",
        threshold=threshold,
        horizon_years=horizon,
    ).select(
        "unit_id",
        "method",
        decline_risk="probability",
        decline_risk_low="probability_low",
        decline_risk_high="probability_high",
    )
    rows = (
        panel.units.select("unit_id", "last_year", "last_count", "is_stale")
        .with_columns(
            concern_reason=pl.Series(concerns, dtype=pl.String),
            has_vanished=pl.Series(list(map(has_vanished, histories))),
        )
        .join(_headline(estimates, settings), on="unit_id", how="left", maintain_order="left")
        .join(decline, on=["unit_id", "method"], how="left", maintain_order="left")
    )
    for column, effectiveness in _HATCHERY_RANGE.items():
        corrected = estimates.filter(window_name=settings.headline_window, hatchery_effectiveness=effectiveness)
        growth = corrected.select("unit_id", "method", pl.col("lambda_median").alias(column))
        rows = rows.join(growth, on=["unit_id", "method"], how="left", maintain_order="left")
    pooled = (
        estimates.filter(
            pl.col("hatchery_effectiveness").is_null(), window_name=settings.headline_window, method="pooled"
        )
        .join(decline, on=["unit_id", "method"], how="left")
        .select("unit_id", pl.col(*_GROWTH, *_RISK).name.prefix("pooled_"))
    )
    rows = rows.join(pooled, on="unit_id", how="left", maintain_order="left")
    no_fish = pl.col("has_vanished") | pl.col("flags").str.contains("no_recent_fish")
    classified = (pl.col("status") == "ok") & ~no_fish
    failure = pl.col("failure").replace_strict(REASONS, default=None, return_dtype=pl.String)
    return rows.select(
        "unit_id",
        pl.when(no_fish)
        .then(pl.lit("no_recent_fish"))
        .when(~classified)
        .then(pl.lit("unclassified"))
        .when(pl.col("p_declining") >= rules.declining_probability)
        .then(pl.lit("declining"))
        .when(pl.col("p_declining") <= rules.growing_probability)
        .then(pl.lit("growing"))
        .otherwise(pl.lit("uncertain"))
        .alias("status"),
        pl.when(no_fish)
        .then(pl.lit(f"the last {RECENT_COUNTS} counts are zero"))
        .when(classified)
        .then(f"{rules.method} does not apply: " + failure)
        .otherwise(failure)
        .alias("reason"),
        pl.when(classified).then("method").alias("method"),
        (classified & pl.col("failure").is_not_null()).alias("is_fallback"),
        "window_name",
        "start_year",
        "end_year",
        "n_years",
        pl.when(classified).then(pl.col(*_GROWTH, *_HATCHERY_RANGE, *_RISK, *pooled.columns[1:])),
        pl.lit(threshold).alias("decline_threshold"),
        pl.lit(horizon, pl.Int32).alias("decline_horizon_years"),
        "last_year",
        "last_count",
        "is_stale",
        (no_fish | pl.col("concern_reason").is_not_null()).alias("is_concern"),
        pl.coalesce("concern_reason", pl.when(no_fish).then(pl.lit("the window ends in zero counts"))),
        "flags",
    )
