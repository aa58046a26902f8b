"""Series that seem to count the fish of other stocks too, as a dam count or a filed total does."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

_FEWEST_YEARS = 5
_FEWEST_STEADY_YEARS = 10
_MOST_YEARS = 0.8
_SAME_LOG = 0.01
_STEADY_LOG_SD = 0.05
_PASSAGE = r"(?i)\b(dam|falls|total|aggregate|combined|esu|dps|mpg)\b|ladder|fishway"
_AND = re.compile(r"[&,/+]|\band\b")
_WATERS = frozenset({"r", "rs", "river", "rivers", "ck", "cr", "creek", "creeks"})


@dataclass(frozen=True)
class Container:
    stock_id: int
    parts: tuple[int, ...]
    evidence: str
    is_clear: bool
    """Whether the evidence is strong enough to act on, and not only to warn."""
    holds_only_some: bool = False
    """It is not known which of ``parts`` it contains, so another series may contain the rest."""


def likely_containers(stocks: pl.DataFrame, counts: pl.DataFrame) -> list[Container]:
    """At most one for each stock. ``stocks`` have their `same_fish_as`; only those of one ESU are compared."""
    stocks = stocks.filter(pl.col("esu") != "").sort("stock_id")
    found = list(_by_name(stocks))
    for group in (["esu", "mpg"], ["esu"]):  # a total of totals is compared with the rivers alone
        known = pl.Series([each.stock_id for each in found if each.is_clear], dtype=pl.Int64)
        rest = stocks.filter(pl.col("same_fish_as").is_null(), ~pl.col("stock_id").is_in(known.implode()))
        found += _by_size(rest.filter(pl.col(group[-1]) != ""), counts, group)
    return list({each.stock_id: each for each in sorted(found, key=lambda each: each.is_clear)}.values())


def _by_size(stocks: pl.DataFrame, counts: pl.DataFrame, group: list[str]) -> Iterator[Container]:
    """Each stock against the sum of the rest of its group, in the years when at least two of those are counted."""
    count, n_others, ratio = pl.col("count"), pl.col("n_others"), pl.col("ratio")
    is_fullest = n_others == n_others.max()
    is_equal = ratio.abs() < _SAME_LOG
    n_equal = count.filter(is_equal).n_unique()
    is_above = (pl.col("n_years") >= _FEWEST_YEARS) & pl.col("is_never_below")
    is_sum = pl.col("n_equal") >= pl.max_horizontal(_FEWEST_YEARS, _MOST_YEARS * pl.col("n_fullest"))
    is_passage = is_above & pl.concat_str("stock_name", "survey_method", separator=" ").str.contains(_PASSAGE)
    is_steady = is_above & (pl.col("n_fullest") >= _FEWEST_STEADY_YEARS) & (pl.col("scatter") < _STEADY_LOG_SD)
    found = (
        counts.select("stock_id", "year", "count")
        .drop_nulls()
        .join(stocks.select("stock_id", *group), "stock_id")
        .sort("stock_id", "year")
        .with_columns(n_others=pl.len().over(*group, "year") - 1, others=count.sum().over(*group, "year") - count)
        .filter(n_others >= 2, count > 0, pl.col("others") > 0)
        .with_columns(ratio=(count / pl.col("others")).log())
        .filter((ratio > -_SAME_LOG).sum().over("stock_id") >= _FEWEST_YEARS)
        .group_by("stock_id")
        .agg(
            n_years=pl.len(),
            n_fullest=is_fullest.sum(),
            n_equal=n_equal,
            is_never_below=ratio.min() > -_SAME_LOG,
            scatter=ratio.filter(is_fullest).std(),
        )
        .join(stocks, "stock_id")
        .filter(is_sum | is_passage | is_steady)
        .join(stocks.group_by(group).agg(members="stock_id"), group)
        .sort("stock_id")
        .select("stock_id", "members", is_sum=is_sum, is_passage=is_passage)
    )
    rest = f"the rest of its {'ESU' if group == ['esu'] else 'group'}"
    for stock_id, members, equals_rest, is_named_so in found.iter_rows():
        if equals_rest:
            evidence = f"it equals the sum of {rest}"
        elif is_named_so:
            evidence = f"it is named like a dam count or total, and never below {rest}"
        else:
            evidence = f"it is a steady multiple of the sum of {rest}"
        yield Container(stock_id, tuple(sorted(set(members) - {stock_id})), evidence, equals_rest or is_named_so)


def _place(name: str) -> str:
    return " ".join(word for word in re.findall(r"\w+", name.lower()) if word not in _WATERS)


def _by_name(stocks: pl.DataFrame) -> Iterator[Container]:
    """Names that list other stocks, as 'Lochsa & Selway R' does."""
    rows = stocks.select("stock_id", "esu", "mpg", "stock_name", "run_timing", "species", "survey_method").to_dicts()
    places, groups = defaultdict(list), defaultdict(list)
    for row in rows:
        places[row["esu"], _place(row["stock_name"])].append(row)
        groups[row["esu"], _place(row["mpg"])].append(row)

    def same_run(one: dict[str, str], other: dict[str, str]) -> bool:
        return all(
            "" in (one[key], other[key]) or one[key].lower() == other[key].lower() for key in ("run_timing", "species")
        )

    lumping_surveys, unmatched = set(), []
    for row in rows:
        name = row["stock_name"].lower()
        listed = list(filter(None, map(_place, _AND.split(name)))) if _AND.search(name) else []
        parts = [other for place in listed for other in places.get((row["esu"], place), ()) if same_run(row, other)]
        if ids := sorted({part["stock_id"] for part in parts} - {row["stock_id"]}):
            lumping_surveys.add((row["esu"], row["survey_method"]))
            yield Container(row["stock_id"], tuple(ids), "its name lists other stocks", is_clear=True)
        elif (listed or " to " in name) and len(places[row["esu"], _place(name)]) == 1:
            unmatched.append(row)
    for row in unmatched:
        if (row["esu"], row["survey_method"]) in lumping_surveys:
            others = [
                other["stock_id"]
                for other in groups[row["esu"], _place(row["mpg"])]
                if same_run(row, other)
                and all(
                    each["survey_method"] != row["survey_method"]
                    for each in places[row["esu"], _place(other["stock_name"])]
                )
            ]
            if others:
                evidence = "it spans several rivers, in a survey that lumps stocks elsewhere"
                yield Container(row["stock_id"], tuple(others), evidence, is_clear=True, holds_only_some=True)
