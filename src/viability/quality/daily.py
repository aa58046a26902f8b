"""Checks on counts that are added up from days."""

import polars as pl

from viability._base.tidy import FINDINGS
from viability.quality.suites import findings_of

_KEY = ("stock_id", "year")
_COUNT = pl.col("count")
_FAR_FEWER = 0.6


def is_net_passage() -> pl.Expr:
    """More fish may fall back in a day than pass, but -9999 is a code."""
    is_code = pl.col("count_text").str.contains(r"^\D9{4,}([.,]0+)?$")
    return (pl.col("day").is_not_null() & (pl.col("duplicates") == "sum") & (_COUNT < 0) & ~is_code).fill_null(False)


def short_years(rows: pl.DataFrame) -> pl.DataFrame:
    """A season that was cut short, or is not over, would look like a decline."""
    if not rows["day"].count():
        return FINDINGS.to_frame()
    days = rows.filter(pl.col("day").is_not_null(), disposition="accepted")
    # A day that is blank for every stock does not show that anyone was counting.
    is_written = _COUNT.is_not_null() & pl.col("count_text").str.contains(r"\d")
    years = (
        days.filter(_COUNT.is_not_null(), is_written.any().over("file_number", "day"))
        .with_columns(n_days=pl.col("day").n_unique().over(_KEY))
        .unique(_KEY, keep="first", maintain_order=True)
        .with_columns(usual=pl.col("n_days").quantile(0.5, "higher").over("stock_id").cast(pl.Int32))
    )
    message = pl.format(
        "{} in {} has counts on {} days, where {} is usual. If the season was cut short, its count is too low.",
        *("stock", "year", "n_days", "usual"),
    )
    return findings_of(years.filter(pl.col("n_days") < _FAR_FEWER * pl.col("usual")), "few_days", message)


def without_negative_sums(rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    is_negative = (_COUNT < 0) & (pl.col("disposition") == "accepted")
    message = pl.format("{} has no count for {}, since its days add up to {}.", "stock", "year", "count")
    findings = findings_of(rows.filter(is_negative), "negative_sum", message)
    if findings.height:
        rows = rows.with_columns(pl.when(~is_negative.fill_null(False)).then(name) for name in ("count", "count_cv"))
    return rows, findings
