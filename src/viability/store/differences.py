"""How far a replayed number is from the stored one. The replayed column has _fresh after its name."""

import polars as pl

TOLERANCE = 1e-6

_COUNTS = ("count", "counted", "last_count")
_LARGEST_EXACT_COUNT = 1e12  # far above this, rounding alone leaves whole numbers
# Their climbs stop on a relative gain, so their heights are known only relatively.
_LOCAL_SEARCHES = ["variances_per_stock", "correlation_per_pair"]


def sides(column: str) -> tuple[pl.Expr, pl.Expr]:
    return pl.col(column), pl.col(f"{column}_fresh")


def difference(table: str, column: str) -> pl.Expr:
    """Absolute up to 1 and relative above, but always absolute for whole fish and for the height of a fit's peak."""
    old, new = sides(column)
    is_absolute = pl.lit(False)
    if column in _COUNTS:
        is_absolute = (old == old.round()) & (new == new.round()) & (old < _LARGEST_EXACT_COUNT)
    elif (table, column) == ("estimates", "log_likelihood"):
        is_absolute = pl.lit(True)
    elif (table, column) == ("multistock_fits", "log_likelihood"):
        is_absolute = ~pl.col("model").is_in(_LOCAL_SEARCHES)
    return ((old - new).abs() / pl.when(is_absolute).then(1).otherwise(old.abs().clip(1))).fill_nan(None)
