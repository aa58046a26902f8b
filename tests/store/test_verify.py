import shutil
from contextlib import chdir
from functools import cache
from pathlib import Path

import duckdb
import pytest

from tests.support.commands import ask
from tests.support.counts import stock
from tests.support.decisions import decide
from tests.support.entries import add_run, load
from tests.support.workbooks import edit_counts, load_files
from viability.report.page import Choice
from viability.report.workbook import write_workbook
from viability.store import schema
from viability.store import verify as verifying
from viability.store.database import Database, empty_database
from viability.store.verify import verify

with empty_database() as _connection:
    TABLES = schema.stored_tables(_connection)

OTHER_VALUE = {
    "VARCHAR": "'x'",
    "BLOB": "'x'::BLOB",
    "BOOLEAN": "NOT coalesce({0}, false)",
    "TIMESTAMP": "'2001-01-01'",
}
# No change to a row touches what these read.
READ_ONCE = {
    (module, name): cache(getattr(module, name))
    for module, name in (
        (verifying, "definitions_in"),
        (verifying, "publication_of"),
        (schema, "stored_tables"),
    )
}


def tamper(change):
    with duckdb.connect("viability.duckdb") as connection:
        assert connection.execute(change).fetchall() != [(0,)], "nothing was changed"


@pytest.fixture(scope="module")
def open_history(history_database, tmp_path_factory):
    """With a run that follows a decision, with ages, a kept column and a correction, as none of the history does."""
    with chdir(tmp_path_factory.mktemp("open")):
        database = Database(Path(shutil.copy(history_database, ".")).absolute())
        Path("ages.csv").write_text("species,age_4\nChinook,1\n")
        load(stock("Quince Creek", [5, 6, 7], gauge=1.5), keep=["gauge"], count="count", ages=["ages.csv"])
        last_year = ask("SELECT max(year) FROM counts WHERE stock = 'Quince Creek'").item()
        decide("note", "Alder Creek")
        add_run()
        correction = {("Quince Creek", last_year): {"corrected_count": 8, "correction_reason": "A recount"}}
        load_files(edit_counts(write_workbook(database, Choice(), Path("sent.xlsx")), "back.xlsx", correction))
    with database.writing() as connection:
        yield connection


@pytest.fixture
def connection(open_history, monkeypatch):
    for (module, name), remembered in READ_ONCE.items():
        monkeypatch.setattr(module, name, remembered)
    yield open_history
    open_history.rollback().begin()


@pytest.mark.parametrize("table", [table for table in TABLES if table != "publication"])  # only a copy has that row
def test_any_change_to_any_table_is_found_and_named(connection, table):
    """Reads the list of tables from the schema, so a new table is covered, and must have rows here."""
    first = f"rowid = (SELECT min(rowid) FROM _store.{table})"
    kinds = dict(connection.execute(f"SELECT column_name, column_type FROM (DESCRIBE _store.{table})").fetchall())
    edits = [
        f"{name} = " + OTHER_VALUE.get(kind, "abs(coalesce({0}, 0) - 1) // 2 + 77").format(name)
        for name, kind in ((f'"{name}"', kind) for name, kind in kinds.items())
    ]
    changes = [
        f"DELETE FROM _store.{table} WHERE {first}",
        f"INSERT INTO _store.{table} FROM _store.{table} WHERE {first}",
        *(f"UPDATE _store.{table} SET {edit} WHERE {first}" for edit in edits),
    ]
    for change in changes:
        assert connection.execute(change).fetchall() == [(1,)]
        assert any(problem.startswith(table) for problem in verify(connection, [table]).problems), change
        connection.rollback()
        connection.begin()
    assert verify(connection, [table]).problems == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "UPDATE _store.stock_status SET status = 'fine' WHERE run_id = 2 AND row_id = 1",
            "stock_status, run 2: row 1 was edited (Alder Creek",
        ),
        ("UPDATE _store.estimates SET mu = nextafter(mu, 9) WHERE row_id = 3", "estimates, run 1: row 3 was edited"),
        ("DELETE FROM _store.risks WHERE run_id = 1 AND row_id = 8", "deleted: number 8"),
        ("CREATE OR REPLACE VIEW latest.risks AS FROM risks", "latest.risks: the view or macro was changed"),
        ("DROP TABLE _store.tags", "tags: the table is gone"),
    ],
)
def test_the_command_names_the_row(viability, history, change, message):
    tamper(change)
    assert message in viability("verify", code=1).out


@pytest.mark.parametrize(
    "change", ["DELETE FROM _store.migrations WHERE version > 1", "UPDATE _store.migrations SET version = NULL"]
)
def test_an_edited_format_record_is_not_taken_for_an_old_format(viability, example, change):
    tamper(change)
    assert "migrations was edited" in viability("verify", code=1).err
    assert not list(example.parent.glob("*.backup"))


def test_a_colleagues_comment_on_a_view_is_no_change_to_it(viability, example_review):
    with duckdb.connect("viability.duckdb") as connection:
        for (view,) in connection.sql("SELECT view_name FROM duckdb_views() WHERE schema_name = 'latest'").fetchall():
            connection.execute(f"COMMENT ON VIEW latest.{view} IS 'ours'")
    viability("verify")


def test_edited_counts_are_neither_explained_nor_exported(viability, example):
    tamper("UPDATE _store.source_rows SET count = 5000 WHERE row_id = 3")
    for command in (["explain", "Alder Creek"], ["export", "1", "--out", "out"]):
        assert "source_rows, load 1: row 3 was edited" in viability(*command, code=1).err


def test_only_a_digest_kept_elsewhere_reveals_a_chain_cut_short(viability, example_review):
    digest = ask("FROM runs")["digest"].item()
    assert "that of run 1" in viability("verify", "--digest", digest).out
    with duckdb.connect("viability.duckdb") as connection:
        for table in (table for table, columns in TABLES.items() if columns[0] == "run_id"):
            connection.execute(f"DELETE FROM _store.{table}")
        connection.execute("DELETE FROM _store.ledger WHERE kind = 'run'")
    viability("verify")
    assert "not in the chain" in viability("verify", "--digest", digest, code=1).out
