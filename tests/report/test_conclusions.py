"""The typed rows against the SQL behind them."""

from typing import get_type_hints

import duckdb
import pytest

from viability.report.evidence.conclusions import StatusRow, VerdictRow, status_rows, verdict_rows
from viability.store.database import Database


def conclusions_in(path):
    with Database(path).reading() as connection:
        stocks = status_rows(connection, 1)
        return {StatusRow: stocks, VerdictRow: verdict_rows(connection, 1, {stock["esu"] for stock in stocks})}


@pytest.mark.parametrize("kind", [StatusRow, VerdictRow])
def test_a_typed_row_has_the_columns_that_its_query_gives(example_database, kind):
    assert conclusions_in(example_database)[kind][0].keys() == get_type_hints(kind).keys()


def facts_once_reworded(path):
    """After giving every stock and verdict the words in which format 19 kept three facts."""
    with duckdb.connect(path) as connection:
        connection.execute(
            "UPDATE _store.stock_status SET outlook_note = 'it may halve, so heed the low end of the range', "
            "change_note = 'the change starts from a peak: 9; it is short'"
        )
        connection.execute("UPDATE _store.criteria SET reason = 'in doubt: a jump could explain it'")
    return facts_in(path)


def facts_in(path):
    found = conclusions_in(path)
    stocks = [stock for stock in found[StatusRow] if stock["level"] == "stock"]
    return (
        {stock["may_fall_further"] for stock in stocks},
        {stock["change_start_note"] for stock in stocks},
        {verdict["is_in_doubt"] for verdict in found[VerdictRow]},
    )


def test_a_run_of_format_19_has_its_facts_recovered_from_its_words(upgraded):
    path = upgraded(19)
    assert facts_once_reworded(path) == ({True}, {"the change starts from a peak: 9"}, {True})


def test_a_later_run_is_not_read_by_its_words(example):
    before = facts_in(example)
    assert facts_once_reworded(example) == before
