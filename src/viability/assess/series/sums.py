"""A group's summed counts, and the members that they cover."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability.assess.series.groups import Group
from viability.assess.series.membership import DOMINANT, ENOUGH, Overlaps, outgrown_by
from viability.assess.series.panel import Panel, floats
from viability.assess.series.windows import RECENT_COUNTS
from viability.methods.series import Floats, Ints
from viability.methods.smoother import gaps_filled

_LONGEST_HORIZON = 1000


@dataclass(frozen=True)
class Sum:
    counts: pl.DataFrame
    members: pl.DataFrame
    flags: int
    target: float | None
    outgrown_in: int | None
    """Years until one member, on its own trend, is most of the sum."""


def _drift(counts: Floats) -> float:
    """The least-squares slope of the log positive counts on year, or 0 with fewer than two."""
    seen = np.flatnonzero(counts > 0)
    years = seen - seen.mean() if len(seen) > 1 else None
    return 0.0 if years is None else float((years * np.log(counts[seen])).sum() / (years**2).sum())


def _dominance(each: Floats, n_stocks: int) -> tuple[bool, int | None]:
    """Whether one member is most of the sum, lately or over the window, and when another would become so."""
    if not each.size:
        return False, None
    latest = each[:, -RECENT_COUNTS:].mean(axis=1)
    dominates = n_stocks > 1 and any(sizes.max() > DOMINANT * sizes.sum() for sizes in (latest, each.sum(axis=1)))
    outgrown = outgrown_by(latest, np.array(list(map(_drift, each))), np.arange(_LONGEST_HORIZON + 1))
    return dominates, int(outgrown.argmax()) if outgrown.any() else None


def sum_of(panel: Panel, group: Group, years: Ints, overlaps: Overlaps) -> Sum:
    stocks, counts = panel.units[group.stocks], panel.table(panel.series.counts, group.stocks, years)
    rows = group.stocks.tolist()
    candidates = np.flatnonzero((counts >= 0).sum(axis=1) >= max(ENOUGH * len(years), 1)).tolist()
    errors = panel.errors_table(group.stocks, years)
    filled = {i: complete for i in candidates if (complete := gaps_filled(counts[i], errors[i])) is not None}
    unfit = {row: "it has too few positive counts to fill its gaps" for i, row in enumerate(rows) if i not in filled}
    choice = overlaps.for_sum(group.stocks, counts, unfit)
    summed = [i for i, row in enumerate(rows) if row not in choice.left_out]

    each = np.array([filled[i] for i in summed]).reshape(len(summed), len(years))
    shares = panel.table(panel.wild_shares, group.stocks[summed], years)
    total, with_share = each.sum(axis=0), (each * (shares >= 0)).sum(axis=0)
    has_share = (with_share > 0) & (with_share >= ENOUGH * total)
    wild_share = np.where(has_share, np.nansum(each * shares, axis=0) / np.where(has_share, with_share, 1), np.nan)
    seen = np.flatnonzero((counts[summed] >= 0).any(axis=0))
    kept_years = slice(seen[0], seen[-1] + 1) if len(seen) else slice(0)
    targets = floats(stocks["recovery_target"])[summed]
    is_wild_only = panel.is_wild_only[group.stocks[summed]]
    dominates, outgrown_in = _dominance(each[:, kept_years], overlaps.n_distinct(group.stocks))
    return Sum(
        pl.DataFrame({"year": years.astype(np.int32), "count": total, "frac_wild": wild_share}, nan_to_null=True)[
            kept_years
        ].with_columns(unit_id=pl.lit(group.unit_id, pl.Int64)),
        stocks.select(
            unit_id=pl.lit(group.unit_id, pl.Int64),
            member_id="stock_id",
            member="stock",
            member_run_timing="run_timing",
            is_summed=pl.Series([row not in choice.left_out for row in rows]),
            reason=pl.Series([choice.left_out.get(row) for row in rows], dtype=pl.String),
        ),
        choice.flags
        | Flag.MEMBERS_FILLED.when(np.isnan(counts[summed][:, kept_years]).any())
        | (Flag.WILD_FISH_ONLY if is_wild_only.all() else Flag.SOME_MEMBERS_WILD_ONLY).when(is_wild_only.any())
        | Flag.ONE_MEMBER_DOMINATES.when(dominates),
        None if np.isnan(targets).any() or not summed else float(targets.sum()),
        outgrown_in,
    )
