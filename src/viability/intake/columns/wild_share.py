"""The wild share, however the file gives it."""

import math
from collections.abc import Collection

import polars as pl

from viability._base.errors import ViabilityError

SHARE_COLUMNS = ("frac_wild", "percent_wild", "frac_hatchery", "percent_hatchery")
COUNT_COLUMNS = ("wild_count", "hatchery_count")
_FEWEST_TO_SHOW_UNITS = 3


def with_wild_share(
    rows: pl.DataFrame, given: Collection[str], has_count: bool, units: str | None, place: str
) -> tuple[pl.DataFrame, list[str]]:
    """Set ``frac_wild`` from the first kind of column that has values, and the count from wild plus hatchery fish."""
    lines = []
    wild, hatchery = pl.col("wild_count"), pl.col("hatchery_count")
    if not has_count:
        # One of the two alone is not the count, and a blank is not zero.
        total = pl.when((wild < 0) | (hatchery < 0)).then(pl.min_horizontal(wild, hatchery)).otherwise(wild + hatchery)
        texts = pl.col("wild_count_text", "hatchery_count_text").fill_null("blank")
        rows = rows.with_columns(
            count=pl.when(wild.is_null() != hatchery.is_null()).then(math.nan).otherwise(total),
            count_text=pl.concat_str(texts, separator=" + "),
        )
        lines.append("The count is wild plus hatchery fish.")
    column = next((name for name in (*SHARE_COLUMNS, *COUNT_COLUMNS) if name in given and rows[name].count()), None)
    if column is None:
        return rows, lines
    share, text = pl.col(column), pl.col(f"{column}_text")
    if column in COUNT_COLUMNS:
        spawners = pl.col("count") + pl.when("is_wild_only").then(hatchery).otherwise(0)
        total = wild + hatchery if all(name in given for name in COUNT_COLUMNS) else spawners
        share = pl.when(total != 0).then(share / total)
    elif _is_in_percent(rows, column, units, place):
        share = pl.when(text.str.ends_with("%")).then(share).otherwise((share / 100).round(14))
        lines.append(f"The {column.rpartition('_')[2]} share is read as a percentage.")
    if "hatchery" in column:
        share = (1 - share).round(12)
        lines.append("The wild share is one less the hatchery share.")
    return rows.with_columns(frac_wild=share, frac_wild_text=text), lines


def _is_in_percent(rows: pl.DataFrame, column: str, units: str | None, place: str) -> bool:
    if units:
        return units == "percent"
    bare = rows.filter(~pl.col(f"{column}_text").str.ends_with("%"))[column].drop_nans()
    positive = bare.filter(bare > 0)
    if not column.startswith("percent"):
        return int((positive > 1).sum()) >= max(_FEWEST_TO_SHOW_UNITS, len(positive) / 2) and bool((positive > 5).any())
    if len(positive) and (positive <= 1).all():
        raise ViabilityError(
            f"{place}: the header says that the {column.rpartition('_')[2]} share is a percentage, but no value is "
            "above 1. Give --share-units fraction or --share-units percent."
        )
    return True
