"""Warnings on whole series."""

import polars as pl

from viability._base.tidy import FINDINGS, IDENTITY
from viability.patterns import breaks
from viability.quality.containing import stocks_contained
from viability.quality.measures import MEASURES
from viability.quality.suites import collect_findings, run_suite


def check_series(counts: pl.DataFrame) -> pl.DataFrame:
    """At most one finding for each stock and rule, pointing at the row that shows it best."""
    if counts.is_empty():
        return collect_findings([])
    series = counts.select("stock_id", "year", "count", *breaks.DESCRIPTIONS, "mpg", *IDENTITY)
    series = series.sort("stock_id", "year")
    details = {name: measure(series) for name, measure in (MEASURES | {"stocks_contained": stocks_contained}).items()}
    stocks = series.select("stock_id").unique(maintain_order=True)
    for name, detail in details.items():
        value = detail.select("stock_id", pl.col("value").cast(pl.Float64).alias(name))
        stocks = stocks.join(value, "stock_id", "left", maintain_order="left")
    places = counts.select(name for name in FINDINGS if name in counts)
    findings = []
    for failure in run_suite("series", stocks):
        failed = details[failure.column].join(stocks[failure.positions], "stock_id", "semi")
        findings.append(failure.findings(failed.join(places, ["stock_id", "year"])))
    return collect_findings(findings).unique(["stock_id", "rule"], keep="first", maintain_order=True)
