"""What `decide` refuses, and how the ledger, exports and copies keep what it records."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import duckdb
import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.decisions import command, decide
from tests.support.entries import add_run

pytestmark = pytest.mark.usefixtures("reviewed")
TABLE = "kind,name,year,rating,reason\nexclude,Alder,2010-2012,,a flood\noverride,Birch,,at half,a new weir\n"


def test_refusals_give_the_choices_and_record_nothing():
    for words, choices in {
        ("exclude", "Aldr"): ["No stock is named", "Alder, Coast"],
        ("exclude", "Cedar"): ["fits 2", "Cedar [redds]", "Cedar [weir]"],
        ("exclude", "Alder", "--year", "1990"): ["2000-2019"],
        ("exclude", "Alder", "--year", "last"): ["1995-1999"],
        ("prefer", "Alder"): ["nothing to prefer it to"],
        ("override", "Alder", "--rating", "fine"): ["'meets goal', 'at half'"],
        ("override", "North", "--rating", "at half"): ["'meets goals'"],
        ("override", "Alder", "--rating", "4", "--plan", "washington"): ["one of: recovery_goals"],
        ("revoke", "1"): ["None is in force"],
    }.items():
        said = decide(*words, code=1).err
        assert all(choice in said for choice in choices), said
    assert "reason is blank" in decide("exclude", "Alder", reason=" ", code=1).err
    assert ask("FROM analyst_decisions").is_empty()


def test_a_table_is_recorded_whole_or_not_at_all_and_only_once():
    table = Path("decisions.csv")
    for last_row in ("exclude,Oak,,,gone", "note,Alder,2010,,odd", TABLE.splitlines()[1]):
        table.write_text(TABLE + last_row)
        assert "decisions.csv, row 4" in command("decide", "table", table, code=1).err
    assert ask("FROM analyst_decisions").is_empty()
    table.write_text(TABLE)
    command("decide", "table", table)
    assert "That is decision 1" in command("decide", "table", table, code=1).err
    table.write_text(f"kind,name,year,rating,reason\nrevoke,1,,,looked again\n{TABLE.splitlines()[1]}")
    command("decide", "table", table)
    assert ask("FROM answers.decisions ORDER BY decision_id")["decision_id"].to_list() == [2, 4]
    assert ask("FROM counts WHERE is_excluded ORDER BY year")["year"].to_list() == [2010, 2011, 2012]


@pytest.mark.parametrize("change", ["UPDATE {} SET reason = 'a drought'", "DELETE FROM {}"])
def test_verify_catches_an_edited_reason_and_a_removed_decision(change):
    decide("exclude", "Alder", "--year", 2010)
    assert "The newest entry is decision 1" in command("verify").out
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute(change.format("_store.analyst_decisions"))
    said = command("verify", code=1).out
    assert "analyst_decisions" in said and "decision 1" in said.lower()


def test_it_needs_no_prefect_and_a_kill_before_the_commit_leaves_none_of_a_table():
    Path("decisions.csv").write_text(TABLE)
    doomed = (
        "import os, sys; sys.modules['prefect'] = None; from viability.cli import main;"
        "from viability.store.database import Database; Database._commit = lambda *_: os.kill(os.getpid(), 9);"
        "main(['decide', 'table', 'decisions.csv'])"
    )
    assert subprocess.run([sys.executable, "-c", doomed], check=False).returncode == (9 if os.name == "nt" else -9)
    assert "The newest entry is run 1" in command("verify").out
    assert ask("FROM analyst_decisions").is_empty()


def test_exports_and_copies_keep_the_reasons_as_text():
    reason = "=1+1 <b>flood</b>"
    decide("exclude", "Alder", "--year", 2010, reason=reason)
    command("tag", add_run(), "check-in")
    decide("revoke", 1)
    command("export", "check-in", "--out", "out")
    for name in ("analyst_decisions", "review_decisions"):
        assert pl.read_parquet(f"out/tables/{name}.parquet")["reason"].item() == reason
        assert pl.read_csv(f"out/tables/{name}.csv")["reason"].item() == f"'{reason}"
    assert pl.read_parquet("out/tables/counts.parquet").filter("is_excluded")["year", "excluded_by"].rows() == [
        (2010, 1)
    ]
    with zipfile.ZipFile("out/results.xlsx") as workbook:
        cells = b"".join(map(workbook.read, workbook.namelist()))
    assert b"=1+1 &lt;b&gt;flood" in cells and b"<f>" not in cells

    command("publish", "--out", "copy.duckdb", "--tagged", "--no-sources")
    command("verify", "--db", "copy.duckdb")
    assert ask("FROM analyst_decisions", "copy.duckdb").equals(ask("FROM analyst_decisions"))
    assert reason in command("status", "--db", "copy.duckdb").out
    assert "read-only copy" in decide("note", "Alder", "--db", "copy.duckdb", code=1).err
