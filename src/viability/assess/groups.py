"""ESUs and major population groups: who is in each, and the assessment of their summed counts."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import SupportsInt

import numpy as np
import polars as pl

from viability._settings import Settings
from viability._tidy import AGES, VALUES
from viability._twins import twin_stocks
from viability.assess.chunk import Tables, gathered, unit_results
from viability.assess.panel import Panel, floats
from viability.assess.windows import cut_windows, flag_mask, year_range
from viability.methods.blas import single_threaded_blas
from viability.methods.codes import Flag, Reason
from viability.methods.fits import Options
from viability.methods.series import Floats, Ints
from viability.methods.smoother import gaps_filled

_ENOUGH = 0.75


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
    rows = []
    ages = np.column_stack([floats(panel.units[age]) for age in AGES])
    for group in groups:
        stocks = panel.units[group.stocks]
        known_ages = ages[group.stocks][~np.isnan(ages[group.stocks, 0])]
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


def same_fish(panel: Panel) -> dict[int, set[int]]:
    """For each stock's row, the rows of its ESU that count the same fish: other surveys, and twins."""
    units = panel.units.with_row_index().select("index", "unit_id", "esu", "stock_name", "run_timing", "species")
    surveys = units.join(units, on=["esu", "stock_name", "run_timing", "species"])
    twins = (
        twin_stocks(panel.counts.select("year", "count", stock_id="unit_id"))
        .join(units, left_on="stock_id", right_on="unit_id")
        .join(units, left_on=["twin_id", "esu"], right_on=["unit_id", "esu"])
    )
    same: dict[int, set[int]] = {}
    for row, other in chain(surveys["index", "index_right"].iter_rows(), twins["index", "index_right"].iter_rows()):
        if row != other:
            same.setdefault(row, set()).add(other)
    return same


def stands_in_for(rows: list[int], same: dict[int, set[int]]) -> dict[int, int]:
    """Of rows in order of preference, those that repeat an earlier one, each with the one that is kept."""
    repeats: dict[int, int] = {}
    claimed: dict[int, int] = {}
    for row in rows:
        kin = {row, *same.get(row, ())}
        if kept := sorted(claimed[other] for other in kin if other in claimed):
            repeats[row] = kept[0]
        claimed |= dict.fromkeys(kin - claimed.keys(), repeats.get(row, row))
    return repeats


@dataclass(frozen=True)
class _Sum:
    counts: pl.DataFrame
    members: pl.DataFrame
    is_filled: bool
    target: float | None


def _summed(panel: Panel, group: Group, years: Ints, same: dict[int, set[int]]) -> _Sum:
    stocks, counts = panel.units[group.stocks], panel.table(panel.series.counts, group.stocks, years)
    n_counted = (counts >= 0).sum(axis=1)
    left_out: dict[int, str] = {}
    filled: dict[int, Floats] = {}
    for i, count_type in enumerate(stocks["count_type"]):
        if count_type == "index":
            left_out[i] = "it is an index"
        elif n_counted[i] < max(_ENOUGH * len(years), 1):
            left_out[i] = f"it is counted in {n_counted[i]} of the window's {len(years)} years"
        elif (complete := gaps_filled(counts[i])) is None:
            left_out[i] = "it has too few positive counts to fill its gaps"
        else:
            filled[i] = complete
    places = {int(group.stocks[i]): i for i in sorted(filled, key=lambda i: -n_counted[i])}
    for row, kept in stands_in_for(list(places), same).items():
        left_out[places[row]] = f"it counts the same fish as {panel.units['stock'][kept]}"
    summed = [i for i in filled if i not in left_out]

    each = np.array([filled[i] for i in summed]).reshape(len(summed), len(years))
    shares = panel.table(panel.wild_shares, group.stocks[summed], years)
    total, with_share = each.sum(axis=0), (each * (shares >= 0)).sum(axis=0)
    has_share = (with_share > 0) & (with_share >= _ENOUGH * total)
    wild_share = np.where(has_share, np.nansum(each * shares, axis=0) / np.where(has_share, with_share, 1), np.nan)
    seen = np.flatnonzero((counts[summed] >= 0).any(axis=0))
    kept_years = slice(seen[0], seen[-1] + 1) if len(seen) else slice(0)
    targets = floats(stocks["recovery_target"])[summed]
    return _Sum(
        pl.DataFrame({"year": years.astype(np.int32), "count": total, "frac_wild": wild_share}, nan_to_null=True)[
            kept_years
        ].with_columns(unit_id=pl.lit(group.unit_id, pl.Int64)),
        stocks.select(
            unit_id=pl.lit(group.unit_id, pl.Int64),
            member_id="stock_id",
            member="stock",
            member_run_timing="run_timing",
            is_summed=pl.Series([i not in left_out for i in range(stocks.height)]),
            reason=pl.Series([left_out.get(i) for i in range(stocks.height)], dtype=pl.String),
        ),
        bool(np.isnan(counts[summed][:, kept_years]).any()),
        None if np.isnan(targets).any() or not summed else float(targets.sum()),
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
    same = same_fish(panel)
    for window in settings.windows.named:
        sums = [
            _summed(panel, group, group_years(panel, group, recent_end, window, settings), same)
            for group, recent_end in zip(groups, units["recent_end"], strict=True)
        ]
        counts = pl.concat(each.counts for each in sums)
        yield "group_members", pl.concat(each.members for each in sums).with_columns(window_name=pl.lit(window))
        yield "group_counts", counts.with_columns(window_name=pl.lit(window))
        summed = Panel(
            units.with_columns(
                first_year=pl.Series([each.counts["year"].min() for each in sums], dtype=pl.Int32),
                last_year=pl.Series([each.counts["year"].max() for each in sums], dtype=pl.Int32),
                recovery_target=pl.Series([each.target for each in sums], dtype=pl.Float64),
            ),
            pl.concat([pl.DataFrame(schema=VALUES), counts], how="diagonal"),
        )
        cases = cut_windows(summed, settings, (window,))
        marks = {
            Flag.MEMBERS_FILLED: np.array([each.is_filled for each in sums]),
            Flag.TOTAL_COUNT_ASSUMED: units["count_type"].is_null().to_numpy(),
        }
        reason = np.where(cases.series.lengths == 0, Reason.NO_STOCKS_TO_SUM, cases.reason)
        cases = replace(cases, flags=cases.flags | flag_mask(marks), reason=reason)
        yield from unit_results(summed, cases, settings, options, with_status=False)
