"""The assessment of each group's summed counts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._base.tidy import VALUES
from viability._settings import Settings
from viability.assess.columns import Tables, gathered
from viability.assess.evidence.trends.method_cases import with_diagnostics
from viability.assess.evidence.trends.results import unit_results
from viability.assess.series.groups import Group, describe_groups, group_years, groups_in
from viability.assess.series.membership import Overlaps
from viability.assess.series.panel import Panel
from viability.assess.series.sums import sum_of
from viability.assess.series.windows import cut_windows
from viability.methods.blas import single_threaded_blas
from viability.methods.fits import Options
from viability.methods.flag_sets import flags_where


def assess_groups(panel: Panel, settings: Settings, options: Options) -> Tables:
    """Estimates and risks for each ESU's and major population group's summed counts. ``panel`` holds whole ESUs."""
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
            sum_of(panel, group, group_years(panel, group, recent_end, window, settings), overlaps)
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
    """The rows, flagged where one member would dominate the sum within their horizon, or else the headline one."""
    horizon = pl.coalesce(*({"horizon_years"} & set(rows.columns)), pl.lit(settings.risk.headline_horizon))
    flagged = (pl.col("flags") + "," + Flag.ONE_MEMBER_OUTGROWS.code).str.strip_prefix(",")
    return rows.with_columns(flags=pl.when(outgrown_in <= horizon).then(flagged).otherwise("flags"))
