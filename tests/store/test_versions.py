import hashlib
import json

import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, region, stock


@pytest.fixture
def loaded(viability, folder):
    region(stock("A", [10, 20, 30], frac_wild=0.5), stock("B", [7])).write_csv("first.csv")
    stock("A", [21, None, 40], 1991).write_csv("second.csv")
    viability("load", "first.csv")
    return viability("load", "second.csv")


def present(source="counts"):
    return ask(f"SELECT stock, year, count FROM {source} ORDER BY ALL").rows()


FIRST = [("A", 1990, 10), ("A", 1991, 20), ("A", 1992, 30), ("B", 1990, 7)]
BOTH = [("A", 1990, 10), ("A", 1991, 21), ("A", 1992, 30), ("A", 1993, 40), ("B", 1990, 7)]


def test_a_revision_is_a_new_version_and_all_else_stays(viability, loaded, folder):
    assert "(1 new, 1 revised)" in loaded.err
    assert (present(), present("counts_at(1)")) == (BOTH, FIRST)
    versions = ask(
        "SELECT count_version, count, source_file, source_row FROM count_versions WHERE year = 1991 ORDER BY 1"
    )
    assert versions.rows() == [(1, 20, "first.csv", 3), (2, 21, "second.csv", 2)]
    assert {"blank_over_count", "side_values_dropped"} <= set(ask("FROM quality_findings WHERE load_id = 2")["rule"])
    content = (folder / "first.csv").read_bytes()
    stored = ask("SELECT content, sha256 FROM _store.source_files WHERE load_id = 1")
    assert stored.row(0) == (content, hashlib.sha256(content).hexdigest())

    before = (folder / "viability.duckdb").read_bytes()
    assert "changes nothing" in viability("load", "second.csv").err
    assert "later loads have revised 1 count" in viability("load", "first.csv").err
    assert (folder / "viability.duckdb").read_bytes() == before


def test_replacing_and_withdrawing_are_recorded_and_reversible(viability, loaded):
    viability("load", "second.csv", "--replace")
    assert present() == [("A", 1991, 21), ("A", 1993, 40)]
    assert "changes nothing" in viability("load", "second.csv", "--replace").err
    viability("withdraw", "3", "--reason", "meant to add")
    assert present() == BOTH
    viability("withdraw", "2")
    assert (present(), present("counts_at(2)")) == (FIRST, BOTH)
    assert ask("SELECT count, is_present FROM count_versions WHERE year = 1991").sort("count").rows() == [
        (20, True),
        (21, False),
    ]
    assert "meant to add" in viability("loads").out
    for load, message in (("2", "already withdrawn"), ("4", "itself a withdrawal"), ("9", "no load 9")):
        assert message in viability("withdraw", load, code=1).err
    viability("assess", "--load", "3")
    assert ask("SELECT stock, last_count FROM stock_status").rows() == [("A", 40)]
    viability("verify")


def test_a_run_records_how_it_was_made(example):
    run = ask("FROM runs").row(0, named=True)
    assert (run["load_id"], run["seed"], run["kind"]) == (1, 1, "assessment")
    assert "dennis_holmes" in json.loads(run["settings"])["estimators"]["methods"]
    assert {"python", "numba", "polars"} <= json.loads(run["library_versions"]).keys()
    assert [name for name, value in run.items() if not value] == [
        "last_decision_id",
        "is_review_only",
    ]  # no decisions yet


def test_tags_stand_for_runs_and_never_move(viability, history):
    assert viability("status", "--run", "check-in").out == viability("status", "--run", "1").out
    assert "already names run 1" in viability("tag", "2", "check-in", code=1).err
    assert "cannot be a tag" in viability("tag", "2", "2025", code=1).err
    assert "no run 'other'" in viability("status", "--run", "other", code=1).err


def test_a_folder_that_gains_a_file_each_year(viability, folder):
    (folder / "counts").mkdir()
    (folder / "counts/1991.csv").write_text("stock,year,count\nA,1990,10\nA,1991,20\n")
    viability("load", "counts")
    (folder / "counts/1992.csv").write_text("stock,year,count\nA,1991,21\nA,1992,30\n")
    assert "(1 new, 1 revised)" in viability("load", "counts").err
    assert viability("load", "counts").err.count("changes nothing") == 2
    assert present() == [("A", 1990, 10), ("A", 1991, 21), ("A", 1992, 30)]
    viability("withdraw", "2")
    assert "1992.csv was in load 2, which was withdrawn" in viability("load", "counts").err


def test_a_renamed_stock_keeps_its_history(viability, folder):
    (folder / "old.csv").write_text("stock,year,count\nAlder Cr.,1990,10\n")
    (folder / "new.csv").write_text("stock,year,count\nAlder Creek,1991,20\n")
    (folder / "names.toml").write_text('[load.rename]\n"Alder Cr." = "Alder Creek"')
    viability("load", "old.csv")
    viability("load", "new.csv", "--config", "names.toml")
    assert present() == [("Alder Creek", 1990, 10), ("Alder Creek", 1991, 20)]


def test_an_unrelated_series_does_not_bury_a_stored_one_unasked(viability, folder):
    for river, seed in (("alder", 1), ("birch", 2)):
        (folder / river).mkdir()
        stock("", noisy_walk(seed).round()).drop("stock").write_csv(f"{river}/counts.csv")
    viability("load", "alder/counts.csv")
    refusal = viability("load", "birch/counts.csv", code=1).err
    assert "with unrelated values" in refusal
    assert "--overwrite" in refusal
    assert "--name NAME" in refusal
    assert "(20 new, 0 revised)" in viability("load", "birch/counts.csv", "--name", "Birch").err
    assert "(0 new, 20 revised)" in viability("load", "birch/counts.csv", "--overwrite").err
