import os
import subprocess
import sys

import duckdb
import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, one, stock
from tests.support.entries import add_run, load
from viability.store import ready_made


def test_explain_leads_from_the_status_to_the_source_rows(viability, history):
    text = viability("explain", "dogwood", "--run", "2").out
    status = one(ask("FROM stock_status"), run_id=2, stock="Dogwood Creek")
    assert f"Status: {status['status']}" in text
    assert f"Lambda is {status['lambda_median']:.3f}" in text
    last_row = next(line for line in text.splitlines() if line.startswith(f"  {status['last_year']}*"))
    assert last_row.split()[-4:] == ["2", "2", "revision.csv,", "count"]
    assert ask("FROM source_files WHERE load_id = 2")["sha256"].item() in text
    assert "revision.csv" not in viability("explain", "dogwood", "--run", "check-in").out
    assert "Did you mean 'Dogwood Creek'" in viability("explain", "Dogwod Creek", code=1).err


def test_diff_names_the_cause(viability, history):
    data = viability("diff", "check-in", "2").out
    assert "Cause: data." in data
    assert "Data: 5 revised" in data
    assert "not met -> met" in data.partition("Verdicts")[2]
    assert any(
        "Dogwood Creek" in line and "growing -> " in line and line.endswith("  data") for line in data.splitlines()
    )
    settings = viability("diff", "2", "3").out
    assert "Cause: settings." in settings
    assert "windows.use" in settings
    assert "viability assess --like 1 --load 2" in viability("diff", "1", "3").out
    assert "every result is identical" in viability("diff", "1", "1").out


def test_replay_uses_the_old_data(viability, history):
    assert "the largest difference is 0 " in viability("replay", "check-in").out


def test_replay_measures_differences(viability, folder):
    load(stock("A", noisy_walk(1)))
    add_run(only=None)
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute(
            "UPDATE _store.estimates SET lambda_low = exp(mu_low) - 0.001 WHERE run_id = 1 AND row_id = 1"
        )
    assert "the largest difference is 0.001 " in viability("replay", "1", code=1).out
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute("UPDATE _store.stock_status SET status = 'fine' WHERE run_id = 1 AND row_id = 1")
        connection.execute("DELETE FROM _store.risks WHERE run_id = 1 AND row_id = 1")
    assert "and 2 rows are missing" in viability("replay", "1", "--tolerance", "0.01", code=1).out


def test_results_do_not_depend_on_the_threads_or_on_a_worker_process(prefect_server, example):
    """The example is taken for a large region. A job that a worker could not do would be done here, so that is said."""
    script = """
import sys
from viability._base.workers import _Worker
from viability.cli import main
from viability.flows import assess
assess.CHUNK_STOCKS, attempt = 10, _Worker.attempt
def watched(*arguments):
    print("done there" if (done := attempt(*arguments)) else "failed there", file=sys.stderr)
    return done
_Worker.attempt = watched
sys.exit(main(["assess", "--like", "1"]))
"""
    threads = {"POLARS_MAX_THREADS": "1", "VIABILITY_THREADS": "3"}
    threads["OPENBLAS_NUM_THREADS"] = "2" if os.environ["OPENBLAS_NUM_THREADS"] == "1" else "1"
    environment = os.environ | prefect_server | threads
    said = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True).stderr
    assert "done there" in said and "failed there" not in said, said
    assert ask("SELECT count(*), count(DISTINCT results_digest) FROM runs").row(0) == (2, 1)


@pytest.mark.parametrize("name", ready_made.summaries())
def test_every_ready_made_query_is_listed_and_answers(viability, history_database, name):
    assert name in viability("query").out
    options = ["--since", "check-in"] if "$since" in ready_made.text_of(name) else []
    answer = viability("query", name, *options, "--format", "csv", "--db", history_database).out
    assert len(answer.splitlines()) > 1
