import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

from viability import intake
from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings


@pytest.mark.parametrize("frame_type", [pl.DataFrame, pd.DataFrame])
def test_doubles_survive_exactly_and_nan_is_missing(frame_type):
    values = [1.234, 870.0, 1e-300, 1e16, *np.random.default_rng(1).lognormal(0, 9, 200).tolist()]
    frame = frame_type({"Stock": ["A"] * 205, "year": range(1800, 2005), "count": [*values, math.nan]})
    rows = intake.read_frame(frame, LoadSettings()).rows
    assert rows["count"].to_list() == [*values, None]
    assert rows["source_row"].to_list() == list(range(1, 206))


def test_pandas_index_categories_and_mixed_cells():
    frame = pd.DataFrame(
        {
            "stock": pd.Categorical(["A", "A", "B"]),
            "count": [12, "<5", None],
            "catch": pd.array([1, None, 3], dtype="Int64"),
        },
        index=pd.Index([1990, 1991, 1990], name="year"),
    )
    rows = intake.read_frame(frame, LoadSettings()).rows
    assert rows.select("stock", "year", "count_text", "catch").rows() == [
        ("A", 1990, "12", 1),
        ("A", 1991, "<5", None),
        ("B", 1990, None, 3),
    ]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        ({"stock": ["A"]}, "are a dict"),
        (pl.DataFrame(), "has no columns"),
        (pl.DataFrame(schema=["stock", "year", "count"]), "no rows"),
        (pl.DataFrame({"stock": ["A"], "year": [1990]}), "^data frame: has no count column"),
    ],
)
def test_refusals(frame, message):
    with pytest.raises(ViabilityError, match=message):
        intake.read_frame(frame, LoadSettings())
