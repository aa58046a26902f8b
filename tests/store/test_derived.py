import math

import numpy as np
import polars as pl
import pytest

from tests.support.commands import ask
from viability import assess_counts, read_settings
from viability._base.resources import DATA
from viability.store import ledger
from viability.store.database import empty_database
from viability.store.derived import formulas, whole_rows


def stored_and_shown(rows):
    with empty_database() as connection:
        ledger.append(connection, "run", [("group_estimates", rows)])
        sources = "_store.group_estimates", whole_rows("group_estimates")
        return [connection.sql(f"FROM {source} ORDER BY row_id").pl()["lambda_median"].to_list() for source in sources]


def growth(mu, lambda_median):
    blank = dict.fromkeys(("mu_low", "mu_high", "lambda_low", "lambda_high"))
    return pl.DataFrame({"mu": mu, "lambda_median": lambda_median, **blank}).cast(pl.Float64)


def test_only_a_value_that_follows_to_the_last_bit_is_left_out():
    nearly = math.nextafter(1, 2)
    stored, shown = stored_and_shown(growth([0.0, 0.0, 900.0, None, None], [1.0, nearly, 5.0, 2.0, None]))
    assert stored == [None, nearly, 5.0, 2.0, None]
    assert shown == [1.0, nearly, 5.0, 2.0, None]


def test_a_missing_value_is_never_filled_in():
    with pytest.raises(ValueError, match="would show a value in lambda_median"):
        stored_and_shown(growth([0.0], [None]))


def test_the_views_show_what_was_computed(example):
    path = DATA / "simulated_region.csv"
    computed = assess_counts(pl.read_csv(path, infer_schema_length=None), read_settings(path.with_suffix(".toml")))
    for table in ("estimates", "group_estimates", "group_risks"):
        shown, stored = ask(f"FROM {table}"), ask(f"FROM _store.{table}")
        for column in formulas(table):
            assert stored[column].count() < shown[column].count()
            values = (side[column].sort().to_numpy() for side in (shown, computed.tables[table]))
            np.testing.assert_allclose(*values, rtol=1e-12)
