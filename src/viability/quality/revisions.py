"""Warnings about what a new file takes away from the counts already stored."""

import polars as pl

from viability._base.tidy import AGES
from viability.quality.suites import findings_of

_KEY = ["stock_id", "year"]
_SIDE_VALUES = {
    "wild share": pl.col("frac_wild").is_not_null(),
    "ages": pl.any_horizontal(pl.col(AGES).is_not_null()),
    "kept columns": pl.col("kept").is_not_null(),
    **{
        name: pl.col(name).is_not_null()
        for name in ("catch", "harvest_rate", "recruits", "recovery_target", "generation_years", "count_cv")
    },
}


def check_revisions(rows: pl.DataFrame, before: pl.DataFrame, after: pl.DataFrame) -> pl.DataFrame:
    """``rows`` are the load's; ``before`` and ``after`` are the data without and with it."""
    accepted = rows.filter(pl.col("stock_id").is_in(before["stock_id"].unique().implode()), disposition="accepted")
    had = before.filter(pl.col("count").is_not_null()).select(
        *_KEY, *(given.alias(f"had {name}") for name, given in _SIDE_VALUES.items())
    )
    lost = (pl.when(pl.col(f"had {name}") & ~given).then(pl.lit(name)) for name, given in _SIDE_VALUES.items())
    dropped = (
        accepted.filter(pl.col("count").is_not_null())
        .join(had, on=_KEY, maintain_order="left")
        .with_columns(lost=pl.concat_str(lost, separator=", ", ignore_nulls=True))
        .filter(pl.col("lost") != "")
    )
    still_counted = after.select(*_KEY, kept="count").drop_nulls()
    blanked = accepted.filter(pl.col("count").is_null()).join(still_counted, on=_KEY, maintain_order="left")
    of_dropped = pl.format("This row replaces one that also gave {}. Add that to the file to keep it.", "lost")
    of_blanked = pl.format("This row has no count, so the earlier count of {} stands. --replace removes it.", "kept")
    return pl.concat(
        [findings_of(dropped, "side_values_dropped", of_dropped), findings_of(blanked, "blank_over_count", of_blanked)]
    )
