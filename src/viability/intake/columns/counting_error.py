"""A count's error, however the file gives it, as a coefficient of variation."""

import math
from collections.abc import Collection
from statistics import NormalDist

import polars as pl

ERROR_COLUMNS = ("count_se", "count_variance", "count_low", "count_high", "count_alpha")
"""Read from files, but stored only as `count_cv`."""
_USUAL_ALPHA = 0.05


def as_fraction(rows: pl.DataFrame, column: str) -> tuple[pl.DataFrame, list[str]]:
    """For a CV or a harvest rate, which as a fraction is seldom above 1."""
    is_bare = ~pl.col(f"{column}_text").str.ends_with("%")
    positive = rows.filter(is_bare, pl.col(column).is_finite(), pl.col(column) > 0)[column]
    if positive.is_empty() or max(2 * (positive > 1).sum(), 4 * (positive > 3).sum()) < len(positive):
        return rows, []
    line = f"Many values of {column} are above 1, so they are read as percentages."
    return rows.with_columns(_hundredths(column).alias(column)), [line]


def with_count_cv(rows: pl.DataFrame, given: Collection[str]) -> tuple[pl.DataFrame, list[str]]:
    """Each row takes the first that it has of a CV, a standard error, and limits."""
    rows, lines = as_fraction(rows, "count_cv")
    count = pl.when(pl.col("count") > 0).then("count")
    ways = [(pl.col("count_cv"), pl.col("count_cv_text"))]
    if "count_se" in given:
        ways.append((pl.col("count_se") / count, pl.format("SE {}", "count_se_text")))
        lines.append("The CV is the standard error over the count.")
    if "count_variance" in given:
        ways.append((pl.col("count_variance").sqrt() / count, pl.format("variance {}", "count_variance_text")))
        lines.append("The CV is the root of the variance over the count.")
    if "count_low" in given and "count_high" in given:
        alphas = rows.select(_alpha()).to_series()
        ways.append((_from_limits(count, alphas), pl.format("limits {} to {}", "count_low_text", "count_high_text")))
        levels = ", ".join(f"{100 * (1 - alpha):g}%" for alpha in alphas.drop_nulls().unique().sort().head(4))
        assumed = "" if "count_alpha" in given else " The file gives no level, so that one is assumed."
        lines.append(f"The CV comes from the limits, as those of a lognormal {levels} interval.{assumed}")
    return rows.with_columns(
        count_cv=pl.coalesce(value for value, _ in ways),
        count_cv_text=pl.coalesce(pl.when(value.is_not_null()).then(text) for value, text in ways),
    ), lines


def _hundredths(column: str) -> pl.Expr:
    is_done = pl.col(f"{column}_text").str.ends_with("%")
    return pl.when(is_done).then(column).otherwise((pl.col(column) / 100).round(14))


def _alpha() -> pl.Expr:
    """Files write a 95% interval as 0.05, 5, 0.95 or 95."""
    written = pl.col("count_alpha").fill_null(_USUAL_ALPHA)
    share = pl.when(written >= 1).then(written / 100).otherwise(written)
    alpha = pl.min_horizontal(share, 1 - share).round(6)
    return pl.when(alpha.is_between(0, 1, closed="none")).then(alpha)


def _from_limits(count: pl.Expr, alphas: pl.Series) -> pl.Expr:
    """Limits that do not hold their count give NaN, which the checks report."""
    quantiles = {alpha: NormalDist().inv_cdf(1 - alpha / 2) for alpha in alphas.drop_nulls().unique()}
    z = pl.lit(alphas.replace_strict(quantiles, default=math.nan, return_dtype=pl.Float64))
    low, high = pl.col("count_low"), pl.col("count_high")
    spread = pl.when(low > 0).then((high / low).log() / (2 * z)).otherwise((high / count).log() / z)
    cv = pl.when(count.is_between(low, high)).then((spread.pow(2).exp() - 1).sqrt()).otherwise(math.nan)
    return pl.when(count.is_not_null(), low.is_not_null(), high.is_not_null()).then(cv)
