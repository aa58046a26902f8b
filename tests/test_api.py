import subprocess
import sys

import pytest
from polars.testing import assert_frame_equal

from tests.support.commands import ask
from tests.support.counts import noisy_walk, stock
from viability import Settings, ViabilityError, assess_counts, read_settings
from viability._base.resources import DATA


def test_the_function_gives_what_the_command_stores(example_database):
    import pandas as pd

    counts = pd.read_csv(DATA / "simulated_region.csv")
    result = assess_counts(
        counts, read_settings(DATA / "simulated_region.toml"), pd.read_csv(DATA / "simulated_goals.csv")
    )
    assert result.quality_findings.filter(severity="error").height > 0
    assert result.tables["answers.populations"].columns == ask("FROM answers.populations", example_database).columns
    for name, frame in result.tables.items():
        view = name if name.startswith("answers.") else f"latest.{name}"
        stored = ask(f"FROM {view}", example_database).select(frame.columns)
        assert_frame_equal(frame, stored, check_row_order=False, check_dtypes=False, check_exact=True)


def test_the_function_needs_neither_prefect_nor_duckdb(folder):
    script = (
        "import sys, polars, viability;"
        "viability.assess_counts(polars.DataFrame({'stock': 'A', 'year': [2000, 2001], 'count': [5, 6]}));"
        "print({'prefect', 'duckdb'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
    assert not list(folder.iterdir())


def test_an_unknown_method_is_refused_with_a_suggestion():
    with pytest.raises(ViabilityError, match="Did you mean 'kalman'"):
        assess_counts(stock("A", noisy_walk(1)), Settings(status={"method": "kalmann"}))
