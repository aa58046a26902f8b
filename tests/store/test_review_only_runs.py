"""A run without the evidence is marked, so that nobody takes its empty views for findings."""

import json

from tests.support.commands import ask, run_command
from tests.support.counts import noisy_walk, stock
from tests.support.entries import add_run, load


def test_runs_and_published_copies_mark_a_run_that_has_only_the_review(folder):
    load(stock("Alder", noisy_walk(1).round()))
    add_run()
    add_run(stages=["fit_trends"])
    assert [run["is_review_only"] for run in json.loads(run_command(["runs", "--format", "json"], 0).out)] == [
        True,
        False,
    ]

    assert "Run 1 has only the review" in run_command(["publish", "--out", "copy.duckdb"], 0).err
    assert "Run 1 has only the review" in run_command(["verify", "--db", "copy.duckdb"], 0).out
    assert ask("SELECT run_id FROM runs WHERE is_review_only", "copy.duckdb").item() == 1

    run_command(["tag", 2, "filed"], 0)
    assert "only the review" not in run_command(["publish", "--out", "copy.duckdb", "--tagged"], 0).err
