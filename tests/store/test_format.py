import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from tests.support.commands import ask, skip_unless_required
from tests.support.releases import KEPT, restore
from viability.store import schema
from viability.store.releases import RELEASED

NEWEST = max(schema.MIGRATIONS)
ANSWERS = [*schema.answer_tables(), "answers.history", "answers.decisions"]


@pytest.fixture
def next_release(monkeypatch, tmp_path):
    def install(migration):
        path = tmp_path / f"{NEWEST + 1:04}_later.sql"
        path.write_text(migration)
        monkeypatch.setitem(schema.MIGRATIONS, NEWEST + 1, path)

    return install


@pytest.mark.parametrize("release", RELEASED, ids=lambda release: f"format_{release.format}")
def test_a_database_of_each_released_format_opens_whole(viability, folder, release):
    """Each holds simulated counts, a withdrawal, a tag and a run of every kind.

    From format 27 it also has goals, two plans, each kind of decision, two surveys, pink lines and a signature.
    """
    expected = restore(release.format)
    assert ask("SELECT max(version) FROM _store.migrations").item() == release.format
    assert ask("SELECT DISTINCT software_version FROM runs").item() == release.version
    viability("verify", "--digest", expected["digest"])
    assert {view: ask(f"SELECT count(*) FROM {view}").item() for view in expected["rows"]} == expected["rows"]
    viability("report", "--run", "check-in")
    replayed = viability("replay", "check-in").out
    assert "is reproduced" in replayed
    assert ("Correction realised_decline" in replayed) == (release.format == 7)
    assert ("apart from those corrections" in replayed) == ("Correction " in replayed)
    viability("assess", "--like", "check-in")
    assert "the same counts" in viability("diff", "check-in", expected["rows"]["runs"] + 1).out


@pytest.mark.parametrize("format_version", [7, 19])
def test_a_run_from_before_reviews_has_no_answers_and_reads_as_it_did(viability, upgraded, format_version):
    upgraded(format_version)
    table = viability("status").out
    assert table == viability("status", "--evidence").out
    assert "past trends by" in table.splitlines()[0]
    assert [ask(f"FROM {view}").height for view in ANSWERS] == [0] * len(ANSWERS)
    stock = ask("FROM latest.stock_status WHERE decline_risk IS NOT NULL").row(0, named=True)
    explained = viability("explain", stock["stock_id"]).out
    assert explained.splitlines()[0].endswith(f"; stock_id {stock['stock_id']}")
    assert "Classic risk, if the past trend went on" in explained
    assert "review" not in explained.partition("\nRun ")[0]
    assert f"with viability 0.1.0{', format 19' * (format_version == 19)}, on the data" in explained


def test_every_kept_database_is_a_listed_release():
    assert {path.name for path in KEPT.glob("*.xz")} == {f"format_{release.format}.duckdb.xz" for release in RELEASED}


def test_a_correction_does_not_excuse_other_differences(viability, upgraded):
    upgraded(7)
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute("UPDATE _store.criteria SET value = value + 0.25 WHERE rule = 'e_vulnerable'")
    printed = viability("replay", "check-in", code=1).out
    assert "is NOT reproduced: the largest other difference is 0.25" in printed
    assert "rule e_vulnerable" in printed


@pytest.mark.parametrize(
    ("edit", "where"),
    [
        ("DELETE FROM _store.review_notes WHERE kind = 'all_fish'", "a row that the run lacks"),
        ("DELETE FROM _store.review_notes", "a row that the run lacks"),
        (
            "INSERT INTO _store.review_notes SELECT * REPLACE (99 AS row_id) FROM _store.review_notes LIMIT 1",
            "a row that the replay lacks",
        ),
    ],
)
def test_a_replay_notices_an_extra_or_missing_note_after_a_migration(viability, folder, next_release, edit, where):
    restore(27)
    next_release("ALTER TABLE _store.review_notes ADD COLUMN catch DOUBLE;")
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute(edit)
    printed = viability("replay", "1", code=1).out
    assert "is NOT reproduced" in printed
    assert [line.split()[0] for line in printed.splitlines() if where in line] == ["review_notes"]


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


def read_by(client, database):
    script = Path(__file__).parents[1] / "support/read_every_view.py"
    command, environment = [sys.executable, *["-S"] * bool(client), script, database], {"PYTHONPATH": client}
    return json.loads(subprocess.run(command, capture_output=True, check=True, env=environment).stdout)


@pytest.fixture(scope="module")
def filled_database(viability, history_database, tmp_path_factory):
    """With a decision in force too, so that no view of the review is empty."""
    path = shutil.copy(history_database, tmp_path_factory.mktemp("filled"))
    viability("decide", "note", "Alder Creek", "--text", "The weir was rebuilt", "--db", path)
    return path


@pytest.fixture(scope="module")
def answers(filled_database):
    return read_by("", filled_database)


def test_every_view_and_risk_macro_works_when_the_file_is_attached(answers):
    assert [name for name, answer in answers.items() if isinstance(answer, str)] == ["attached: counts_at(1)"]
    views = {name for names in schema.dictionary()["views"].values() for name in names} - set(ANSWERS)
    assert {f"attached: {place}.{name}" for name in views for place in ("main", "latest")} <= answers.keys()
    empty = {view for view in ANSWERS for way in ("opened", "attached", "in use") if not answers[f"{way}: {view}"]}
    assert empty == {"answers.year_values"}  # the example keeps no further column
    assert answers["attached: normal_cdf(-1.5)"] == pytest.approx(0.0668072013)


@pytest.mark.parametrize("version", ["1.0.0", "1.2.2", "1.4.0", "1.4.1"])
def test_an_old_client_reads_every_view(filled_database, answers, version):
    if "VIABILITY_OLD_DUCKDB" not in os.environ:
        skip_unless_required("VIABILITY_OLD_DUCKDB does not name a folder of old DuckDB clients, as .ci/run arranges")
    client = Path(os.environ["VIABILITY_OLD_DUCKDB"], version)
    found = read_by(str(client), filled_database)
    for name, answer in answers.items():
        # Before 1.2, no view of an attached file finds its tables until that file is in use.
        if not isinstance(answer, str) and not (version < "1.2" and name.startswith("attached")):
            assert found[name] == answer, name
