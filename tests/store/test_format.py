import json
import lzma
import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from tests.support.commands import ask, skip_unless_required
from viability.store import schema

NEWEST = max(schema.MIGRATIONS)


@pytest.fixture
def next_release(monkeypatch, tmp_path):
    def install(migration):
        path = tmp_path / f"{NEWEST + 1:04}_later.sql"
        path.write_text(migration)
        monkeypatch.setitem(schema.MIGRATIONS, NEWEST + 1, path)

    return install


@pytest.mark.parametrize(
    "facts", sorted(Path(__file__).with_name("released").glob("*.json")), ids=lambda path: path.stem
)
def test_a_database_of_each_released_format_opens_whole(viability, folder, facts):
    """Each holds simulated counts, a withdrawal, a tag and a run of every kind."""
    expected = json.loads(facts.read_text())
    (folder / "viability.duckdb").write_bytes(lzma.decompress(facts.with_suffix(".duckdb.xz").read_bytes()))
    viability("verify", "--digest", expected["digest"])
    assert {view: ask(f"SELECT count(*) FROM {view}").item() for view in expected["rows"]} == expected["rows"]
    viability("report", "--run", "check-in")
    replayed = viability("replay", "check-in").out
    assert "Correction realised_decline" in replayed
    assert "is reproduced, apart from those corrections" in replayed
    viability("assess", "--like", "check-in")
    assert "the same counts" in viability("diff", "check-in", 5).out


def test_a_correction_does_not_excuse_other_differences(viability, folder):
    released = Path(__file__).with_name("released") / "format_7.duckdb.xz"
    (folder / "viability.duckdb").write_bytes(lzma.decompress(released.read_bytes()))
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute("UPDATE _store.criteria SET value = value + 0.25 WHERE rule = 'e_vulnerable'")
    printed = viability("replay", "check-in", code=1).out
    assert "is NOT reproduced: the largest other difference is 0.25" in printed
    assert "rule e_vulnerable" in printed


def test_an_upgrade_backs_up_first_and_digests_survive_new_columns(viability, example, next_release):
    digest = ask("FROM runs")["digest"].item()
    next_release(
        "ALTER TABLE _store.estimates ADD COLUMN catch DOUBLE; ALTER TABLE _store.runs ADD COLUMN tag VARCHAR;"
    )
    assert "The old file is kept" in viability("verify", "--digest", digest).err
    assert "catch" in ask("FROM latest.estimates LIMIT 1").columns
    backup = f"viability.duckdb.format-{NEWEST}.backup"
    assert ask("SELECT max(version) FROM _store.migrations", backup).item() == NEWEST
    assert ask("FROM estimates", backup).equals(ask("SELECT * EXCLUDE (catch) FROM estimates"))


def test_a_failed_upgrade_changes_nothing(viability, example, next_release):
    next_release("ALTER TABLE _store.estimates ADD COLUMN catch DOUBLE; SELECT error('cannot be done');")
    with pytest.raises(duckdb.Error):
        viability("runs")
    assert "catch" not in ask("FROM _store.estimates LIMIT 1").columns


def test_a_newer_format_is_refused(viability, example):
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute("INSERT INTO _store.migrations VALUES (999, 'future')")
    for command in (["status"], ["tag", "1", "x"]):
        assert "Install a newer release" in viability(*command, code=1).err


READ_EVERY_VIEW = """
import duckdb
assert duckdb.__version__.startswith("1.")
connection = duckdb.connect("viability.duckdb", read_only=True)
views = connection.execute("SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal")
for name, in views.fetchall():
    print(name, len(connection.execute(f"SELECT * FROM {name}").fetchall()))
"""


def test_a_duckdb_1_client_reads_every_view(history):
    if "VIABILITY_OLD_DUCKDB" not in os.environ:
        skip_unless_required("VIABILITY_OLD_DUCKDB does not name a folder with DuckDB 1.x in it, as .ci/run arranges")
    environment = {"PYTHONPATH": os.environ["VIABILITY_OLD_DUCKDB"]}
    done = subprocess.run(
        [sys.executable, "-S", "-c", READ_EVERY_VIEW], capture_output=True, text=True, env=environment
    )
    assert done.returncode == 0, done.stderr
    sizes = dict(line.split() for line in done.stdout.splitlines())
    views = {name for names in schema.dictionary()["views"].values() for name in names}
    assert {f"{place}.{name}" for name in views for place in ("main", "latest")} <= sizes.keys()
    for name, size in sizes.items():
        assert int(size) == ask(f"SELECT count(*) FROM {name}").item(), name
