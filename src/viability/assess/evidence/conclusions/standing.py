"""Where each stock stands: its last generation, against its baseline and its target."""

import math

import numpy as np
import polars as pl

from viability.assess.series.baseline import baseline_places
from viability.assess.series.panel import Panel
from viability.methods.series import Floats, Ints

_COLUMNS = {
    "recent_start_year": pl.Int32,
    "recent_abundance": pl.Float64,
    "recent_wild_abundance": pl.Float64,
    "baseline_start_year": pl.Int32,
    "baseline_end_year": pl.Int32,
    "baseline_abundance": pl.Float64,
    "baseline_wild": pl.Float64,
}


def _wild_mean(counts: Floats, shares: Floats, places: Ints, margin: int) -> float:
    """Mean of count times wild share at ``places``. Shares are interpolated within ``margin`` years, or else NaN."""
    near = np.arange(max(places[0] - margin, 0), min(places[-1] + margin + 1, len(counts)))
    known = near[shares[near] >= 0]
    # A lone zero is more likely a blank than a year without wild fish.
    if len(known) == 0 or (len(known) == 1 and shares[known[0]] == 0):
        return math.nan if counts[places].any() else 0.0
    return float((counts[places] * np.interp(places, known, shares[known])).mean())


def _standing(counts: Floats, shares: Floats, years: Ints, generation: int, named: str | None) -> dict[str, float]:
    counted = np.flatnonzero(counts >= 0)
    if len(counted) == 0:
        return {}
    recent, baseline = counted[-generation:], baseline_places(counted, years, generation, named)
    row = {
        "recent_start_year": int(years[recent[0]]),
        "recent_abundance": float(counts[recent].mean()),
        "recent_wild_abundance": _wild_mean(counts, shares, recent, generation),
    }
    if len(baseline):
        row |= {
            "baseline_start_year": int(years[baseline[0]]),
            "baseline_end_year": int(years[baseline[-1]]),
            "baseline_abundance": float(counts[baseline].mean()),
            "baseline_wild": _wild_mean(counts, shares, baseline, 0),
        }
    return row


def standing_columns(panel: Panel) -> pl.DataFrame:
    series, units = panel.series, panel.units
    yearly = (series.split(values) for values in (series.counts, panel.shares_for(0), panel.years))  # type: ignore[arg-type]
    rows = [_standing(*facts) for facts in zip(*yearly, panel.generation_sizes, units["baseline"], strict=True)]  # type: ignore[call-arg,unused-ignore]

    def share(part: pl.Expr, whole: pl.Expr | pl.Series) -> pl.Expr:
        return pl.when((part / whole).is_finite()).then(part / whole)

    total, wild = pl.col("recent_abundance"), pl.col("recent_wild_abundance")
    is_total = units["count_type"].ne_missing("index")
    return (
        pl.DataFrame([{name: row.get(name) for name in _COLUMNS} for row in rows], schema=_COLUMNS)
        .fill_nan(None)
        .with_columns(
            units["unit_id"],
            share_of_baseline=share(total, pl.col("baseline_abundance")),
            wild_share_of_baseline=share(wild, pl.col("baseline_wild")),
            share_of_target=pl.when(is_total).then(share(pl.coalesce(wild, total), units["recovery_target"])),
        )
        .drop("baseline_wild")
    )
