import os
import subprocess
import sys

import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, one, region, stock


def test_the_noaa_run_stores_every_count_and_gives_every_stock_a_status(viability, noaa_database):
    assert ask("SELECT count(count), count(DISTINCT stock_id) FROM counts", noaa_database).row(0) == (
        6401,
        182,
    )
    statuses = ask("FROM latest.stock_status", noaa_database)
    assert statuses.height == statuses["stock_id"].n_unique() == 183  # one is listed but never counted
    assert "-99" not in statuses["run_timing"]
    collapsed = one(statuses, stock="North Lake Washington and Lake Sammamish")
    assert (collapsed["is_concern"], collapsed["last_year"], collapsed["last_count"]) == (True, 2009, 0)
    assert "! North Lake Washington" in viability("status", "--evidence", "--db", noaa_database).out
    assert "! Cedar River (Winter-run)" in viability("status", "--db", noaa_database).out  # the same fish


def test_the_example_runs_on_its_own_server_and_says_it_is_simulated(folder):
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    environment["PREFECT_HOME"] = str(folder / "prefect")
    done = subprocess.run(
        [sys.executable, "-m", "viability", "run", "--example", "--only", "review"],
        capture_output=True,
        text=True,
        env=environment,
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    assert done.stdout.startswith("The review of 'simulated example' (run 1), with counts")
    assert "probably fell" in done.stdout
    assert done.stdout.count("  - Pine Creek") == 1 and "Its one error and its warnings are planted" in done.stderr
    assert ask("FROM runs")["flow_run_id"].str.len_chars().to_list() == [36]


def test_load_then_assess_with_a_window(viability, folder):
    region(stock("A", noisy_walk(1, 30)), stock("B", [-5, *noisy_walk(2, 29)])).write_csv("counts.csv")
    assert "counts.csv, row 32" in viability("load", "counts.csv").err
    assert ask("FROM runs").is_empty()
    viability("assess", "--window", "1995-2014", "--window", "2000-2019", "--as-of", "2016", "--label", "check")
    windows = ask("SELECT DISTINCT window_name, start_year, end_year FROM estimates ORDER BY 1")
    assert windows.rows() == [("1995-2014", 1995, 2014), ("2000-2019", 2000, 2016)]
    assert ask("FROM stock_status")["window_name"].to_list() == ["1995-2014"] * 2
    assert ask("SELECT count FROM source_rows WHERE disposition = 'rejected'").item() == -5
    assert "check" in viability("runs").out


@pytest.mark.parametrize(("n_bad", "options"), [(2, []), (1, ["--strict"])])
def test_a_refused_load_changes_nothing(viability, example, n_bad, options):
    stock("A", [-1] * n_bad + [100] * 28).write_csv("bad.csv")
    before = example.read_bytes()
    assert "bad.csv" in viability("run", "bad.csv", *options, code=1).err
    assert example.read_bytes() == before
    viability("load", "bad.csv", *options, "--db", "new.duckdb", code=1)
    assert not list(example.parent.glob("new.duckdb*"))


@pytest.mark.parametrize(
    "arguments", [["run"], ["run", "a.csv", "--example"], ["assess", "--window", "1995"], ["nonsense"], []]
)
def test_wrong_usage_exits_with_2(viability, folder, arguments):
    assert "usage:" in viability(*arguments, code=2).err


def test_hostile_names_stay_text(viability, folder):
    name = "=x'); DROP TABLE counts; -- [bold]{0}"
    stock(name, noisy_walk(1)).write_csv("counts.csv")
    assert name in viability("run", "counts.csv", "--db", "latest.duckdb").out
    listed = viability("status", "--format", "csv", "--db", "latest.duckdb").out
    assert pl.read_csv(listed.encode())["stock"].to_list() == [f"'{name}"]


def test_the_example_is_kept_apart_from_real_counts(viability, example):
    stock("A", noisy_walk(1)).write_csv("counts.csv")
    assert "holds the simulated example" in viability("load", "counts.csv").err
    viability("load", "counts.csv", "--replace")
    assert "must not join" in viability("run", "--example", code=1).err
