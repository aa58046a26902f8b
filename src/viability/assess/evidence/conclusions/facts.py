"""The figures that a stock's concerns, cautions and status row rest on."""

from typing import TypedDict, cast

import polars as pl

from viability._settings import Settings
from viability.assess.evidence.conclusions.standing import standing_columns
from viability.assess.evidence.conclusions.trend import Trend, trend_rows
from viability.assess.evidence.trends.change import change_columns
from viability.assess.evidence.trends.evidence import Evidence
from viability.assess.series.panel import Panel
from viability.assess.series.windows import has_vanished

_GROWTH = ("lambda_median", "lambda_low", "lambda_high", "p_declining")
_RISK = ("decline_risk", "decline_risk_low", "decline_risk_high")
_HATCHERY_RANGE = {"lambda_hatchery_20": 0.2, "lambda_hatchery_80": 0.8}


class Facts(TypedDict):
    """The columns that concerns and cautions read. The years of a window or of a change are None where it has none."""

    unit_id: int
    count_type: str | None
    is_salmon: bool
    generation_years: float
    status: str
    failure: str | None
    """Why the headline method did not apply."""
    is_too_wide: bool
    method: str | None
    flags: str
    start_year: int
    end_year: int
    n_years: int
    last_year: int
    last_count: float | None
    lambda_median: float | None
    lambda_unfished: float | None
    lambda_hatchery_80: float | None
    recent_start_year: int
    recent_abundance: float
    recent_wild_abundance: float | None
    baseline_start_year: int | None
    baseline_end_year: int | None
    share_of_baseline: float | None
    wild_share_of_baseline: float | None
    share_of_target: float | None
    change_start_year: int
    change: float | None
    change_low: float
    change_high: float
    wild_change: float | None
    wild_change_high: float


def each_stock(facts: pl.DataFrame) -> list[Facts]:
    return cast(list[Facts], facts.select(list(Facts.__annotations__)).to_dicts())


def fact_rows(
    panel: Panel, estimates: pl.DataFrame, risks: pl.DataFrame, evidence: Evidence, settings: Settings
) -> pl.DataFrame:
    """A row for each unit of the panel. A stock without a trend has no growth rate or risk."""
    threshold, horizon = settings.risk.decline_thresholds[0], settings.risk.headline_horizon
    in_window = pl.col("window_name") == settings.headline_window
    as_counted = pl.col("hatchery_effectiveness").is_null()
    decline = risks.filter(
        in_window, as_counted, metric="decline_within", threshold=threshold, horizon_years=horizon
    ).select(
        "unit_id",
        "method",
        decline_risk="probability",
        decline_risk_low="probability_low",
        decline_risk_high="probability_high",
    )
    rows = (
        panel.units.select("unit_id", "last_year", "last_count", "is_stale", "same_fish_as")
        .with_columns(has_vanished=pl.Series(list(map(has_vanished, panel.series.split(panel.series.counts)))))
        .join(trend_rows(estimates, settings), on="unit_id", how="left", maintain_order="left")
        .join(decline, on=["unit_id", "method"], how="left", maintain_order="left")
    )
    for column, effectiveness in _HATCHERY_RANGE.items():
        corrected = estimates.filter(in_window, hatchery_effectiveness=effectiveness)
        growth = corrected.select("unit_id", "method", pl.col("lambda_median").alias(column))
        rows = rows.join(growth, on=["unit_id", "method"], how="left", maintain_order="left")
    pooled = (
        estimates.filter(in_window, as_counted, method="pooled")
        .join(decline, on=["unit_id", "method"], how="left")
        .select("unit_id", pl.col(*_GROWTH, *_RISK).name.prefix("pooled_"))
    )
    rows = rows.join(pooled, on="unit_id", how="left", maintain_order="left")
    no_fish = pl.col("has_vanished") | (pl.col("status") == Trend.NO_RECENT_FISH)
    classified = (pl.col("status") != Trend.UNCLASSIFIED) & ~no_fish
    return rows.select(
        "unit_id",
        pl.when(no_fish).then(pl.lit(str(Trend.NO_RECENT_FISH))).otherwise("status").alias("status"),
        pl.when(classified).then("method").alias("method"),
        (classified & pl.col("failure").is_not_null()).alias("is_fallback"),
        *("failure", "is_too_wide", "window_name", "start_year", "end_year", "n_years"),
        pl.when(classified).then(pl.col(*_GROWTH, "lambda_unfished", *_HATCHERY_RANGE, *_RISK, *pooled.columns[1:])),
        pl.lit(threshold).alias("decline_threshold"),
        pl.lit(horizon, pl.Int32).alias("decline_horizon_years"),
        *("last_year", "last_count", "is_stale", "flags", "same_fish_as"),
        *panel.units.select("count_type", "is_salmon", "generation_years"),
        *standing_columns(panel).drop("unit_id"),
        *change_columns(panel, evidence.changes(None), evidence.changes(0.0)).drop("unit_id"),
    )
