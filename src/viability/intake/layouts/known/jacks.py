"""Age shares and broodstock that include jacks go only with counts that do."""

from collections.abc import Sequence

import polars as pl

from viability._base.text import listed
from viability.intake.layouts.cells import as_number, is_missing
from viability.intake.layouts.known.choosing import by_series, cell, cell_name
from viability.intake.layouts.known.definition import Layout, Series


def with_jacks_matched(rows: pl.DataFrame, layout: Layout, series: Sequence[Series]) -> tuple[pl.DataFrame, list[str]]:
    """The rows, and a line on each column of counts whose stocks lost values."""
    headers = [layout.values[name] for name in layout.include_jacks if name in layout.values]
    if not headers or not any(each.with_jacks for each in series):
        return rows, []
    whole = by_series([cell(each.with_jacks or each.count) for each in series])
    lacks_jacks = pl.col("series").is_in([at for at, each in enumerate(series) if each.with_jacks])
    is_same = (as_number(whole, ".").fill_nan(None) == as_number(pl.col("count"), ".").fill_nan(None)).alias("is_same")
    # Where both columns always agree, as for steelhead, there are no jacks to leave out.
    has_none = (pl.col("is_same").any() & pl.col("is_same").all()).over("key")
    rows = rows.with_columns(is_same).with_columns(is_unmatched=lacks_jacks & ~has_none)
    losing = rows.filter("is_unmatched", pl.any_horizontal(~is_missing(cell(header)) for header in headers))
    lines = [
        f"Age shares and broodstock include jacks and {series[at].count} does not, so they are left out for "
        f"{listed(stocks, 5)}. To use them, give --count {series[at].with_jacks}, from a file that has it."
        for at, stocks in losing.group_by("series")
        .agg(pl.col("stock").drop_nulls().unique().sort())
        .sort("series")
        .rows()
    ]
    kept = (pl.when(~pl.col("is_unmatched")).then(cell(header)).alias(cell_name(header)) for header in headers)
    return rows.with_columns(kept).drop("is_same", "is_unmatched"), lines
