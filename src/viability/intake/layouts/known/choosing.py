"""One series for each stock, and one row for each of its years.

The rows have `key` (the stock), `when` (the year), `source_row`, and the layout's headers as made by `cell`.
"""

from collections.abc import Sequence

import polars as pl

from viability._base.text import listed
from viability.intake.layouts.cells import as_name, as_number, is_missing
from viability.intake.layouts.known.definition import Condition, Layout, Preference, Series

_YEAR = ("key", "when")
# A better kind of series gives way when it has less than this share of the years that another has.
_LEAST_COVER = 0.5


def cell(header: str) -> pl.Expr:
    return pl.col(cell_name(header))


def cell_name(header: str) -> str:
    """Apart from our own columns, and never a pattern to polars."""
    return f"cell {header}"


def cell_code(header: str) -> pl.Expr:
    """As a name, in which 12.0 is 12."""
    return as_name(cell(header)).replace("", None).str.replace(r"^(\d+)\.0+$", "$1")


def is_among(header: str, values: Sequence[str]) -> pl.Expr:
    return cell(header).str.to_lowercase().is_in([value.lower() for value in values]).fill_null(False)


def meets(condition: Condition | None) -> pl.Expr:
    return is_among(condition.column, condition.values) if condition else pl.repeat(False, pl.len())


def by_series(options: Sequence[pl.Expr]) -> pl.Expr:
    """The option of each row's series."""
    return pl.coalesce(pl.when(pl.col("series") == number).then(option) for number, option in enumerate(options))


def choose(rows: pl.DataFrame, layout: Layout, series: Sequence[Series], keep_ties: bool) -> pl.DataFrame:
    """Adds `series` (its index), `count`, and the words for findings: `tie` and `other_series`."""
    given = [~is_missing(cell(each.count)) for each in series]
    # Rows without a year are not rivals: each goes on, to be reported.
    rows = rows.with_columns(when=pl.coalesce("when", pl.format("row {}", "source_row")))
    if layout.rejected and layout.prefer:
        # A gap is filled from a lesser row, but not from one that the agency passed over in declaring the gap.
        rows = rows.with_columns(rank=pl.struct(*map(_rank, layout.prefer)).rank("dense"))
        gap = pl.when(meets(layout.no_count)).then("rank").min().over(_YEAR)
        rows = rows.filter(~(meets(layout.rejected) & (gap < pl.col("rank")).fill_null(False)))
    for rank in (~pl.any_horizontal(given), *map(_rank, layout.prefer)):
        rows = _best(rows, rank)
    rows = rows.join(_series_of_stocks(rows, series, given), "key", maintain_order="left")
    rows = _best(rows.with_columns(count=by_series([cell(each.count) for each in series])), is_missing(pl.col("count")))
    other = pl.coalesce(pl.when(has).then(pl.lit(each.count)) for has, each in zip(given, series, strict=True))
    used = by_series([pl.lit(each.count) for each in series])
    rows = rows.with_columns(
        other_series=pl.when(is_missing(pl.col("count"))).then(pl.format("{} but no {}", other, used)),
        tie=pl.lit(None, pl.String),
    )
    return rows if keep_ties or not layout.prefer else _without_ties(rows, layout)


def _rank(preference: Preference) -> pl.Expr:
    ranks = {value.lower(): rank for rank, value in enumerate(preference.order)}
    return cell(preference.column).str.to_lowercase().replace_strict(ranks, default=ranks.get("*", len(ranks)))


def _best(rows: pl.DataFrame, rank: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(rank=rank.cast(pl.Int64)).filter(pl.col("rank") == pl.min("rank").over(_YEAR))


def _series_of_stocks(rows: pl.DataFrame, series: Sequence[Series], given: Sequence[pl.Expr]) -> pl.DataFrame:
    years = pl.col("years")
    covers = pl.concat(
        rows.group_by("key").agg(years=pl.col("when").filter(has).n_unique(), series=pl.lit(at), rank=pl.lit(each.rank))
        for at, (each, has) in enumerate(zip(series, given, strict=True))
    )
    return (
        covers.filter(years >= _LEAST_COVER * years.max().over("key"))
        .sort("rank", "years", "series", descending=[False, True, False])
        .unique("key", keep="first")
        .select("key", "series")
    )


def _without_ties(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    count = pl.col("count").cast(pl.Float64, strict=False)
    quotes = pl.format("{} (row {})", "count", "source_row")
    # The way in which most of the stock's years were counted, so that the series does not hop between ways.
    usage = pl.len().over("key", *map(cell_name, layout.steady)).cast(pl.Int64)
    return (
        rows.sort(*map(_rank, layout.break_ties), -usage, count, "source_row", nulls_last=True)
        .with_columns(tie=pl.when(count.n_unique().over(_YEAR) > 1).then(quotes.str.join(", ").over(_YEAR)))
        .unique(_YEAR, keep="first")
        .sort("source_row")
    )


def with_method_codes(rows: pl.DataFrame, marks: Sequence[str]) -> pl.DataFrame:
    """Adds to `method_code` each mark that changes within the stock, so an unbroken series keeps its plain number."""

    def carried(name: str) -> pl.Expr:
        """A blank is no change."""
        return pl.col(name).forward_fill().backward_fill().over("key", order_by=("when", "source_row"))

    has_count = ~is_missing(pl.col("count"))
    codes = {f"mark {at}": pl.when(has_count).then(cell_code(mark).str.to_uppercase()) for at, mark in enumerate(marks)}
    changing = (pl.when(pl.col(name).drop_nulls().n_unique().over("key") > 1).then(carried(name)) for name in codes)
    joined = pl.concat_str(changing, separator=" / ", ignore_nulls=True).replace("", None)
    marked = pl.concat_str(carried("method_code"), "marks", separator=" / ", ignore_nulls=True)
    rows = rows.with_columns(**codes).with_columns(marks=joined)
    return rows.with_columns(method_code=pl.when(pl.col("marks").is_null()).then("method_code").otherwise(marked))


def with_jacks_matched(rows: pl.DataFrame, layout: Layout, series: Sequence[Series]) -> tuple[pl.DataFrame, list[str]]:
    """Age shares and broodstock that include jacks go only with counts that do. The lines say who lost them."""
    headers = [layout.values[name] for name in layout.include_jacks if name in layout.values]
    if not headers or not any(each.with_jacks for each in series):
        return rows, []
    whole = by_series([cell(each.with_jacks or each.count) for each in series])
    lacks_jacks = pl.col("series").is_in([at for at, each in enumerate(series) if each.with_jacks])
    is_same = (as_number(whole, ".").fill_nan(None) == as_number(pl.col("count"), ".").fill_nan(None)).alias("is_same")
    # Where both columns always agree, as for steelhead, there are no jacks to leave out.
    has_none = (pl.col("is_same").any() & pl.col("is_same").all()).over("key")
    rows = rows.with_columns(is_same).with_columns(is_unmatched=lacks_jacks & ~has_none)
    losing = rows.filter("is_unmatched", pl.any_horizontal(~is_missing(cell(header)) for header in headers))
    losers = losing.group_by("series").agg(pl.col("stock").drop_nulls().unique().sort()).sort("series")
    lines = [
        f"Age shares and broodstock include jacks and {series[at].count} does not, so they are left out for "
        f"{listed(stocks, 5)}. To use them, give --count {series[at].with_jacks}, from a file that has it."
        for at, stocks in losers.rows()
    ]
    kept = (pl.when(~pl.col("is_unmatched")).then(cell(header)).alias(cell_name(header)) for header in headers)
    return rows.with_columns(kept).drop("is_same", "is_unmatched"), lines
