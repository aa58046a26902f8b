import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.counts import noisy_walk, stock, tidy
from viability import ViabilityError, quality


def load_over(old, new, location="new.csv", sheet=None):
    stored = tidy(stock("A", old)).with_columns(load_id=1, source_file=pl.lit("old.csv"))
    rows = tidy(stock("A", new)).with_columns(
        disposition=pl.lit("accepted"), source_file=pl.lit("new.csv"), sheet=pl.lit(sheet, pl.String)
    )
    quality.refuse_overwrites(rows, stored, {"new.csv": location}, {(1, "old.csv"): "old.csv"})


@given(st.integers(0, 10**6), st.integers(12, 40))
def test_another_stock_is_refused_from_another_file_or_sheet(seed, years):
    old, new = noisy_walk(seed, years), noisy_walk(seed + 1, years)
    load_over(old, new, "old.csv")
    for origin in ({}, {"location": "old.csv", "sheet": "Other"}):
        with pytest.raises(ViabilityError, match="with unrelated values"):
            load_over(old, new, **origin)


@given(st.integers(0, 10**6), st.floats(0.6, 1.8))
def test_revisions_go_on(seed, factor):
    old, random = noisy_walk(seed), np.random.default_rng(seed)
    load_over(old, [*old[:-5], *noisy_walk(seed + 1, 6)])
    load_over(old, old * np.exp(random.normal(0, 0.04, 20)))
    load_over(old, np.round(old * factor))
