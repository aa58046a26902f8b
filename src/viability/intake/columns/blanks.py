"""What a blank count means."""

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted, listed
from viability._base.tidy import BLANK_AS_ZERO, IDENTITY

_COUNT = pl.col("count")
_REMEDY = (
    "Give --blank-counts zero if a blank day had no fish, or --blank-counts missing if it was not counted, "
    "which leaves its year without a count."
)


def with_blanks_as_zeros(rows: pl.DataFrame, is_blank: pl.Series, is_daily: bool) -> tuple[pl.DataFrame, list[str]]:
    rows = rows.with_columns(is_blank=is_blank & rows["count"].is_null() & rows["row_fault"].is_null())
    fills, lines = pl.col("is_blank"), []
    if is_daily:
        # A year of nothing but blanks is zero only if the counters were there, and had begun to count this stock.
        is_empty = _COUNT.count().over(*IDENTITY, "year") == 0
        has_begun = pl.col("year") > pl.col("year").filter(_COUNT.is_not_null()).min().over(IDENTITY)
        is_watched = (_COUNT.count().over("survey_place", "year") > 0) & has_begun.fill_null(False)
        fills &= ~is_empty | is_watched
        for which, outcome in ((is_watched, "is 0, since others were counted"), (~is_watched, "has no count")):
            empty = rows.filter(pl.col("is_blank"), is_empty, which).group_by("stock", maintain_order=True)
            for stock, years in empty.agg(pl.col("year").cast(pl.Int32, strict=False).unique().sort()).head(10).rows():
                lines.append(f"Warning: {stock} is blank on every day of {listed(years, 10)}, and {outcome}.")
    n_filled = rows.select(fills.sum()).item()
    rows = rows.with_columns(
        count=pl.when(fills).then(0.0).otherwise("count"),
        count_text=pl.when(fills).then(pl.lit(BLANK_AS_ZERO)).otherwise("count_text"),
    )
    return rows.drop("is_blank"), [f"Read as zero: {counted(n_filled, 'blank count')}.", *lines]


def blank_day_doubts(rows: pl.DataFrame, is_blank: pl.Series, place: str) -> list[str]:
    """For daily counts that are added up. Refuses where blank days would take most years, or all of a stock's."""
    rows = rows.with_columns(is_blank=is_blank & rows["count"].is_null())
    years = rows.filter(_COUNT.count().over(*IDENTITY, "year") > 0).group_by(*IDENTITY, "year")
    lost = years.agg(row=pl.col("source_row").filter("is_blank").min())
    if not (n_lost := lost["row"].count()):
        return []
    first = lost.drop_nulls("row").sort("row", "stock").row(0, named=True)
    doubt = (
        f"{first['stock']} is blank in row {first['row']}, and {n_lost:,} of the {lost.height:,} yearly sums "
        f"would lack a day. {_REMEDY}"
    )
    loses_all = (pl.col("row").null_count().over(IDENTITY) == 0) & (pl.len().over(IDENTITY) >= 3)
    if 2 * n_lost > lost.height or lost.select(loses_all.any()).item():
        raise ViabilityError(f"{place}: {doubt}")
    return [f"Warning: {doubt}"]
