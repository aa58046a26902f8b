"""The columns of the review's tables, and the groups that follow from its populations."""

from enum import StrEnum

import polars as pl


class Label(StrEnum):
    FELL = "fell"
    PROBABLY_FELL = "probably fell"
    UNCLEAR = "no clear change"
    PROBABLY_ROSE = "probably rose"
    ROSE = "rose"
    TOO_FEW = "too few counts"


def _typed(kind: pl.DataType, names: str) -> dict[str, pl.DataType]:
    return dict.fromkeys(names.split(), kind)


_TEXT, _WHOLE, _REAL, _YES = pl.String(), pl.Int32(), pl.Float64(), pl.Boolean()
NAMES = {"population_id": pl.Int64(), **_typed(_TEXT, "esu mpg population run_timing species")}
POPULATIONS = {
    **NAMES,
    "basis": _TEXT,
    "last_year": _WHOLE,
    "is_stale": _YES,
    **_typed(_REAL, "last_count wild_share abundance goal share_of_goal share_of_baseline trend trend_low trend_high"),
    "trend_label": _TEXT,
    "is_quasi_extinct": _YES,
    **_typed(_REAL, "risk_10 risk_25 risk_100 outlook_low outlook_median outlook_high"),
    "is_concern": _YES,
    **_typed(_TEXT, "concern_reason notes"),
    "joint_trend": _REAL,
    "rating": _TEXT,
    **_typed(
        _WHOLE, "abundance_start_year baseline_start_year baseline_end_year trend_start_year outlook_year n_counts"
    ),
    "generation_years": _REAL,
    "is_salmon": _YES,
    "reference_survey": _TEXT,
    "evidence_id": pl.Int64(),
    "is_comparable": _YES,
    "goal_columns": _TEXT,
}
YEARS = {
    **NAMES,
    **_typed(_WHOLE, "year years_back"),
    **_typed(_REAL, "counted smoothed joint"),
    **_typed(_YES, "is_rescaled is_extrapolated"),
    **_typed(_REAL, "wild_share harvest_rate"),
}
NOTES = {
    **NAMES,
    "position": _WHOLE,
    "kind": _TEXT,
    **_typed(_YES, "is_concern is_general"),
    "note": _TEXT,
    "brief": _TEXT,
}
_RATED = {**_typed(_TEXT, "plan level esu mpg population run_timing"), "population_id": pl.Int64()}
RATINGS = {
    **_RATED,
    **_typed(_TEXT, "rating computed_rating reason"),
    "chance": _REAL,
    "is_good": _YES,
    "position": _WHOLE,
}
MEASURES = {**_RATED, **_typed(_TEXT, "measure title"), "value": _REAL, "text_value": _TEXT}
DECISIONS = {
    "decision_id": _WHOLE,
    **_typed(_TEXT, "kind level esu mpg population stock run_timing"),
    **_typed(pl.Int64(), "population_id stock_id"),
    **_typed(_WHOLE, "first_year last_year"),
    **_typed(_TEXT, "years plan rating reason decided_by"),
    "decided_at": pl.Datetime("us"),
    "evidence_id": pl.Int64(),
    "is_applied": _YES,
    "another_look": _TEXT,
}
LABELS = tuple(map(str, Label))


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
        )
        .with_columns(pl.col(pl.UInt32).cast(_WHOLE), rating=pl.lit(None, _TEXT))
        .sort("esu", "mpg")
    )
