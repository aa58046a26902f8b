"""A dry run's findings are those that Great Expectations gives."""

import json
import subprocess
import sys

import numpy as np
import polars as pl
import pytest

from viability._base.resources import DATA, SCHEMAS
from viability.quality.suites import previewing, run_suite


@pytest.mark.great_expectations
@pytest.mark.parametrize("path", sorted((SCHEMAS / "expectations").glob("*.json")), ids=lambda path: path.stem)
def test_every_expectation_fails_the_same_rows_at_and_around_its_limits(path):
    values, expectations = {}, json.loads(path.read_text(encoding="utf-8"))["expectations"]
    for given in (each["kwargs"] for each in expectations):
        limits = [
            2030 if isinstance(given[end], dict) else given[end] for end in ("min_value", "max_value") if end in given
        ]
        near = [float(limit + step) for limit in limits for step in (-1, 0, 1)] + [np.nan, np.inf, -np.inf]
        if "value_set" in given:
            near = [True, False] if given["value_set"] == [True] else [*given["value_set"], "other"]
        values.setdefault(given["column"], [None]).extend(near)
    measures = pl.DataFrame({column: (near * 40)[:40] for column, near in values.items()})

    def failures():
        found = run_suite(path.stem, measures, latest_year=2030)
        return [(each.meta, each.severity, each.positions.to_list()) for each in found]

    with previewing():
        previewed = failures()
    assert previewed == failures()
    assert len(previewed) == len(expectations)


def test_a_dry_run_imports_nothing_slow(folder):
    script = "import sys; from viability.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "load", DATA / "simulated_region.csv", "--dry-run"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "This was a dry run" in said
    assert not {"great_expectations", "prefect", "numba", "scipy"} & set(said.splitlines()[-1].split())
