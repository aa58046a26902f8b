"""Each stock's generation time and age structure, and where they come from."""

import re
import tomllib
from functools import reduce
from operator import add
from typing import Any

import polars as pl

from viability._base.resources import SCHEMAS
from viability._base.rows import Row
from viability._base.tidy import AGES

_SPECIES: dict[str, dict[str, Any]] = tomllib.loads((SCHEMAS / "species.toml").read_text(encoding="utf-8"))
# "Pink (odd)" is a salmon, and a pink-footed goose is not.
_RUN_WORDS = {"odd", "even", "year", "years", "yr", "run", "line", "cycle", "early", "late", "wild", "salmon"}
_ASSUMED_YEARS = 4.0
_UNKNOWN = {"generation_years": None, "usual_range": [1.0, float(len(AGES))]}


def salmon_kind(species: str, esu: str) -> str | None:
    """The entry of species.toml that the species names or, where there is no species, the ESU does."""
    text = " ".join(re.findall(r"[a-z]+", (species or esu).lower()))
    bare = " ".join(word for word in text.split() if word not in _RUN_WORDS)
    for kind, facts in _SPECIES.items():
        if bare in facts.get("exact", ()) or any(f" {name} " in f" {text} " for name in facts["names"]):
            return kind
    return None


def own_generation_years(unit: Row) -> float:
    """A unit's generation time, but its species' usual one in place of what other stocks' ages give."""
    if unit["generation_source"] != "esu_ages":
        return float(unit["generation_years"])
    kind = salmon_kind(unit["species"], unit["esu"])
    return float(_SPECIES[kind]["generation_years"]) if kind else _ASSUMED_YEARS


def with_usable_ages(counts: pl.DataFrame, slack: float = 0) -> pl.DataFrame:
    """Age shares rescaled to sum to 1, unless within ``slack`` of it. NULL where they sum to under 0.9 or over 1.1."""
    total = reduce(add, (pl.col(age).fill_null(0) for age in AGES))  # one order of addition on any thread count
    usable = pl.col("total").is_between(0.9 - 1e-9, 1.1 + 1e-9)
    divisor = pl.when(usable).then(pl.when((pl.col("total") - 1).abs() < slack).then(1.0).otherwise("total"))
    divisors = counts.select(total=total).select(divisor).to_series()
    return counts.with_columns(pl.col(*AGES).fill_null(0) / divisors)


def _mean_age(prefix: str = "") -> pl.Expr:
    return reduce(add, (pl.col(prefix + name) * age for age, name in enumerate(AGES, 1))).round(9)


def _exact_mean(column: str) -> pl.Expr:
    """A mean of shares by whole-number sums, which no thread count or row order can change."""
    return ((pl.col(column) * 2**40).round().cast(pl.Int64).sum() / 2**40 / pl.col(column).count()).fill_nan(None)


def with_generation_times(stocks: pl.DataFrame, counts: pl.DataFrame) -> pl.DataFrame:
    """Complete ``generation_years`` and add its source, the mean age shares and ``is_salmon``."""
    kinds = [salmon_kind(*names) for names in stocks.select("species", "esu").iter_rows()]
    facts = [_SPECIES[kind] if kind else _UNKNOWN for kind in kinds]
    own_ages = (
        with_usable_ages(counts.select("stock_id", *AGES)).group_by("stock_id").agg(_exact_mean(age) for age in AGES)
    )
    stocks = stocks.join(own_ages, on="stock_id", how="left", maintain_order="left").with_columns(
        kind=pl.Series(kinds, dtype=pl.String),
        default=pl.Series([entry["generation_years"] for entry in facts], dtype=pl.Float64),
        youngest=pl.Series([entry["usual_range"][0] for entry in facts], dtype=pl.Float64),  # type: ignore[index,unused-ignore]
        oldest=pl.Series([entry["usual_range"][1] for entry in facts], dtype=pl.Float64),  # type: ignore[index,unused-ignore]
    )
    # Each step names what the next uses more than once, since polars is slow to plan a repeated expression.
    trusted = pl.col("own_mean").is_between(pl.col("youngest"), pl.col("oldest"))
    relatives = ["esu", pl.coalesce("kind", "species")]
    stocks = (
        stocks.with_columns(own_mean=_mean_age())
        .with_columns(
            pl.when(trusted).then(pl.col(*AGES, "own_mean")).name.keep(), ages_distrusted=~trusted.fill_null(True)
        )
        .with_columns(
            pl.when(pl.col("esu") != "").then(_exact_mean(age).over(relatives)).alias(f"esu_{age}") for age in AGES
        )
        .with_columns(esu_mean=_mean_age("esu_"))
    )
    sources = {
        "given": pl.col("generation_years"),
        "stock_ages": pl.col("own_mean"),
        "esu_ages": pl.col("esu_mean"),
        "species_default": pl.col("default"),
        "assumed": pl.lit(_ASSUMED_YEARS),
    }
    return stocks.with_columns(
        *(pl.coalesce(age, f"esu_{age}") for age in AGES),
        generation_years=pl.coalesce(sources.values()),
        generation_source=pl.coalesce(
            pl.when(years.is_not_null()).then(pl.lit(source)) for source, years in sources.items()
        ),
        is_salmon=pl.col("kind").is_not_null(),
    ).drop("kind", "default", "youngest", "oldest", "own_mean", "esu_mean", *(f"esu_{age}" for age in AGES))
