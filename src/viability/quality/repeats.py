"""Rows that give the same stock and year."""

import polars as pl

from viability._base.tidy import VALUES
from viability.quality.suites import run_suite

_KEY = ("stock_id", "year")
_SIDE_VALUES = [name for name in VALUES if name not in ("count", "is_provisional")]
_COUNTS_QUOTED = 4


def fold_repeats(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Leave at most one accepted row for each stock and year, with values that do not depend on row order."""
    rows = rows.with_row_index("position")
    repeated = rows.select("position", *_KEY, "disposition").filter(disposition="accepted")
    repeated = rows[repeated.filter(pl.len().over(_KEY) > 1)["position"]]
    if repeated.is_empty():
        return rows.drop("position"), []
    repeated = _measured(repeated)
    findings = []
    is_rejected = pl.repeat(False, repeated.height, eager=True)
    for failure in run_suite("repeats", repeated.select("n_counts", "copy_number", "n_disagreeing")):
        positions = failure.positions.filter(~is_rejected.gather(failure.positions))
        findings.append(failure.findings(repeated[positions]))
        if failure.severity == "error":
            is_rejected.scatter(positions, True)
    folded = repeated.with_columns(
        *(
            pl.when(~is_rejected & (pl.col("copy_number") == 1))
            .then(pl.when(_n_values(name) == 1).then(pl.col(name).max().over(_KEY)))
            .otherwise(name)
            .alias(name)
            for name in _SIDE_VALUES
        ),
        disposition=pl.when(is_rejected)
        .then(pl.lit("rejected"))
        .when(pl.col("copy_number") > 1)
        .then(pl.lit("repeat"))
        .otherwise("disposition"),
    )
    others = rows.join(folded, "position", "anti")
    return pl.concat([others, folded.select(rows.columns)]).sort("position").drop("position"), findings


def _n_values(column: str) -> pl.Expr:
    return pl.col(column).drop_nulls().n_unique().over(_KEY)


def _measured(repeated: pl.DataFrame) -> pl.DataFrame:
    # The row that is kept is the first with a count.
    repeated = repeated.sort(pl.col("count").is_null(), "position").with_columns(
        place=pl.format("{}, row {}", "source_file", "source_row"),
        copy_number=pl.int_range(1, pl.len() + 1).over(_KEY),
        n_counts=_n_values("count"),
        disagreeing=pl.concat_list(
            pl.when(_n_values(name) > 1).then(pl.lit(name)) for name in _SIDE_VALUES
        ).list.drop_nulls(),
    )
    quoted = (
        repeated.drop_nulls("count")
        .unique([*_KEY, "count"], keep="first", maintain_order=True)
        .with_columns(quote=pl.format("{} ({})", "count_text", "place"))
        .group_by(_KEY)
        .agg(counts_given=pl.col("quote").head(_COUNTS_QUOTED).str.join(" and "))
    )
    return repeated.join(quoted, _KEY, "left", maintain_order="left").with_columns(
        first_place=pl.col("place").first().over(_KEY),
        n_disagreeing=pl.when(pl.col("copy_number") == 1).then(pl.col("disagreeing").list.len()).otherwise(0),
        disagreeing=pl.col("disagreeing").list.join(", "),
    )
