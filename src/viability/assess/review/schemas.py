"""The model's tables as polars schemas, and the groups that follow from its populations."""

from typing import NamedTuple

import polars as pl

from viability.model.answers import NamedRow
from viability.model.columns import Column, columns_of
from viability.model.identity import Total
from viability.model.tables import TABLES
from viability.model.totals import TotalAnswers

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


TOTALS, TOTAL_MEMBERS, GROUPS = (_schema(TABLES[f"review_{name}"]) for name in ("totals", "total_members", "groups"))
YEAR_VALUES, RATING_YEARS, BROODS = (
    _schema(TABLES[f"review_{name}"]) for name in ("year_values", "rating_years", "broods")
)
TOTAL_KEYS, TOTAL_ANSWERS = {name: GROUPS[name] for name in Total._fields}, _schema(columns_of(TotalAnswers))


class TotalTables(NamedTuple):
    years: pl.DataFrame
    members: pl.DataFrame
    answers: pl.DataFrame

    @classmethod
    def empty(cls) -> "TotalTables":
        return cls(*(pl.DataFrame(schema=each) for each in (TOTALS, TOTAL_MEMBERS, TOTAL_KEYS | TOTAL_ANSWERS)))


def tallies(members: pl.DataFrame) -> pl.DataFrame:
    """``members`` are rows of populations, each with the keys of a total that it belongs to."""
    return members.group_by(list(TOTAL_KEYS)).agg(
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


def with_answers(groups: pl.DataFrame, of_totals: pl.DataFrame | None) -> pl.DataFrame:
    """Whole rows of groups, from their tallies and their totals' answers."""
    groups = groups if of_totals is None else groups.join(of_totals, list(TOTAL_KEYS), "left")
    whole = pl.concat([pl.DataFrame(schema=GROUPS), groups], how="diagonal_relaxed")
    return whole.cast(pl.Schema(GROUPS)).sort("esu", "mpg", "level", "name")


def group_rows(populations: pl.DataFrame, of_totals: pl.DataFrame | None = None) -> pl.DataFrame:
    """Each ESU, followed by its major population groups."""
    members = populations.filter(pl.col("esu") != "")
    levels = [
        members.with_columns(level=pl.lit("esu"), mpg=pl.lit(""), name="esu"),
        members.filter(pl.col("mpg") != "").with_columns(level=pl.lit("mpg"), name="mpg"),
    ]
    return with_answers(tallies(pl.concat(levels)), of_totals)
