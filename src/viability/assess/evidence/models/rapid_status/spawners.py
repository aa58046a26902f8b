"""One stock's two series of wild spawners, for abundance and for trends."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._settings.wsp import WspSettings, WspUnit
from viability.assess.series.panel import Panel, floats
from viability.methods.rapid_status import FEWEST_POSITIVE
from viability.methods.series import Floats, Ints

_IS_KNOWN = pl.coalesce("abundance", "trend").is_not_null()


@dataclass(frozen=True)
class Spawners:
    years: Ints
    step: int
    """Years between runs: 2 for one line of pink salmon."""
    generation_years: int
    for_abundance: Floats
    for_trend: Floats
    cv: Floats
    notes: list[str]
    is_own_index: bool
    """An index, and not one of DFO's units."""

    def runs_in(self, years: int) -> int:
        return -(-years // self.step)


def spawners_of(panel: Panel, entry: WspUnit, wanted: WspSettings, last_year: int) -> Spawners:
    """The wild spawners of the panel's one stock. For a DFO unit, totals never stand in for a missing wild series."""
    counts, notes = panel.counts, []
    series = [pl.col("wild_for_abundance"), pl.col("wild_for_trend")]
    if not (entry.id and counts["has_wild_series"].any()) and not counts.select(pl.coalesce(series).count()).item():
        share = pl.when(pl.col("is_wild_only")).then(1.0).otherwise("frac_wild")
        counted = counts.filter(pl.col("count") > 0)
        n_unknown = counted.select(share.null_count()).item()
        if n_unknown == counted.height:
            share = pl.lit(1.0)
            notes.append("No wild share is known, so all spawners are taken as wild.")
        elif n_unknown:
            notes.append(f"Years with a count but no wild share are left out: {n_unknown}.")
        series = [pl.when(pl.col("count") == 0).then(0.0).otherwise(pl.col("count") * share)] * 2
    counts = counts.select("year", "count_cv", abundance=series[0], trend=series[1])

    generation = entry.generation_years or panel.generation_sizes[0]
    if not entry.id:  # DFO's units end together, but one newer count must not leave a whole region data deficient
        last_year = counts.select(pl.coalesce(pl.col("year").filter(_IS_KNOWN).max(), pl.max("year"))).item()
    years = np.arange(min(wanted.first_year, *counts["year"]), last_year + 1, dtype=np.int64)
    lines = (counts.filter(_IS_KNOWN)["year"] % 2).unique()
    step = 2 if generation <= 2 and len(lines) == 1 else 1
    if step == 2:
        years = years[years % 2 == lines[0]]
    yearly = pl.DataFrame({"year": years}).join(
        counts.cast({"year": pl.Int64}), on="year", how="left", maintain_order="left"
    )
    values = {name: floats(yearly[name]) for name in ("abundance", "trend")}
    if too_few := [name for name, each in values.items() if (each > 0).sum() < FEWEST_POSITIVE]:
        values |= {name: np.full(len(years), np.nan) for name in too_few}
        notes.append(f"Fewer than {FEWEST_POSITIVE} years have wild spawners for {' or '.join(too_few)}.")
    cv = floats(yearly["count_cv"].fill_null(wanted.count_cv))
    return Spawners(
        years, step, generation, values["abundance"], values["trend"], cv, notes, panel.is_index[0] and not entry.id
    )
