import os
import shutil
import stat
from pathlib import Path

import duckdb
import pytest

from tests.support.commands import ask
from tests.support.processes import colleague
from viability.store import schema
from viability.store.statements import statement

QUICK = Path(__file__).parents[1] / "support/quick.toml"


def runs_in(path):
    return ask("SELECT run_id FROM runs ORDER BY run_id", path)["run_id"].to_list()


def tamper(path, change):
    Path(path).chmod(0o644)
    with duckdb.connect(path) as connection:
        connection.execute(change)


@pytest.mark.skipif(os.name != "posix", reason="Windows refuses the swap")
def test_a_run_and_a_publish_go_on_while_a_colleague_holds_the_copy(viability, example):
    Path("share.toml").write_text(QUICK.read_text() + '\n[publish]\nout = "copy.duckdb"\n')
    viability("publish", "--out", "copy.duckdb")
    assert not Path("copy.duckdb").stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
    with colleague("copy.duckdb") as reader:
        assert "Published 2 runs in copy.duckdb" in viability("assess", "--config", "share.toml", "--wait", "0").err
        viability("publish", "--out", "copy.duckdb", "--wait", "0")
        assert reader.ask("SELECT max(run_id) FROM latest.stock_status") == "1"
    assert runs_in("copy.duckdb") == [1, 2]
    assert ask("FROM latest.stock_status ORDER BY stock", "copy.duckdb").equals(
        ask("FROM latest.stock_status ORDER BY stock")
    )
    assert "publish" not in ask("SELECT settings FROM latest.runs").item()
    assert not list(Path().glob("*.new-*"))


def test_a_numbered_copy_where_the_system_refuses_the_swap(viability, example_review, monkeypatch):
    """Simulates Windows, which will not replace a file that is open."""
    viability("publish", "--out", "copy.duckdb")

    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    for number in (2, 3):
        message = viability("publish", "--out", "copy.duckdb").err
        assert f"in copy-{number}.duckdb" in message
        assert "copy.duckdb could not be replaced (Access is denied)" in message
        assert runs_in(f"copy-{number}.duckdb") == [1]


def test_a_copy_of_the_tagged_runs_without_sources_says_what_it_is(viability, history):
    tagged = ask("SELECT DISTINCT run_id FROM tags ORDER BY 1")["run_id"].to_list()
    assert len(tagged) < len(runs_in(history))
    viability("publish", "--out", "copy.duckdb", "--tagged", "--no-sources")
    assert runs_in("copy.duckdb") == tagged
    assert ask("SELECT count(content) FROM _store.source_files", "copy.duckdb").item() == 0
    assert ask("SELECT max(load_id) = (SELECT max(load_id) FROM runs) FROM source_rows", "copy.duckdb").item()
    digest = ask(f"SELECT digest FROM runs WHERE run_id = {tagged[0]}").item()
    said = viability("verify", "--db", "copy.duckdb", "--digest", digest).out
    for words in (f"copy of {history.name} as", "the tagged runs, without", "not their rows", "not their bytes"):
        assert words in said
    viability("report", "--db", "copy.duckdb")
    assert "without the source files" in viability("export", tagged[0], "--out", "x", "--db", "copy.duckdb", code=1).err
    for command in (("tag", tagged[0], "new"), ("assess",), ("publish", "--out", "again.duckdb")):
        assert "read-only copy" in viability(*command, "--db", "copy.duckdb", code=1).err

    tamper("copy.duckdb", "UPDATE _store.source_files SET sha256 = repeat('0', 64); DELETE FROM _store.risks")
    said = viability("verify", "--db", "copy.duckdb", code=1).out
    assert "source_files, load 1: row 1 was edited" in said
    assert f"risks, run {tagged[0]}: " in said


def test_nothing_but_a_copy_is_replaced(viability, example_review):
    shutil.copy(example_review, "other.duckdb")
    Path("notes.txt").write_text("mine")
    for out in (example_review, "other.duckdb", "notes.txt", "."):
        assert "will not be replaced" in viability("publish", "--out", out, code=1).err
    assert Path("notes.txt").read_text() == "mine"
    assert "no tagged run" in viability("publish", "--out", "copy.duckdb", "--tagged", code=1).err
    assert sorted(path.name for path in Path().iterdir()) == ["notes.txt", "other.duckdb", "viability.duckdb"]


def test_a_later_release_reads_a_copy_without_changing_it(viability, example_review, monkeypatch, folder):
    viability("publish", "--out", "copy.duckdb")
    before = Path("copy.duckdb").read_bytes()
    later = folder / "9999_later.sql"
    later.write_text(statement("schema.migrations"))
    monkeypatch.setitem(schema.MIGRATIONS, max(schema.MIGRATIONS) + 1, later)
    assert "Alder Creek" in viability("status", "--db", "copy.duckdb").out
    assert Path("copy.duckdb").read_bytes() == before
