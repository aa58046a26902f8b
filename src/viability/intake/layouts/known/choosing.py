"""One series for each stock, and one row for each of its years.

The rows have `key` (the stock), `when` (the year), `source_row`, and the layout's headers as made by `cell`.
"""

from collections.abc import Sequence

import polars as pl

from viability.intake.layouts.cells import is_missing
from viability.intake.layouts.known.definition import Layout, Preference, Series

_YEAR = ("key", "when")
# A better kind of series gives way when it has less than this share of the years that another has.
_LEAST_COVER = 0.5


def cell(header: str) -> pl.Expr:
    return pl.col(cell_name(header))


def cell_name(header: str) -> str:
    """Apart from our own columns, and never a pattern to polars."""
    return f"cell {header}"


def is_among(header: str, values: Sequence[str]) -> pl.Expr:
    return cell(header).str.to_lowercase().is_in([value.lower() for value in values]).fill_null(False)


def by_series(options: Sequence[pl.Expr]) -> pl.Expr:
    """The option of each row's series."""
    return pl.coalesce(pl.when(pl.col("series") == number).then(option) for number, option in enumerate(options))


def choose(rows: pl.DataFrame, layout: Layout, series: Sequence[Series], keep_ties: bool) -> pl.DataFrame:
    """Adds `series` (its index), `count`, and the words for findings: `tie` and `other_series`."""
    given = [~is_missing(cell(each.count)) for each in series]
    # Rows without a year are not rivals: each goes on, to be reported.
    rows = rows.with_columns(when=pl.coalesce("when", pl.format("row {}", "source_row")))
    for rank in (~pl.any_horizontal(given), *map(_rank, layout.prefer)):
        rows = _best(rows, rank)
    rows = rows.join(_series_of_stocks(rows, series, given), "key", maintain_order="left")
    rows = _best(rows.with_columns(count=by_series([cell(each.count) for each in series])), is_missing(pl.col("count")))
    other = pl.coalesce(pl.when(has).then(pl.lit(each.count)) for has, each in zip(given, series, strict=True))
    used = by_series([pl.lit(each.count) for each in series])
    rows = rows.with_columns(
        other_series=pl.when(is_missing(pl.col("count"))).then(pl.format("{} but no {}", other, used)),
        tie=pl.lit(None, pl.String),
    )
    return rows if keep_ties or not layout.prefer else _without_ties(rows, layout)


def _rank(preference: Preference) -> pl.Expr:
    ranks = {value.lower(): rank for rank, value in enumerate(preference.order)}
    return cell(preference.column).str.to_lowercase().replace_strict(ranks, default=ranks.get("*", len(ranks)))


def _best(rows: pl.DataFrame, rank: pl.Expr) -> pl.DataFrame:
    ranked = rows.with_columns(rank=rank.cast(pl.Int64))
    return ranked.filter(pl.col("rank") == pl.col("rank").min().over(_YEAR)).drop("rank")


def _series_of_stocks(rows: pl.DataFrame, series: Sequence[Series], given: Sequence[pl.Expr]) -> pl.DataFrame:
    years = pl.col("years")
    covers = pl.concat(
        rows.group_by("key").agg(years=pl.col("when").filter(has).n_unique(), series=pl.lit(at), rank=pl.lit(each.rank))
        for at, (each, has) in enumerate(zip(series, given, strict=True))
    )
    return (
        covers.filter(years >= _LEAST_COVER * years.max().over("key"))
        .sort("rank", "years", "series", descending=[False, True, False])
        .unique("key", keep="first")
        .select("key", "series")
    )


def _without_ties(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    count = pl.col("count").cast(pl.Float64, strict=False)
    quotes = pl.format("{} (row {})", "count", "source_row")
    # The way in which most of the stock's years were counted, so that the series does not hop between ways.
    usage = pl.len().over("key", *map(cell_name, layout.steady)).cast(pl.Int64)
    return (
        rows.sort(*map(_rank, layout.break_ties), -usage, count, "source_row", nulls_last=True)
        .with_columns(tie=pl.when(count.n_unique().over(_YEAR) > 1).then(quotes.str.join(", ").over(_YEAR)))
        .unique(_YEAR, keep="first")
        .sort("source_row")
    )
