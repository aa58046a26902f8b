"""The typed rows against the SQL behind them."""

from typing import get_type_hints

import pytest

from viability.report.conclusions import StatusRow, VerdictRow, status_rows, verdict_rows
from viability.store.database import Database


def conclusions_in(path):
    with Database(path).reading() as connection:
        stocks = status_rows(connection, 1)
        return {StatusRow: stocks, VerdictRow: verdict_rows(connection, 1, {stock["esu"] for stock in stocks})}


@pytest.mark.parametrize("kind", [StatusRow, VerdictRow])
def test_a_typed_row_has_the_columns_that_its_query_gives(example_database, kind):
    assert conclusions_in(example_database)[kind][0].keys() == get_type_hints(kind).keys()
