"""No command shows or copies what was edited."""

from pathlib import Path

import duckdb
import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.decisions import COUNTS, command
from tests.support.entries import add_run, load
from viability.store import definitions

RATING = "UPDATE _store.review_ratings SET rating = 'meets goals' WHERE run_id = 1"
SHOWING = [
    ["status"],
    ["status", "--evidence"],
    ["status", "--format", "csv"],
    ["explain", "Alder"],
    ["report", "--out", "out.html"],
    ["report", "--out", "out.docx"],
    ["diff", "1", "1"],
    ["publish", "--out", "out.duckdb"],
    ["export", "1", "--out", "out"],
    ["sign", "1", "--as", "Bo", "--role", "Director"],
    ["query", "worst_stocks"],
    ["query", "lambda_by_esu"],
    ["what-if", "Alder"],
    ["plan", "recovery_goals", "--try"],
    ["decide", "exclude", "Alder", "--dry-run"],
    ["decide", "override", "Birch", "--rating", "meets goal", "--reason", "why"],
    ["decide", "list"],
]
ON_RECORDS = [["runs"], ["loads"], ["assess", "--like", "1"], ["settings", "--prior-from", "1"], ["replay", "1"]]


def edit(text):
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute(text)


def refusal(*arguments):
    output = command(*arguments, code=1)
    assert not output.out
    assert "not as it was written" in output.err and "backup" in output.err
    assert not list(Path().glob("out*"))
    return output.err


@pytest.mark.parametrize(
    ("change", "named", "commands"),
    [
        (RATING, "review_ratings, run 1", SHOWING),
        ("DROP VIEW runs", "main.runs", SHOWING + ON_RECORDS),
        ("UPDATE _store.runs SET settings = 'x'", "runs, run 1", SHOWING + ON_RECORDS),
        ("DELETE FROM _store.review_populations WHERE row_id = 2", "deleted", [["status"]]),
        ("INSERT INTO _store.review_groups FROM _store.review_groups LIMIT 1", "added", [["status"]]),
        ("UPDATE _store.signatures SET signer = 'Cy'", "signatures", [["status"], ["runs"]]),
        ("DELETE FROM _store.ledger WHERE kind = 'run'", "ledger", [["status"]]),
        ("UPDATE _store.source_rows SET count = 9", "source_rows", [["what-if", "Alder"], ["diff", "1", "1"]]),
    ],
)
def test_an_edit_is_refused_and_named(reviewed, change, named, commands):
    command("sign", "1", "--as", "Ann", "--role", "Analyst")
    edit(change)
    for arguments in commands:
        assert named in refusal(*arguments), arguments


def test_an_earlier_run_is_checked_only_where_it_is_shown(reviewed):
    add_run()
    edit(RATING)
    command("status")
    assert "run 1" in refusal("diff", "1", "2")
    assert "--since 2" in refusal("report")
    command("report", "--run", "2", "--since", "2")
    command("tag", "2", "filed")
    command("publish", "--out", "copy.duckdb", "--tagged", "--no-sources")
    command("status", "--db", "copy.duckdb")
    edit("DELETE FROM _store.runs WHERE run_id = 2")
    assert "runs, run 2" in refusal("status")


@pytest.mark.parametrize(
    "arguments",
    [
        ["status"],
        ["status", "--evidence"],
        ["explain", "Cedar"],
        ["what-if", "Alder"],
        ["decide", "list"],
        ["plan", "recovery_goals", "--try"],
        ["decide", "prefer", "Cedar [redds]", "--dry-run"],
    ],
    ids=" ".join,
)
def test_a_command_reads_no_table_that_it_leaves_unchecked(reviewed, monkeypatch, arguments):
    from viability.store.verify import Checker

    checked, check = {"ledger", "migrations"}, Checker._table_problems
    monkeypatch.setattr(
        Checker, "_table_problems", lambda self, table, *rest: checked.add(table) or check(self, table, *rest)
    )
    before = command(*arguments).out
    tables = set(ask("SELECT table_name FROM duckdb_tables() WHERE schema_name = '_store'")["table_name"])
    edit("".join(f"DELETE FROM _store.{table};" for table in tables - checked))
    assert command(*arguments).out == before


def test_views_that_matched_are_not_made_again_and_edited_ones_are_never_remembered(reviewed, monkeypatch, tmp_path):
    monkeypatch.setattr(definitions, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    command("status")
    with monkeypatch.context() as patch:
        patch.delattr(definitions, "_shipped")
        command("status")
    edit("CREATE OR REPLACE VIEW tags AS SELECT * FROM _store.tags")
    for _ in range(2):
        assert "main.tags" in refusal("status")


@pytest.mark.parametrize("number", [7, 19, 27])
def test_released_databases_still_show(upgraded, number):
    upgraded(number)
    command("status")
    command("publish", "--out", "copy.duckdb")
    command("status", "--db", "copy.duckdb")


def test_status_says_what_was_loaded_or_withdrawn_since(reviewed):
    assert "later" not in command("status").out
    load(COUNTS, pl.DataFrame({"population": ["Alder*"], "goal": 5000}))
    assert ask("FROM goals")["population"].to_list() == ["Alder"]
    shown = command("status").out
    assert "lacks goals that were loaded later" in shown and "lacks counts" not in shown
    command("withdraw", "2")
    assert "later" not in command("status").out
    load(COUNTS.with_columns(pl.col("count") + 1))
    command("withdraw", "1")
    shown = command("status").out
    assert "lacks counts that were loaded later" in shown and "uses goals that were later withdrawn" in shown
