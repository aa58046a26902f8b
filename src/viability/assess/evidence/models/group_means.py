"""Means over each group's stocks, taken as the stocks' results stream past."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._settings import Settings
from viability.assess.columns import Tables, growth_rate, has_flag, numbers
from viability.assess.series.groups import describe_groups, group_years, groups_in
from viability.assess.series.membership import Overlaps
from viability.assess.series.panel import Panel, floats
from viability.methods.group_means import group_means, mean_correlation
from viability.methods.series import Floats

_KEYS = ["window_name", "method", "hatchery_effectiveness"]
_RISK_KEYS = [*_KEYS, "metric", "threshold", "horizon_years"]


def with_group_means(
    chunks: Iterable[tuple[pl.DataFrame, Tables]], panel: Panel, settings: Settings
) -> Iterator[Tables]:
    """Each chunk of results, and an ESU's group means once its last stock has passed. Stocks come in ESU order."""
    held: list[Tables] = []
    n_done = n_averaged = 0
    esus = panel.units["esu"]
    for units, chunk in chunks:
        yield chunk
        n_done += units.height
        if not esus[n_done - 1]:
            n_averaged = n_done
            continue
        named = pl.col("window_name") != "moving"
        held.append({name: chunk[name].filter(named) for name in ("estimates", "risks")})
        finished = panel.units[n_averaged:n_done]
        if n_done < len(esus):
            finished = finished.filter(pl.col("esu") != esus[n_done])
        if finished.height:
            results = {name: pl.concat(part[name] for part in held) for name in held[0]}
            if (finished["esu"] != "").any():
                yield _means(panel.part(finished), results, settings)
            is_waiting = ~pl.col("unit_id").is_in(finished["unit_id"].implode())
            held = [{name: rows.filter(is_waiting) for name, rows in results.items()}]
            n_averaged += finished.height


def _memberships(panel: Panel, settings: Settings) -> pl.DataFrame:
    """Each group's distinct stocks in each window, and the mean pairwise correlation of their yearly log changes."""
    groups, overlaps, frames = groups_in(panel), Overlaps(panel, settings), []
    for group, recent_end in zip(groups, describe_groups(panel, groups)["recent_end"], strict=True):
        for window in settings.windows.named:
            counts = panel.table(
                panel.series.counts, group.stocks, group_years(panel, group, recent_end, window, settings)
            )
            is_kept = ~np.isin(group.stocks, list(overlaps.for_tally(group.stocks, counts).left_out))
            frames.append(
                panel.units[group.stocks[is_kept]].select(
                    "unit_id",
                    group_id=pl.lit(group.unit_id, pl.Int64),
                    window_name=pl.lit(window),
                    correlation=pl.lit(mean_correlation(counts[is_kept])),
                )
            )
    return pl.concat(frames)


def _averaged(
    members: pl.DataFrame, rows: pl.DataFrame, keys: list[str], value: str, confidence: float
) -> tuple[pl.DataFrame, Floats, Floats, Floats]:
    rows = members.join(rows, on=["unit_id", "window_name"], maintain_order="left_right").with_row_index()
    keys = ["group_id", *keys]
    first, group = np.unique(rows.select(pl.col("index").min().over(keys)).to_series().to_numpy(), return_inverse=True)
    values, low, high = (floats(rows[value + end]) for end in ("", "_low", "_high"))
    means = group_means(group, values, low, high, floats(rows["correlation"])[first], confidence)
    heads = rows[first].select(*keys, "n_no_recent_fish").rename({"group_id": "unit_id"})
    return heads.with_columns(n_stocks=pl.Series(np.bincount(group), dtype=pl.Int32)), *means


def _means(panel: Panel, results: Tables, settings: Settings) -> Tables:
    # An earlier growth rate says nothing about a stock that has gone, so those are counted apart.
    gone = results["estimates"].group_by("unit_id", "window_name").agg(is_gone=has_flag(Flag.NO_RECENT_FISH).any())
    members = (
        _memberships(panel, settings)
        .join(gone, on=["unit_id", "window_name"], maintain_order="left")
        .with_columns(n_no_recent_fish=pl.col("is_gone").sum().over("group_id", "window_name").cast(pl.Int32))
        .filter(~pl.col("is_gone"))
    )
    heads, mu, low, high = _averaged(
        members, results["estimates"].filter(status="ok"), _KEYS, "mu", settings.confidence
    )
    growth = {"lambda_median": growth_rate(mu), "lambda_low": growth_rate(low), "lambda_high": growth_rate(high)}
    group_estimates = heads.with_columns(numbers(mu=mu, mu_low=low, mu_high=high, **growth))

    # Each stock has its own recovery target, so those risks are averaged across thresholds.
    risks = results["risks"].with_columns(pl.when(pl.col("metric") != "recovery").then("threshold"))
    heads, risk, low, high = _averaged(members, risks, _RISK_KEYS, "probability", settings.confidence)
    low, high, size = np.maximum(low, 0), np.minimum(high, 1), floats(heads["n_stocks"])
    expected = {"expected_stocks": risk * size, "expected_stocks_low": low * size, "expected_stocks_high": high * size}
    group_risks = heads.with_columns(numbers(probability=risk, probability_low=low, probability_high=high, **expected))
    return {"group_estimates": group_estimates, "group_risks": group_risks}
