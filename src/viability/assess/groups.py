"""ESUs and major population groups: who is in each, and the assessment of their summed counts."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import SupportsInt

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._base.tidy import AGES, VALUES
from viability._settings import Settings
from viability.assess.chunk import Tables, gathered, unit_results
from viability.assess.membership import DOMINANT, ENOUGH, Overlaps, outgrown_by
from viability.assess.panel import Panel, floats
from viability.assess.scenarios import with_diagnostics
from viability.assess.windows import RECENT_COUNTS, cut_windows, year_range
from viability.methods.blas import single_threaded_blas
from viability.methods.fits import Options
from viability.methods.flag_sets import flags_where
from viability.methods.series import Floats, Ints
from viability.methods.smoother import gaps_filled

_LONGEST_HORIZON = 1000


@dataclass(frozen=True)
class Group:
    unit_id: int
    level: str
    esu: str
    mpg: str
    stocks: Ints
    """Rows of its stocks in the panel."""


def groups_in(panel: Panel) -> list[Group]:
    """Each ESU, followed by its major population groups."""
    groups = []
    for (esu,), stocks in panel.units.with_row_index().filter(pl.col("esu") != "").group_by("esu", maintain_order=True):
        parts = [("mpg", mpg, stocks.filter(mpg=mpg)) for mpg in sorted(set(stocks["mpg"]) - {""})]
        for level, mpg, members in (("esu", "", stocks), *parts):
            unit_id = int(hashlib.sha256(f"{level}\0{esu}\0{mpg}".encode()).hexdigest()[:13], 16)
            groups.append(Group(unit_id, level, str(esu), mpg, members["index"].to_numpy().astype(np.int64)))
    return groups


def describe_groups(panel: Panel, groups: list[Group]) -> pl.DataFrame:
    """Rows like the stocks' own, with the members' mean generation time and ages."""
    rows, is_stock = [], (panel.units["level"] == "stock").to_numpy()
    ages = np.column_stack([floats(panel.units[age]) for age in AGES])
    for group in groups:
        members = group.stocks[is_stock[group.stocks]]
        stocks, known_ages = panel.units[members], ages[members][~np.isnan(ages[members, 0])]
        last_years = stocks["last_year"].drop_nulls().to_numpy()
        rows.append(
            {
                "unit_id": group.unit_id,
                "level": group.level,
                "esu": group.esu,
                "mpg": group.mpg,
                "run_timing": "",
                "is_salmon": stocks["is_salmon"].all(),
                "count_type": None if stocks["count_type"].has_nulls() else "total",
                "generation_years": floats(stocks["generation_years"]).mean(),
                "generation_source": "assumed" if "assumed" in stocks["generation_source"] else "members",
                "ages_distrusted": False,
                "is_stale": False,
                "recent_end": int(np.median(last_years)) if len(last_years) else None,
                **(dict(zip(AGES, known_ages.mean(axis=0).tolist(), strict=True)) if len(known_ages) else {}),
            }
        )
    return pl.DataFrame(rows, schema=panel.units.schema)


def group_years(panel: Panel, group: Group, recent_end: SupportsInt | None, window: str, settings: Settings) -> Ints:
    """The window's years, trimmed to those from the first count of any stock in it to the last."""
    first, last = (int(end[0]) for end in year_range(window, np.array([int(recent_end or 0)]), settings.windows))
    counted = panel.counted_years(group.stocks)
    counted = counted[(counted >= first) & (counted <= last)]
    return np.arange(counted.min(), counted.max() + 1) if len(counted) else np.arange(0)


@dataclass(frozen=True)
class _Sum:
    counts: pl.DataFrame
    members: pl.DataFrame
    flags: int
    target: float | None
    outgrown_in: int | None
    """Years until one member, on its own trend, is most of the sum."""


def _drift(counts: Floats) -> float:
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


def _summed(panel: Panel, group: Group, years: Ints, overlaps: Overlaps) -> _Sum:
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
    return _Sum(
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


def assess_groups(panel: Panel, settings: Settings, options: Options) -> Tables:
    """``panel`` holds whole ESUs."""
    groups = groups_in(panel)
    units = describe_groups(panel, groups)
    with single_threaded_blas():
        return {"units": units} | gathered(_group_results(panel, groups, units, settings, options), units)


def _group_results(
    panel: Panel, groups: list[Group], units: pl.DataFrame, settings: Settings, options: Options
) -> Iterator[tuple[str, pl.DataFrame]]:
    overlaps = Overlaps(panel, settings)
    for window in settings.windows.named:
        sums = [
            _summed(panel, group, group_years(panel, group, recent_end, window, settings), overlaps)
            for group, recent_end in zip(groups, units["recent_end"], strict=True)
        ]
        counts = pl.concat(each.counts for each in sums)
        yield "group_members", pl.concat(each.members for each in sums).with_columns(window_name=pl.lit(window))
        yield "group_counts", counts.with_columns(window_name=pl.lit(window))
        wild_only = units["unit_id"].filter([each.flags & Flag.WILD_FISH_ONLY > 0 for each in sums])
        counts = counts.with_columns(is_wild_only=pl.when(pl.col("unit_id").is_in(wild_only.implode())).then(True))
        summed = Panel(
            units.with_columns(
                first_year=pl.Series([each.counts["year"].min() for each in sums], dtype=pl.Int32),
                last_year=pl.Series([each.counts["year"].max() for each in sums], dtype=pl.Int32),
                recovery_target=pl.Series([each.target for each in sums], dtype=pl.Float64),
            ),
            pl.concat([pl.DataFrame(schema=VALUES), counts], how="diagonal"),
        )
        cases = cut_windows(summed, settings, (window,))
        flags = np.array([each.flags for each in sums], object)
        flags |= flags_where({Flag.TOTAL_COUNT_ASSUMED: units["count_type"].is_null().to_numpy()})
        reason = np.where(cases.series.lengths == 0, Reason.NO_STOCKS_TO_SUM, cases.reason)
        cases = replace(cases, flags=cases.flags | flags, reason=reason)
        outgrown_in = pl.col("unit_id").replace_strict(
            units["unit_id"], pl.Series([each.outgrown_in for each in sums], dtype=pl.Int64)
        )
        cases, diagnostics = with_diagnostics(cases, options)
        yield "diagnostics", diagnostics
        for name, rows in unit_results(summed, cases, settings, options):
            yield name, _with_outgrowth(rows, outgrown_in, settings) if "flags" in rows.columns else rows


def _with_outgrowth(rows: pl.DataFrame, outgrown_in: pl.Expr, settings: Settings) -> pl.DataFrame:
    """A row without a horizon of its own is judged at the headline one."""
    horizon = pl.coalesce(*({"horizon_years"} & set(rows.columns)), pl.lit(settings.risk.headline_horizon))
    flagged = (pl.col("flags") + "," + Flag.ONE_MEMBER_OUTGROWS.code).str.strip_prefix(",")
    return rows.with_columns(flags=pl.when(outgrown_in <= horizon).then(flagged).otherwise("flags"))
