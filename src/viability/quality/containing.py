"""The measure of series that seem to contain other stocks."""

import json
from itertools import accumulate

import polars as pl

from viability.patterns.containers import likely_containers
from viability.patterns.same_fish import with_same_fish

_LONGEST_LIST = 200  # a finding quotes no more


def _listed(names: list[str]) -> str:
    lengths = accumulate(len(name) + 2 for name in names)
    shown = [name for name, length in zip(names, lengths, strict=True) if length <= _LONGEST_LIST - 3]
    return ", ".join(shown + (["..."] if len(shown) < len(names) else []))


def stocks_contained(series: pl.DataFrame) -> pl.DataFrame:
    """How many stocks each seems to contain, why, what follows, and the names for the setting."""
    stocks = series.group_by("stock_id").agg(
        pl.col("esu", "mpg", "run_timing", "species", "survey_method")
        .replace("", None)
        .drop_nulls()
        .last()
        .fill_null(""),
        stock_name=pl.col("stock").last(),
        year=pl.col("year").last(),
    )
    names = dict(stocks.select("stock_id", "stock_name").iter_rows())
    rows = []
    for found in likely_containers(with_same_fish(stocks, series), series):
        parts = [json.dumps(name, ensure_ascii=False) for name in sorted({names[part] for part in found.parts})]
        effect = "They are not added together" if found.is_clear else "They may be counted twice in sums"
        name = json.dumps(names[found.stock_id], ensure_ascii=False)
        rows.append((found.stock_id, len(found.parts), found.evidence, effect, name, _listed(parts)))
    texts = dict.fromkeys(("evidence", "effect", "name", "parts"), pl.String)
    details = pl.DataFrame(rows, {"stock_id": pl.Int64, "value": pl.Int64, **texts}, orient="row")
    return details.join(stocks.select("stock_id", "year"), "stock_id")
