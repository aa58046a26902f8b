"""Breaks in a series that can pass for a trend. The quality checks warn of them, and statuses repeat the warning.

Each function takes counts sorted by stock and year, and gives every candidate with its `year` and `value`.
"""

import json
from collections.abc import Callable, Iterator
from functools import cache

import polars as pl

from viability._base.flags import Flag
from viability._base.resources import SCHEMAS

_COUNT, _YEAR, _VALUE = pl.col("count"), pl.col("year"), pl.col("value")
DESCRIPTIONS = ("count_type", "method_code", "is_wild_only")
_LEVEL_COUNTS = 5
# A step is abrupt when it is this many times the series' median change, in logs.
_ABRUPTNESS = 8


def shifted(column: pl.Expr, by: int) -> pl.Expr:
    """Like shift().over("stock_id") on sorted rows, but without the cost of grouping."""
    return pl.when(pl.col("stock_id").shift(by) == pl.col("stock_id")).then(column.shift(by))


def _logs(series: pl.DataFrame) -> pl.DataFrame:
    return (
        series.select("stock_id", "year", "count")
        .filter(_COUNT > 0)
        .with_columns(log=_COUNT.log())
        .with_columns(change=pl.col("log") - shifted(pl.col("log"), 1), previous=shifted(_COUNT, 1))
    )


def _agreed_factor(first: pl.Expr, second: pl.Expr) -> pl.Expr:
    """The smaller of two log changes, as a factor, where both go the same way."""
    return pl.when(first * second > 0).then(pl.min_horizontal(first.abs(), second.abs()).exp())


def steps(series: pl.DataFrame) -> pl.DataFrame:
    """Jumps that last: from one count to the next, and from the level before to the level after."""
    log, change = pl.col("log"), pl.col("change")
    before = pl.concat_list(shifted(log, lag + 1) for lag in range(_LEVEL_COUNTS))
    after = pl.concat_list(shifted(log, -lead) for lead in range(_LEVEL_COUNTS))
    return (
        _logs(series)
        .with_columns(before=before, after=after, usual=change.abs().median().over("stock_id"))
        .with_columns(value=_agreed_factor(change, pl.col("after").list.median() - pl.col("before").list.median()))
        .drop("before", "after")
    )


def abrupt_steps(series: pl.DataFrame) -> pl.DataFrame:
    return steps(series).filter(_VALUE.log() > _ABRUPTNESS * pl.col("usual"))


def spikes(series: pl.DataFrame) -> pl.DataFrame:
    return _logs(series).with_columns(
        value=_agreed_factor(pl.col("change"), -shifted(pl.col("change"), -1)), following=shifted(_COUNT, -1)
    )


def zero_runs(series: pl.DataFrame) -> pl.DataFrame:
    return (
        series.drop_nulls("count")
        .with_columns(run=(_COUNT > 0).cum_sum())
        .filter(_COUNT == 0)
        .group_by("stock_id", "run", maintain_order=True)
        .agg(_YEAR.first(), last_year=_YEAR.last(), value=pl.len())
    )


def type_changes(series: pl.DataFrame) -> pl.DataFrame:
    return (
        series.drop_nulls(["count", "count_type"])
        .filter(pl.col("count_type") != shifted(pl.col("count_type"), 1))
        .with_columns(value=pl.lit(1))
    )


def method_changes(series: pl.DataFrame) -> pl.DataFrame:
    """A new method number, or a turn between counting all spawners and only the wild-born."""
    counted = series.drop_nulls("count").with_columns(is_wild=pl.col("is_wild_only").is_not_null())
    code = pl.col("method_code").forward_fill().over("stock_id")
    is_new = (code != shifted(code, 1)) | (pl.col("is_wild") != shifted(pl.col("is_wild"), 1))
    return counted.filter(is_new).with_columns(value=pl.lit(1))


# By the names of their measures in the suite of checks on series, which gives each its flag and its limit.
FINDERS: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
    "largest_step": steps,
    "largest_abrupt_step": abrupt_steps,
    "largest_spike": spikes,
    "longest_zero_run": zero_runs,
    "count_type_changes": type_changes,
    "method_changes": method_changes,
}


@cache
def _limits() -> list[tuple[str, Flag, float]]:
    suite = json.loads((SCHEMAS / "expectations" / "series.json").read_text(encoding="utf-8"))
    return [
        (each["kwargs"]["column"], Flag[each["meta"]["rule"].upper()], each["kwargs"]["max_value"])
        for each in suite["expectations"]
        if each["kwargs"]["column"] in FINDERS
    ]


def beyond_limits(series: pl.DataFrame) -> Iterator[tuple[Flag, pl.DataFrame]]:
    """Every break that the checks would warn of, by kind."""
    for name, flag, limit in _limits():
        yield flag, FINDERS[name](series).filter(limit < _VALUE)
