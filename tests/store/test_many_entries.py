"""Decisions are written and checked in bulk, with the digests that one at a time would give."""

import polars as pl
import pytest

from viability.store import ledger
from viability.store.database import Database
from viability.store.decisions import stamped
from viability.store.statements import rows, rows_of
from viability.store.verify import verify

TABLE = "analyst_decisions"
SHARED = stamped({"level": "stock", "esu": "Coast", "mpg": "", "software_version": "1"})
DECISIONS = [
    SHARED | {"kind": "note", "reason": "é"},
    SHARED | {"kind": "exclude", "reason": "a flood", "stock_id": 7, "first_year": 2001, "last_year": 2002},
    SHARED | {"kind": "revoke", "reason": "a flood", "revokes": 1},
]


def in_bulk(connection):
    return ledger.append_each(connection, "decision", TABLE, pl.DataFrame(DECISIONS))


def written(connection):
    return rows(connection, "ledger.entries"), rows_of(connection, f"FROM _store.{TABLE} ORDER BY decision_id")


def test_bulk_writing_gives_the_same_rows_and_chain(tmp_path):
    with Database(tmp_path / "a.duckdb").writing() as connection:
        assert [*in_bulk(connection), *in_bulk(connection)] == [1, 2, 3, 4, 5, 6]
        together = written(connection)
    with Database(tmp_path / "b.duckdb").writing() as connection:
        for each in DECISIONS * 2:
            ledger.append(connection, "decision", [(TABLE, pl.DataFrame([each]))])
        assert written(connection) == together


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ("UPDATE {} SET reason = 'other' WHERE decision_id = 2", "row 1 was edited"),
        ("UPDATE {} SET row_check = 0 WHERE decision_id = 2", "row 1 was edited"),
        ("UPDATE {} SET row_id = 2 WHERE decision_id = 2", "it was added"),
        ("INSERT INTO {0} FROM {0} WHERE decision_id = 2", "it was added"),
        ("DELETE FROM {} WHERE decision_id = 2", "deleted"),
    ],
)
def test_an_edit_to_one_among_many_is_found(tmp_path, edit, said):
    database = Database(tmp_path / "a.duckdb")
    with database.writing() as connection:
        in_bulk(connection)
        connection.execute(edit.format(f"_store.{TABLE}"))
    with database.reading() as connection:
        problems = verify(connection, [TABLE]).problems
    assert said in problems[0]
    assert all(each.startswith(f"{TABLE}, decision 2:") for each in problems)
