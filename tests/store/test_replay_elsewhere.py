import os
import shutil
import subprocess
import sys
from contextlib import chdir

import duckdb
import polars as pl
import pytest

from tests.support import entries, replay_joint_model
from tests.support.counts import stock, tidy
from viability._settings import Settings
from viability.assess import resolve_settings
from viability.report.records.replay import is_reproduced
from viability.store import rounding
from viability.store.differences import difference
from viability.store.figures import differ_in_last_digits

ANOTHER_PROCESSOR = {"OPENBLAS_CORETYPE": "Sandybridge", "NUMBA_CPU_NAME": "generic"}


@pytest.fixture
def snake_river(noaa_counts, made_once, folder):
    """One of its stocks has almost no drift, so its median years magnify the fit's last digits."""

    def make(path):
        with chdir(path.parent):
            entries.load(noaa_counts.filter(pl.col("ESU").str.starts_with("Snake River Spring")))
            entries.add_run(stages=replay_joint_model.STAGES, settings=Settings())

    shutil.copy(made_once("snake_river", make), folder)


def test_real_counts_replay_on_another_processor(snake_river):
    command = [sys.executable, replay_joint_model.__file__]
    done = subprocess.run(command, env=os.environ | ANOTHER_PROCESSOR, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Run 1 is reproduced" in done.stdout


def test_one_fish_more_in_the_largest_count_fails_by_the_fit_alone(snake_river):
    is_largest = pl.int_range(pl.len()) == pl.col("count").arg_max()
    _, comparisons = replay_joint_model.replayed(lambda counts: counts.with_columns(pl.col("count") + is_largest))
    assert not is_reproduced([each for each in comparisons if each.table == "multistock_fits"], 1e-6)
    assert next(each for each in comparisons if each.table == "smoothed_abundance").largest == 1


@pytest.mark.parametrize(("units", "passes"), [(1, True), (100, False)])
def test_a_path_may_tip_for_one_stock_but_not_for_all(snake_river, units, passes):
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute(
            "UPDATE _store.risks SET probability = probability + 1 / 2048 "
            "WHERE metric = 'quasi_extinction' AND unit_id IN "
            f"(SELECT DISTINCT unit_id FROM _store.risks WHERE metric = 'quasi_extinction' ORDER BY 1 LIMIT {units})"
        )
    _, comparisons = replay_joint_model.replayed()
    assert next(each for each in comparisons if each.table == "risks").rounded[rounding.PATHS]
    assert is_reproduced(comparisons, 1e-6) == passes


def pair(column, old, new, **others):
    kind = pl.String if isinstance(old, str) else pl.Float64
    row = {column: [old], f"{column}_fresh": [new]}
    return pl.DataFrame(row, dict.fromkeys(row, kind)).with_columns(**{k: pl.lit(v) for k, v in others.items()})


@pytest.mark.parametrize(
    ("table", "column", "old", "new", "expected"),
    [
        ("review_years", "counted", 30_000_000, 30_000_001, 1),
        ("review_years", "counted", 30_000_000.5, 30_000_003.5, 1e-7),
        ("multistock_fits", "log_likelihood", -2000, -2000.001, 1e-3),
    ],
)
def test_size_does_not_hide_a_fish_or_a_likelihood(table, column, old, new, expected):
    found = pair(column, old, new, model="standard").select(difference(table, column)).item()
    assert found == pytest.approx(expected)


JOINT = {"method": "multistock", "metric": "decline_within"}
CLOSED = {"method": "dennis", "metric": "decline_within"}
SIMULATED = {"method": "dennis", "metric": "quasi_extinction"}


@pytest.mark.parametrize(
    ("table", "column", "old", "new", "others", "expected"),
    [
        ("risks", "probability", 0.5, 0.50001, JOINT, rounding.PEAK),
        ("risks", "probability", 0.5, 0.5002, JOINT, None),
        ("risks", "probability", 0.5, 0.50001, CLOSED, None),
        ("estimates", "log_likelihood", -20, -20.00001, JOINT, None),
        ("smoothed_abundance", "count", 1e6, 1e6 + 1, {}, None),
        ("review_bands", "smoothed_total_percent_change", 0.5, 0.501, {}, rounding.PEAK),
        ("review_bands", "raw_total_percent_change", 0.5, 0.501, {}, None),
        ("risks", "median_years", 5000, 5010, JOINT, rounding.YEARS),
        ("risks", "median_years", 9999, None, JOINT, rounding.YEARS),
        ("risks", "median_years", 5000, None, JOINT, None),
        ("risks", "median_years", 50, 50.1, JOINT, None),
        ("risks", "probability", 0.5, 0.5 + 1 / 2048, SIMULATED, rounding.PATHS),
        ("risks", "probability", 0.5, 0.5 + 3 / 2048, SIMULATED, None),
        ("risks", "probability_low", 0.5, 0.5 + 1 / 256, SIMULATED, rounding.PATHS),
        ("risk_support", "probability", 0.5, 0.5 + 1 / 512, CLOSED, rounding.PATHS),
        ("risk_support", "probability", 0.5, 0.5 + 3 / 512, CLOSED, None),
        ("multistock_risks", "probability", 0.5, 0.502, {}, rounding.PATHS),
        ("multistock_risks", "probability", 0.5, 0.503, {}, None),
        ("review_ratings", "chance", 0.5, 0.501, {}, rounding.PATHS),
        ("review_populations", "risk_25", 0.5, 0.5001, {}, None),
        ("review_notes", "note", "down 12%", "down 13%", {}, rounding.DIGIT),
        ("review_notes", "population", "Reach 101", "Reach 102", {}, None),
    ],
)
def test_what_rounding_explains(table, column, old, new, others, expected):
    def explanation(tolerance):
        row = pair(column, old, new, **others)
        kinds = rounding.Rounding(Settings(), tolerance).explains(table, column, row[column].dtype)
        return next((kind for kind, rows in kinds if row.select(rows).item()), None)

    assert explanation(1e-6) == expected
    assert explanation(0) is None


def test_only_a_simulated_criterion_may_move_by_a_path():
    judge = rounding.Rounding(resolve_settings(Settings(), tidy(stock("Alder Creek", [100] * 10))), 1e-6)

    def passes(rule_set, rule):
        row = pair("value", 0.5, 0.5 + 1 / 2048, rule_set=rule_set, rule=rule, method="dennis")
        return any(row.select(rows).item() for _, rows in judge.explains("criteria", "value", pl.Float64()))

    assert passes("noaa_viability", "quasi_extinction_100")
    assert not passes("iucn", "e_vulnerable")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("lambda is 0.99 (0.91-1.07).", "lambda is 1.00 (0.91-1.08).", True),
        ("999 fish", "1,000 fish", True),
        ("99.9 fish", "100 fish", True),
        ("-0% a year", "+0% a year", True),
        ("down 12%", "down 14%", False),
        ("-1% a year", "+1% a year", False),
        ("0.5 fish", "0.6 trout", False),
        ("5 fish", "5.1 fish", True),
        ("5 fish", "5.02 fish", False),
        ("3 of 5 populations", "4 of 5 populations", False),
        ("in 2010-2014", "in 2010-2015", False),
        ("by rule_100", "by rule_101", False),
    ],
)
def test_only_a_last_digit_may_move(old, new, expected):
    assert differ_in_last_digits(old, new) == expected
