import json
import subprocess
import sys

import duckdb
import pytest

from tests.support.commands import ask


def test_sql_formats(viability, example):
    query = "SELECT 1 AS n, 0.25::DOUBLE AS share, NULL AS nothing, 'a,b' AS words"
    assert viability("sql", query, "--format", "csv").out == 'n,share,nothing,words\n1,0.25,,"a,b"\n'
    assert json.loads(viability("sql", query, "--format", "json").out) == [
        {"n": 1, "share": 0.25, "nothing": None, "words": "a,b"}
    ]
    assert viability("sql", query).out.splitlines()[2].split() == ["1", "0.25", "a,b"]
    assert "declining" in viability("sql", "PIVOT (SELECT esu, status FROM stock_status) ON status").out


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM _store.runs",
        "COPY counts TO 'out.csv'",
        "COPY counts TO 'viability.duckdb' (FORMAT csv)",
        "WITH é AS (COPY counts TO 'viability.duckdb' (FORMAT csv)) SELECT 1",
        "EXPLAIN ANALYZE COPY counts TO 'out.csv'",
        "FROM read_csv('other.csv')",
        "FROM 'other.csv'",
        "FROM glob('*')",
        "ATTACH 'out.duckdb'",
        "SET enable_external_access = true",
        "SELECT 1; SELECT 2",
        "SELECT nonsense FROM counts",
        "-- nothing",
    ],
)
def test_sql_only_reads_this_database(viability, example, query):
    (example.parent / "other.csv").write_text("secret\n1\n")
    before = example.read_bytes()
    assert viability("sql", query, code=1).out == ""
    assert example.read_bytes() == before
    assert not list(example.parent.glob("out.*"))


def test_reading_commands_import_nothing_heavy(example):
    script = (
        "import sys; from viability.cli import main;"
        "codes = [main(command) for command in (['status'], ['runs'], ['sql', 'FROM counts LIMIT 1'])];"
        "print(codes, {'prefect', 'great_expectations', 'numba', 'polars'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "[0, 0, 0] set()"


def test_a_missing_or_foreign_database_is_refused(viability, folder):
    assert "no such database" in viability("status", code=1).err
    (folder / "notes.txt").write_text("not a database " * 1000)
    assert "not a DuckDB database" in viability("runs", "--db", "notes.txt", code=1).err
    with duckdb.connect("theirs.duckdb") as connection:
        connection.execute("CREATE TABLE theirs (x INTEGER)")
    assert "not one that viability made" in viability("load", "--example", "--db", "theirs.duckdb", code=1).err
    assert ask("SHOW TABLES", "theirs.duckdb")["name"].to_list() == ["theirs"]


def test_every_table_and_column_has_a_comment(example):
    for relations in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        comments = ask(f"SELECT comment FROM {relations} WHERE NOT internal")["comment"]
        assert len(comments) > 0 == comments.null_count()
