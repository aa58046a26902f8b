"""Refuse a file that would bury a stored series under another one of the same name."""

import os
from collections.abc import Mapping

import polars as pl

from viability._base.errors import ViabilityError

_FEWEST_COUNTS = 3
_CLOSE = 0.1
"""In logs: values this near each other are versions of one count."""
_LARGEST_RESCALING = 0.7
_STOCKS_NAMED = 5


def refuse_overwrites(
    rows: pl.DataFrame, stored: pl.DataFrame, locations: Mapping[str, str], stored_at: Mapping[tuple[int, str], str]
) -> None:
    """``locations`` has the place of each new file by name, and ``stored_at`` that of each old one by load and name."""
    if stored.is_empty():
        return
    new = rows.filter(pl.col("count").is_not_null(), disposition="accepted")
    old = stored.filter(pl.col("count").is_not_null()).with_columns(n_stored=pl.len().over("stock_id"))
    pairs = new.join(old, on=["stock_id", "year"], suffix="_old", maintain_order="left")
    origins = pairs.select("source_file", "load_id", "source_file_old").unique()
    is_same_path = [
        os.path.realpath(locations[name]) == os.path.realpath(stored_at[load_id, earlier])
        for name, load_id, earlier in origins.rows()
    ]
    pairs = pairs.join(origins.with_columns(is_same_path=pl.Series(is_same_path, dtype=pl.Boolean)), origins.columns)
    pairs = pairs.filter(~pl.col("is_same_path") | pl.col("sheet").ne_missing(pl.col("sheet_old")))

    floor = (pl.col("count") + pl.col("count_old")).mean() / 1000 + 1e-300  # so that zeros have logs
    before = (pl.col("count_old") + floor).log()
    ratio = (pl.col("count") + floor).log() - before
    # A new expansion factor moves every count, but keeps the ups and downs.
    is_rescaled = (ratio.median().abs() <= _LARGEST_RESCALING) & (ratio.std() <= before.std() / 2)
    buried = (
        pairs.sort("stock_id", "year")
        .group_by("stock_id", maintain_order=True)
        .agg(
            pl.col("stock", "source_file", "sheet", "source_file_old", "sheet_old", "load_id", "n_stored").last(),
            n_unlike=(ratio.abs() > _CLOSE).sum(),
            is_rescaled=is_rescaled,
        )
        .filter(
            pl.col("n_unlike") >= _FEWEST_COUNTS, 2 * pl.col("n_unlike") > pl.col("n_stored"), ~pl.col("is_rescaled")
        )
    )
    if buried.is_empty():
        return
    lines = [
        f"{_place(row['source_file'], row['sheet'])}: would replace {row['n_unlike']} of the {row['n_stored']} stored "
        f"counts of '{row['stock']}', from {_place(row['source_file_old'], row['sheet_old'])} "
        f"in load {row['load_id']}, with unrelated values."
        for row in buried.head(_STOCKS_NAMED).to_dicts()
    ]
    if buried.height > _STOCKS_NAMED:
        lines.append(f"The same holds for {buried.height - _STOCKS_NAMED:,} more stocks.")
    naming = "give --name NAME" if new["stock_id"].n_unique() == 1 else "give it another name in the file"
    lines.append(f"Nothing was loaded. If this is a revision, give --overwrite. If it is another stock, {naming}.")
    raise ViabilityError("\n".join(lines))


def _place(file: str, sheet: str | None) -> str:
    return f"{file}, sheet {sheet}" if sheet else file
