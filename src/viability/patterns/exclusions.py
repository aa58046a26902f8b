"""The counts as the analyst's decisions leave them."""

import polars as pl

from viability._base.tidy import VALUES

_OF_THE_STOCK = ("recovery_target", "generation_years", "count_type")


def as_decided(counts: pl.DataFrame, decisions: pl.DataFrame) -> pl.DataFrame:
    """An excluded year is listed but not counted. A preferred survey's rows have `preferred_by`."""
    spans = decisions.filter(kind="exclude").select("stock_id", "first_year", "last_year")
    if spans.height:
        is_within = pl.col("year").is_between("first_year", "last_year").fill_null(True)
        places = counts.select("stock_id", "year").with_row_index().join(spans, on="stock_id").filter(is_within)
        is_used = ~pl.int_range(pl.len(), dtype=pl.UInt32).is_in(places["index"].implode())
        counts = counts.with_columns(pl.when(is_used).then(name) for name in VALUES if name not in _OF_THE_STOCK)
    if preferred := dict(decisions.filter(kind="prefer")["stock_id", "decision_id"].rows()):
        counts = counts.with_columns(preferred_by=pl.col("stock_id").replace_strict(preferred, default=None))
    return counts
