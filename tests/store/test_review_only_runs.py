"""A run without the evidence is marked, so that nobody takes its empty views for findings."""

import json

from tests.support.commands import ask, run_command


def test_runs_and_published_copies_mark_a_run_that_has_only_the_review(upgraded):
    upgraded(27)  # run 1 is such a run, and only run 2 is tagged
    runs = json.loads(run_command(["runs", "--format", "json"], 0).out)
    assert [run["is_review_only"] for run in runs] == [True] + [False] * 6
    assert list(runs[0])[-2:] == ["digest", "is_review_only"]
    header, _, first, *_ = run_command(["runs"], 0).out.splitlines()
    assert (header.split()[2], first.split()[2]) == ("is_review_only", "True")
    assert sorted(header.split()) == sorted(runs[0])

    assert "Run 1 has only the review" in run_command(["publish", "--out", "copy.duckdb"], 0).err
    assert "Run 1 has only the review" in run_command(["verify", "--db", "copy.duckdb"], 0).out
    assert ask("SELECT run_id FROM runs WHERE is_review_only", "copy.duckdb").item() == 1
    assert "only the review" not in run_command(["publish", "--out", "copy.duckdb", "--tagged"], 0).err
