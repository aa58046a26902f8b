"""What is measured on each series, for schemas/expectations/series.json to judge.

A measure takes the counts, sorted by stock and year. It gives at most one row per stock: the
`stock_id`, the `value`, the `year` to point at, and whatever else its message quotes.
"""

from collections.abc import Callable
from functools import partial

import polars as pl

from viability.patterns import breaks
from viability.patterns.twins import twin_stocks
from viability.quality.near_names import name_variants

_COUNT, _YEAR, _VALUE = pl.col("count"), pl.col("year"), pl.col("value")
_SALMON = r"\b(chinook|coho|chum|sockeye|pink|steelhead)\b"


def _largest(candidates: pl.DataFrame) -> pl.DataFrame:
    return (
        candidates.drop_nulls("value")
        .filter(_VALUE.max().over("stock_id") == _VALUE)
        .unique("stock_id", keep="last", maintain_order=True)
    )


def _quoted(number: pl.Expr) -> pl.Expr:
    rounded = pl.when(number >= 100).then(number.round()).otherwise(number.round_sig_figs(3))
    return rounded.cast(pl.String).str.strip_suffix(".0")


def _counted_years(series: pl.DataFrame) -> pl.DataFrame:
    return series.group_by("stock_id").agg(_YEAR.first(), value=_COUNT.count())


def _positive_counts(series: pl.DataFrame) -> pl.DataFrame:
    return series.drop_nulls("count").group_by("stock_id").agg(_YEAR.first(), value=(_COUNT > 0).sum())


def _longest_gap(series: pl.DataFrame) -> pl.DataFrame:
    counted = series.select("stock_id", "year", "count").drop_nulls("count")
    gaps = counted.with_columns(before=breaks.shifted(_YEAR, 1)).with_columns(value=_YEAR - pl.col("before") - 1)
    return _largest(gaps.filter(_VALUE > 0).with_columns(n_missing=_VALUE.sum().over("stock_id")))


def _largest_break(find: Callable[[pl.DataFrame], pl.DataFrame], series: pl.DataFrame) -> pl.DataFrame:
    found = _largest(find(series))
    return found.with_columns(_quoted(pl.col(name)) for name in ("count", "previous", "following") if name in found)


def _count_type_changes(series: pl.DataFrame) -> pl.DataFrame:
    return (
        breaks.type_changes(series).group_by("stock_id").agg(_YEAR.first(), pl.col("count_type").first(), _VALUE.sum())
    )


def _method_changes(series: pl.DataFrame) -> pl.DataFrame:
    years = _YEAR.cast(pl.String).str.join(", ")
    return breaks.method_changes(series).group_by("stock_id").agg(_YEAR.first(), _VALUE.sum(), years=years)


def _stocks(series: pl.DataFrame) -> pl.DataFrame:
    return series.unique("stock_id", keep="first", maintain_order=True)


def _full_name() -> pl.Expr:
    parts = pl.concat_list("species", "run_timing", "survey_method", "esu")
    detail = parts.list.filter(pl.element() != "").list.join(", ")
    return pl.when(detail == "").then("stock").otherwise(pl.format("{} ({})", "stock", detail))


def _counts_shared_with_twin(series: pl.DataFrame) -> pl.DataFrame:
    names = _stocks(series).select(twin_id="stock_id", twin=_full_name())
    counts = series.select("stock_id", "year", "count").filter(_COUNT > 0)
    return (
        _largest(twin_stocks(counts).rename({"n_shared": "value"}))
        .join(counts, "stock_id")
        .join(counts.rename({"stock_id": "twin_id"}), ["twin_id", "year", "count"])
        .group_by("stock_id", "twin_id", "value")
        .agg(_YEAR.min())
        .join(names, "twin_id")
    )


def _similar_names(series: pl.DataFrame) -> pl.DataFrame:
    """Other stocks whose name is a near miss, or whose ESU or run timing differs only in punctuation."""
    bare = pl.col("esu", "run_timing").str.normalize("NFKD").str.to_lowercase().str.replace_all(r"[^\p{L}\d]", "")
    species = pl.col("species").str.to_lowercase()
    stocks = _stocks(series).with_columns(
        rest=pl.concat_str(bare, pl.coalesce(species.str.extract(_SALMON), species), "survey_method", separator="|"),
        name=_full_name(),
    )
    variants = pl.Series("key", [sorted(set(name_variants(name))) for name in stocks["stock"]], pl.List(pl.String))
    name, key = pl.col("name"), ("rest", "key")
    first, last = name.min().over(key), name.max().over(key)
    return (
        stocks.select("stock_id", "year", "rest", "name", variants)
        .explode("key")
        .select(
            "stock_id", "year", value=pl.len().over(key) - 1, other=pl.when(name == first).then(last).otherwise(first)
        )
        .sort("value", "other", descending=[True, False])
        .unique("stock_id", keep="first", maintain_order=True)
    )


def _species_mismatch(series: pl.DataFrame) -> pl.DataFrame:
    """1 where the ESU's name gives another species; else the share of the ESU's stocks of its commonest."""
    named = pl.col("esu").str.to_lowercase().str.extract_all(_SALMON)
    species = pl.col("species").str.to_lowercase()
    stocks = (
        _stocks(series)
        .filter(pl.col("esu") != "", pl.col("species") != "")
        .with_columns(pl.col("esu").str.to_lowercase(), salmon=species.str.extract(_SALMON))
        .with_columns(n_alike=pl.len().over("esu", pl.coalesce("salmon", species)))
    )
    n_commonest = pl.col("n_alike").max().over("esu")
    return stocks.select(
        "stock_id",
        "year",
        "species",
        value=pl.when((named.list.len() > 0) & pl.col("salmon").is_not_null())
        .then(~named.list.contains(pl.col("salmon")))
        .when(pl.col("n_alike") < n_commonest)
        .then(n_commonest / pl.len().over("esu")),
    )


MEASURES: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
    "counted_years": _counted_years,
    "positive_counts": _positive_counts,
    "longest_gap": _longest_gap,
    **{name: partial(_largest_break, find) for name, find in breaks.FINDERS.items()},
    # The messages of these two say more than where the largest is.
    "count_type_changes": _count_type_changes,
    "method_changes": _method_changes,
    "counts_shared_with_twin": _counts_shared_with_twin,
    "similar_names": _similar_names,
    "species_mismatch": _species_mismatch,
}
