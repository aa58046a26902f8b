"""The model's tables as polars schemas, and the groups that follow from its populations."""

import polars as pl

from viability.model.answers import NamedRow
from viability.model.columns import Column, columns_of
from viability.model.tables import TABLES

_TYPES = {
    "VARCHAR": pl.String(),
    "INTEGER": pl.Int32(),
    "BIGINT": pl.Int64(),
    "DOUBLE": pl.Float64(),
    "BOOLEAN": pl.Boolean(),
    "TIMESTAMP": pl.Datetime("us"),
}


def _schema(columns: dict[str, Column]) -> dict[str, pl.DataType]:
    return {name: _TYPES[column.sql_type] for name, column in columns.items()}


NAMES = _schema(columns_of(NamedRow))
POPULATIONS, YEARS, NOTES, LEFT_OUT, RATINGS, MEASURES, DECISIONS = (
    _schema(TABLES[f"review_{name}"])
    for name in ("populations", "years", "notes", "left_out", "ratings", "measures", "decisions")
)


def group_rows(populations: pl.DataFrame) -> pl.DataFrame:
    """Each ESU, followed by its major population groups."""
    members = populations.filter(pl.col("esu") != "")
    levels = [
        members.with_columns(level=pl.lit("esu"), mpg=pl.lit("")),
        members.filter(pl.col("mpg") != "").with_columns(level=pl.lit("mpg")),
    ]
    return (
        pl.concat(levels)
        .group_by("level", "esu", "mpg")
        .agg(
            n_populations=pl.len(),
            n_concern=pl.col("is_concern").sum(),
            n_quasi_extinct=pl.col("is_quasi_extinct").sum(),
            n_stale=pl.col("is_stale").sum(),
            median_share_of_goal=pl.col("share_of_goal").median(),
            median_trend=pl.col("trend").median(),
            n_with_share=pl.col("share_of_goal").count(),
            n_not_shown=((pl.col("share_of_goal") >= 1) & pl.col("goal_doubt").is_not_null()).sum(),
            n_with_trend=pl.col("trend").count(),
        )
        .with_columns(pl.col(pl.UInt32).cast(pl.Int32), rating=pl.lit(None, pl.String))
        .sort("esu", "mpg")
        .select(list(TABLES["review_groups"]))
    )
