"""Zeros that the file does not write, where the user has said that they are meant."""

from datetime import date

import polars as pl

from viability._base.text import counted, listed
from viability._base.tidy import ABSENT_AS_ZERO, BLANK_AS_ZERO, FINDINGS, IDENTITY, SOURCE

_OF_THE_STOCK = ("stock_id", *IDENTITY, "mpg", "count_type", "is_wild_only", "generation_years", "recovery_target")
_OF_THE_SURVEY = (*(name for name in SOURCE if name != "source_column"), "row_hash", "duplicates", "is_provisional")


def with_absences_as_zeros(rows: pl.DataFrame, witnesses: pl.DataFrame) -> pl.DataFrame:
    """A new row cites the first that shows its survey to have been made, which may be one of the `witnesses`."""
    if not rows["survey"].count():
        return rows
    good = rows.filter(pl.col("survey").is_not_null(), disposition="accepted")
    occasion = ["survey", "survey_part", "year"]
    sound = witnesses.filter(pl.col("count").is_finite(), pl.col("year").is_between(1500, date.today().year + 1))
    made = pl.concat([good.drop_nulls("count"), sound.cast({"year": pl.Int32})], how="diagonal")
    made = made.unique(occasion, keep="first", maintain_order=True)
    stocks = good.unique(["stock_id", "survey"], keep="first", maintain_order=True)
    wanted = stocks.select(*_OF_THE_STOCK, "source_column", "survey").join(
        made.select(*occasion, *_OF_THE_SURVEY, "year_text"), "survey", maintain_order="left_right"
    )
    is_mean = pl.col("duplicates").eq_missing("mean")
    of_visits = wanted.filter(is_mean).join(rows, ["stock_id", *occasion], "anti")
    # Of places that are pooled, one where the stock was ever seen must have been surveyed.
    of_years = (
        wanted.filter(~is_mean)
        .join(good, ["stock_id", "survey_part"], "semi", maintain_order="left")
        .join(rows, ["stock_id", "year"], "anti", maintain_order="left")
        .unique(["stock_id", "year"], keep="first", maintain_order=True)
    )
    zeros = pl.concat([of_visits, of_years]).with_columns(
        count=pl.lit(0.0), count_text=pl.lit(ABSENT_AS_ZERO), disposition=pl.lit("accepted")
    )
    return pl.concat([rows, zeros.sort("stock_id", "year", "source_row")], how="diagonal")


def zero_findings(rows: pl.DataFrame) -> pl.DataFrame:
    """One for each stock, so that its zeros can be told from those that were written."""
    filled = rows.filter(pl.col("count_text").is_in([ABSENT_AS_ZERO, BLANK_AS_ZERO]), disposition="accepted")
    findings = []
    for (_, text), group in filled.group_by("stock_id", "count_text", maintain_order=True):
        first, years = group.row(0, named=True), listed(group["year"].unique().sort().to_list(), 200)
        name = f"{first['stock']} {first['species']}".strip()
        if text == BLANK_AS_ZERO:
            rule, message = "blank_as_zero", f"{name} has {counted(group.height, 'blank')} read as 0, in {years}."
        else:
            rule = "absent_as_zero"
            message = f"{name} has no row in {years}, read as 0. Each zero cites a row of that year's survey."
        findings.append(first | {"severity": "warning", "rule": rule, "message": message})
    return pl.DataFrame([{name: row[name] for name in FINDINGS} for row in findings], schema=FINDINGS)
