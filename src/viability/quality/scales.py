"""Refuse to continue a series from another of a known layout's columns, such as all spawners after wild ones."""

from collections.abc import Mapping

import polars as pl

from viability._base.errors import ViabilityError

_STOCKS_NAMED = 5


def refuse_mixed_columns(
    rows: pl.DataFrame, before: pl.DataFrame, after: pl.DataFrame, choices: Mapping[str, bool]
) -> None:
    """``choices`` has the layouts' columns of counts, and whether the new files have values in each."""
    if len(choices) < 2:
        return
    names = dict(zip(pl.select(_key(pl.lit(pl.Series(list(choices))))).to_series(), choices, strict=True))

    def columns(counts: pl.DataFrame) -> pl.DataFrame:
        named = counts.with_columns(column=_key(pl.col("source_column")).replace_strict(names, default=None))
        return (
            named.drop_nulls(["count", "column"])
            .group_by("stock_id", "column")
            .agg(pl.col("stock", "source_file").first(), first=pl.col("year").min(), last=pl.col("year").max())
        )

    loaded, stored = columns(rows.filter(disposition="accepted")), columns(before)
    mixed = (
        loaded.join(stored, ["stock_id", "column"], "anti")
        .join(columns(after), "stock_id", suffix="_other")
        .filter(pl.col("column") != pl.col("column_other"))
        .sort("stock", "first", "column_other", descending=[False, True, False])
        .unique("stock_id", keep="first", maintain_order=True)
    )
    if mixed.is_empty():
        return
    lines = [
        f"{row['source_file']}: gives {row['column']} for '{row['stock']}', whose counts of {row['first_other']} to "
        f"{row['last_other']} are {row['column_other']}. The step between the two would pass for a trend."
        for row in mixed.head(_STOCKS_NAMED).to_dicts()
    ]
    if mixed.height > _STOCKS_NAMED:
        lines.append(f"The same holds for {mixed.height - _STOCKS_NAMED:,} more stocks.")
    used = {*mixed["column_other"], *stored.join(loaded, "stock_id", "semi")["column"]}
    pick = f"give --count {only}, " if len(used) == 1 and choices[only := min(used)] else ""
    lines.append(f"Nothing was loaded. Load each whole series in one file, {pick}or give --overwrite to join them.")
    raise ViabilityError("\n".join(lines))


def _key(header: pl.Expr) -> pl.Expr:
    return header.str.to_lowercase().str.replace_all(r"[\W_]", "")
