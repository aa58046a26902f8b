"""The counts as the analyst's decisions leave them."""

import polars as pl

from viability._base.tidy import VALUES
from viability.model.decisions import KINDS, excludes

_OF_THE_STOCK = ("recovery_target", "generation_years", "count_type")


def as_decided(counts: pl.DataFrame, decisions: pl.DataFrame) -> pl.DataFrame:
    """The counts with every excluded year listed but not counted, and with the marks of the other decisions."""
    of_stocks = counts.select("stock_id", "year").with_row_index().join(decisions.drop_nulls("stock_id"), "stock_id")
    if places := [row["index"] for row in of_stocks.to_dicts() if excludes(row, row["stock_id"], row["year"])]:
        is_used = ~pl.int_range(pl.len()).is_in(places)
        counts = counts.with_columns(
            *(pl.when(is_used).then(name) for name in VALUES if name not in _OF_THE_STOCK),
            is_excluded=~is_used & pl.col("count").is_not_null(),
        )
    for kind in KINDS.values():
        if kind.mark and (numbers := dict(decisions.filter(kind=kind.name)["stock_id", "decision_id"].rows())):
            counts = counts.with_columns(pl.col("stock_id").replace_strict(numbers, default=None).alias(kind.mark))
    return counts
