"""Stocks that are one series filed under two names."""

import polars as pl

_RUN = 4
_FEWEST_SHARED = 5
_FEWEST_SHARED_DIGITS = 6
_FEWEST_IN_A_FULL_COPY = 10
_LARGEST_CLIQUE = 20


def twin_stocks(counts: pl.DataFrame) -> pl.DataFrame:
    """`stock_id`, `twin_id` and `n_shared` (years with the same positive count), in both directions.

    Twins share four successive positive counts, and at least five in all. Small and round numbers
    match by chance, so the evidence is the significant digits of the distinct shared counts: six
    beyond each one's second, or six beyond each one's first if most of the common years agree.
    Ten or more common years that all agree, with five distinct values, are evidence enough.

    Where over 20 stocks share a run, each is paired only with the lowest id, to stay linear.
    """
    positive = counts.select("stock_id", "year", pl.col("count").cast(pl.Float64)).filter(pl.col("count") > 0)
    common = (
        _candidates(positive)
        .join(positive, "stock_id")
        .join(positive.rename({"stock_id": "twin_id", "count": "twin_count"}), ["twin_id", "year"])
    )
    pair = ("stock_id", "twin_id")
    agrees = pl.col("count") == pl.col("twin_count")
    digits = (pl.col("count").cast(pl.String).str.replace_all(r"\.|e.*", "").str.strip_chars("0").str.len_bytes()).clip(
        upper_bound=4
    )  # 0.3333 is a third, not sixteen digits of evidence
    evidence = (
        common.filter(agrees)
        .unique([*pair, "count"])
        .with_columns(digits=digits.cast(pl.Int64))
        .group_by(pair)
        .agg(
            n_distinct=pl.len(),
            beyond_first=(pl.col("digits") - 1).sum(),
            beyond_second=(pl.col("digits") - 2).clip(0).sum(),
        )
    )
    n_shared, n_common = pl.col("n_shared"), pl.col("n_common")
    twins = (
        common.group_by(pair)
        .agg(n_shared=agrees.sum().cast(pl.Int64), n_common=pl.len())
        .join(evidence, pair)
        .filter(
            pl.col("n_distinct") >= _FEWEST_SHARED,
            (pl.col("beyond_second") >= _FEWEST_SHARED_DIGITS)
            | ((pl.col("beyond_first") >= _FEWEST_SHARED_DIGITS) & (2 * n_shared > n_common))
            | ((n_shared == n_common) & (n_shared >= _FEWEST_IN_A_FULL_COPY)),
        )
        .select(*pair, "n_shared")
    )
    mirrored = twins.select(stock_id="twin_id", twin_id="stock_id", n_shared="n_shared")
    return pl.concat([twins, mirrored]).sort(pair)


def _candidates(positive: pl.DataFrame) -> pl.DataFrame:
    """Pairs that share a run of counts, found by grouping on the run, not by comparing all pairs."""
    run = [f"count_{lag}" for lag in range(_RUN)]
    runs = (
        positive.sort("stock_id", "year")
        .with_columns(pl.col("count").shift(lag).alias(name) for lag, name in enumerate(run))
        .filter(
            pl.col("stock_id") == pl.col("stock_id").shift(_RUN - 1),
            pl.min_horizontal(run) < pl.max_horizontal(run),
        )
    )
    groups = (
        runs.group_by("year", *run)
        .agg("stock_id")
        .select(twin_id="stock_id")
        .filter(pl.col("twin_id").list.len() > 1)
        .unique()
        .with_row_index("group")
        .explode("twin_id")
    )
    leads = (pl.len().over("group") <= _LARGEST_CLIQUE) | (pl.col("twin_id") == pl.col("twin_id").min().over("group"))
    return (
        groups.filter(leads)
        .rename({"twin_id": "stock_id"})
        .join(groups, "group")
        .filter(pl.col("stock_id") < pl.col("twin_id"))
        .select("stock_id", "twin_id")
        .unique()
    )
