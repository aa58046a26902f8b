"""The estimators as functions of Arrow lists of years and counts, for use inside SQL."""

from collections.abc import Callable

import numpy as np
import polars as pl
import pyarrow as pa

from viability.assess.evidence.trends.estimates import fit_columns
from viability.assess.series.panel import floats
from viability.methods.fits import Options
from viability.methods.registry import METHODS
from viability.methods.series import Series

_LONGEST_SPAN = 1000


def list_functions() -> dict[str, Callable[[pa.Array, pa.Array], pa.Array]]:
    return {f"fit_{name}": _function(name) for name, method in METHODS.items() if not method.uses_recruits}


def result_types() -> dict[str, str]:
    series = Series.of([1.0])
    columns = fit_columns(series, METHODS["dennis"].fit(series, Options()))
    return {
        column.name: {pl.String(): "VARCHAR", pl.Int32(): "INTEGER"}.get(column.dtype, "DOUBLE") for column in columns
    }


def _function(method: str) -> Callable[[pa.Array, pa.Array], pa.Array]:
    def fit(years: pa.Array, counts: pa.Array) -> pa.Array:
        series = _series(pl.DataFrame({"year": pl.Series(years), "count": pl.Series(counts)}))
        return pl.DataFrame(fit_columns(series, METHODS[method].fit(series, Options()))).to_arrow().to_struct_array()

    return fit


def _series(lists: pl.DataFrame) -> Series:
    if (lists["year"].list.len() != lists["count"].list.len()).any():
        raise ValueError("the lists of years and counts differ in length")
    rows = lists.with_row_index().explode("year", "count").filter(pl.col("count").is_not_nan())
    rows = rows.with_columns(place=pl.col("year").cast(pl.Int64) - pl.col("year").min().over("index"))
    if rows["year"].has_nulls() or rows.select("index", "year").is_duplicated().any():
        raise ValueError("a year is missing or repeated; group by stock_id, so that each list is one stock")
    if not rows["count"].is_between(0, 1e300).all() or (rows["place"] > _LONGEST_SPAN).any():
        raise ValueError(f"counts must be zero or more, and span at most {_LONGEST_SPAN} years")
    owner, place, lengths = rows["index"].to_numpy(), rows["place"].to_numpy(), np.zeros(lists.height, np.int64)
    np.maximum.at(lengths, owner, place + 1)
    offsets = np.concatenate(([0], np.cumsum(lengths)))
    counts = np.full(offsets[-1], np.nan)
    counts[offsets[owner] + place] = floats(rows["count"])
    return Series(counts, offsets, np.full(lists.height, 4.0), np.zeros(lists.height))
