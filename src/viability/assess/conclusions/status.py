"""One row per stock: what a manager reads first."""

import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import REASONS
from viability._settings import Settings
from viability.assess.columns import has_flag
from viability.assess.conclusions.concerns import concern_in
from viability.assess.conclusions.standing import standing_columns
from viability.assess.models.rapid_status.latest import red_concerns
from viability.assess.series.panel import Panel
from viability.assess.series.windows import RECENT_COUNTS, has_vanished
from viability.assess.trends.change import change_columns
from viability.assess.trends.evidence import Evidence

_GROWTH = ("lambda_median", "lambda_low", "lambda_high", "p_declining")
_RISK = ("decline_risk", "decline_risk_low", "decline_risk_high")
_HATCHERY_RANGE = {"lambda_hatchery_20": 0.2, "lambda_hatchery_80": 0.8}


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


def _is_too_wide(settings: Settings) -> pl.Expr:
    return (pl.col("mu_high") - pl.col("mu_low") > (settings.status.widest_interval or float("inf"))).fill_null(False)


def trend_rows(estimates: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Each unit's chosen estimate, with its past trend as ``status`` and why the headline method failed, if it did."""
    rules, chance = settings.status, pl.col("p_declining")
    return _headline(estimates, settings).with_columns(
        status=pl.when(has_flag(Flag.NO_RECENT_FISH))
        .then(pl.lit("no_recent_fish"))
        .when((pl.col("status") != "ok") | _is_too_wide(settings))
        .then(pl.lit("unclassified"))
        .when(chance >= rules.declining_probability)
        .then(pl.lit("declining"))
        .when(chance <= rules.growing_probability)
        .then(pl.lit("growing"))
        .otherwise(pl.lit("uncertain"))
    )


def status_rows(
    panel: Panel, estimates: pl.DataFrame, risks: pl.DataFrame, evidence: Evidence, settings: Settings
) -> pl.DataFrame:
    rules, series = settings.status, panel.series
    histories = series.split(series.counts)
    changes = change_columns(panel, evidence.changes(None), evidence.changes(0.0))
    answers = pl.concat([standing_columns(panel).drop("unit_id"), changes.drop("unit_id")], how="horizontal")
    facts = answers.with_columns(panel.units.select("count_type", "is_salmon")).iter_rows(named=True)
    concerns = [concern_in(counts, row, rules) for counts, row in zip(histories, facts, strict=True)]
    red = red_concerns(panel, settings)
    concerns = [
        "; ".join(filter(None, [own, red.get(unit_id)])) or None
        for own, unit_id in zip(concerns, panel.unit_ids, strict=True)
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
        panel.units.select("unit_id", "last_year", "last_count", "is_stale", "same_fish_as")
        .with_columns(
            *answers,
            concern_reason=pl.Series(concerns, dtype=pl.String),
            has_vanished=pl.Series(list(map(has_vanished, histories))),
        )
        .join(trend_rows(estimates, settings), on="unit_id", how="left", maintain_order="left")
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
    no_fish = pl.col("has_vanished") | (pl.col("status") == "no_recent_fish")
    classified = (pl.col("status") != "unclassified") & ~no_fish
    failure = pl.col("failure").replace_strict(REASONS, default=None, return_dtype=pl.String)
    return rows.select(
        "unit_id",
        pl.when(no_fish).then(pl.lit("no_recent_fish")).otherwise("status").alias("status"),
        pl.when(no_fish)
        .then(pl.lit(f"the last {RECENT_COUNTS} counts are zero"))
        .when(_is_too_wide(settings))
        .then(pl.lit(f"its interval on mu is wider than {rules.widest_interval}, the most that the settings allow"))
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
        pl.when(classified).then(pl.col(*_GROWTH, "lambda_unfished", *_HATCHERY_RANGE, *_RISK, *pooled.columns[1:])),
        pl.lit(threshold).alias("decline_threshold"),
        pl.lit(horizon, pl.Int32).alias("decline_horizon_years"),
        "last_year",
        "last_count",
        "is_stale",
        (no_fish | pl.col("concern_reason").is_not_null()).alias("is_concern"),
        pl.coalesce("concern_reason", pl.when(no_fish).then(pl.lit("the window ends in zero counts"))),
        "flags",
        "same_fish_as",
        *answers.columns,
    )
