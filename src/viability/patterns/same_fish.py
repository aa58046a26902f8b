"""Series that count the same fish: surveys of one population, and one series under two names."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import polars as pl

from viability.patterns.twins import twin_stocks

_RECENT_YEARS = 20
_ENOUGH_COUNTS = 10
_YEARS_BEHIND = 2

Kind = tuple[str, str]
"""Run timing and species."""


def _namesakes(stocks: pl.DataFrame) -> Iterator[dict[Kind, list[int]]]:
    """For each name that an ESU has more than once, its stock ids by kind."""
    named: dict[tuple[str, str], dict[Kind, list[int]]] = defaultdict(lambda: defaultdict(list))
    texts = stocks.select("stock_id", "esu", pl.col("stock_name", "run_timing", "species").str.to_lowercase())
    for stock_id, esu, name, run_timing, species in texts.filter(pl.len().over("esu", "stock_name") > 1).iter_rows():
        named[esu, name][run_timing, species].append(stock_id)
    return iter(named.values())


def _readings(kind: Kind, kinds: dict[Kind, list[int]]) -> list[Kind]:
    """The most fully stated kinds that this one may be, given its blanks."""

    def may_be(vague: Kind, other: Kind) -> bool:
        return all(mine in ("", theirs) for mine, theirs in zip(vague, other, strict=True))

    possible = [other for other in kinds if may_be(kind, other)]
    return [one for one in possible if not any(one != other and may_be(one, other) for other in possible)]


def _surveys(stocks: pl.DataFrame) -> Iterator[tuple[int, int]]:
    for kinds in _namesakes(stocks):
        for kind, ids in kinds.items():
            readings = _readings(kind, kinds)
            first = kinds[readings[0]][0] if len(readings) == 1 else ids[0]
            yield from ((stock_id, first) for stock_id in ids)


def survey_families(stocks: pl.DataFrame) -> list[list[int]]:
    """The ids of series that differ only in survey method, or in a blank."""
    families: dict[int, list[int]] = defaultdict(list)
    for stock_id, first in _surveys(stocks):
        families[first].append(stock_id)
    return list(families.values())


def unclear_runs(stocks: pl.DataFrame) -> Iterator[tuple[int, int]]:
    """A series whose blank could stand for several runs of its river, with each of those runs."""
    for kinds in _namesakes(stocks):
        for kind, ids in kinds.items():
            if len(readings := _readings(kind, kinds)) > 1:
                yield from ((ids[0], kinds[reading][0]) for reading in readings)


def with_same_fish(stocks: pl.DataFrame, counts: pl.DataFrame) -> pl.DataFrame:
    """Adds `same_fish_as`: the series of the same ESU that stands for this one, or NULL if it counts itself.

    ``stocks`` has `stock_id`, `esu`, `stock_name`, `run_timing` and `species`. The series that stands for the rest
    is the one that says most about the present: long enough to assess, up to date, and most often counted.
    """
    esus = dict(stocks.select("stock_id", "esu").iter_rows())
    twins = (pair for pair in twin_stocks(counts)["stock_id", "twin_id"].iter_rows() if esus[pair[0]] == esus[pair[1]])
    leader: dict[int, int] = {}

    def family(stock_id: int) -> int:
        while (above := leader.setdefault(stock_id, stock_id)) != stock_id:
            leader[stock_id] = stock_id = leader[above]
        return stock_id

    for one, other in chain(_surveys(stocks), twins):
        low, high = sorted((family(one), family(other)))
        leader[high] = low
    families = pl.DataFrame(
        {"stock_id": list(leader), "family": list(map(family, leader))}, {"stock_id": pl.Int64, "family": pl.Int64}
    )
    behind, n_recent = pl.col("behind"), pl.col("n_recent")
    best = (
        counts.filter(pl.col("count").is_not_null())
        .select("stock_id", "year")
        .join(families, "stock_id")
        .with_columns(behind=pl.col("year").max().over("family") - pl.col("year"))
        .group_by("family", "stock_id")
        .agg(behind.min(), n_recent=(behind < _RECENT_YEARS).sum(), n_counts=pl.len())
        .sort(n_recent < _ENOUGH_COUNTS, behind > _YEARS_BEHIND, -n_recent.cast(int), -pl.col("n_counts").cast(int),
              behind, "stock_id")
        .unique("family", keep="first")
        .select("family", same_fish_as="stock_id")
    )  # fmt: skip
    repeats = (
        families.join(best, "family", "left")
        .select("stock_id", same_fish_as=pl.coalesce("same_fish_as", "family"))
        .filter(pl.col("stock_id") != pl.col("same_fish_as"))
    )
    return stocks.join(repeats, "stock_id", "left", maintain_order="left")
