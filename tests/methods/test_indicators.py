import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.support.commands import ask
from tests.support.counts import gappy_series, stock_table
from viability import Settings
from viability.methods.indicators import declines, stand_ins
from viability.methods.robust_line import robust_line
from viability.methods.series import Series


def of(counts, generation_years=4):
    return declines(Series.of(counts, generation_years=generation_years))


def test_indicator_1_matches_rlm(shared, noaa_tidy):
    indicators = stock_table("indicators", noaa_tidy.with_columns(generation_years=4.0), Settings())
    expected = pl.read_csv(shared / "reference/robust_slope.csv")
    found = expected.join(indicators.filter(year=2014, indicator=1), on=["esu", "stock", "run_timing"], suffix="_found")
    assert found.height == expected.height
    assert found["decline_found"].to_list() == approx(found["decline"].to_list(), abs=1e-6)


# Generations of two years. Log2 counts rise to a peak in the third year, then fall by 1 a year.
LOG2 = np.array([8.0, 9, 10, 9, 8, 7, 6, 5, 4, 3])
SMOOTH = (LOG2[1:] + LOG2[:-1]) / 2  # 8.5, 9.5, 9.5, 8.5, ... 3.5


def huber_slope(values):
    years, weights = np.arange(len(values)), np.ones(len(values))
    for _ in range(2000):
        line = np.polyfit(years, values, 1, w=np.sqrt(weights))
        misses = np.abs(values - np.polyval(line, years))
        weights = np.minimum(1, 1.345 * np.median(misses) / 0.6745 / np.maximum(misses, 1e-300))
    return line[0]


WORKED = {
    1: -5,  # five steps of -1
    2: -5,
    3: 9 * huber_slope(LOG2),
    4: 8 * huber_slope(SMOOTH),
    5: -8,  # 9, 9, 7, 5, 3: the line ignores the first
    6: -8,
    7: 3 - 10,
    8: 7 * huber_slope(SMOOTH[1:]),
    9: 3.5 - 8.5,
    10: 4 - 9,
    11: 3.5 - 8.5,
    12: 4 - 9,
    13: 3.5 - 51 / 6,  # the first six years are the best
    14: 4 - 50 / 6,
    15: 3.5 - 51 / 6,
    16: 4 - 50 / 6,
    17: 3 - 8.5,
    18: 3 - 51 / 6,
    19: 5 * huber_slope(LOG2),
    20: 5 * huber_slope(SMOOTH),
}


@pytest.mark.parametrize("indicator", WORKED)
def test_each_indicator_on_a_worked_case(indicator):
    column = of(2**LOG2, 2)[:, indicator - 1]
    assert np.log2(1 - column[-1]) == approx(WORKED[indicator], abs=1e-5)
    assert np.isnan(column[:5]).all()
    assert np.isnan(column[-2]) == (indicator in (11, 12, 15, 16))


def test_the_line_resists_an_outlier():
    logs = -0.1 * np.arange(12.0) + 0.01 * (np.arange(12) % 2)
    logs[-1] += 5
    assert robust_line(logs, 0, 11, 1)[0] == approx(-0.1, abs=0.003)


@given(gappy_series(), st.integers(1, 5), st.integers(12, 14))
def test_no_later_count_is_used(counts, generation_years, cut):
    counts[3] = 0
    assert of(counts[:cut], generation_years) == approx(of(counts, generation_years)[:cut], nan_ok=True)


@pytest.mark.parametrize("growth", [1.0, 0.9])
@pytest.mark.parametrize("missing", range(1, 23))
def test_one_missing_year_neither_invents_nor_erases_a_decline_in_a_cyclic_stock(growth, missing):
    counts = np.tile([20.0, 1, 2, 1.5], 6) * growth ** np.arange(24) * 1000
    with_gap = np.where(np.arange(24) == missing, np.nan, counts)
    assert of(with_gap)[-1] == approx(of(counts)[-1], abs=1e-6)
    assert np.isnan(of(with_gap)[missing]).all()


def test_zeros_count_as_a_decline():
    assert of([0, *[100] * 12, 0, 0, 0, 0])[-1, 8] == approx(0.995)


def test_a_gap_does_not_copy_an_earlier_bad_year():
    counts = np.full(24, 1000.0)
    counts[18], counts[22] = 10, np.nan
    assert of(counts)[-1, [3, 8, 19]] == approx(0, abs=0.01)


def test_rows_that_rest_on_stand_ins_are_known():
    gaps, zeros = stand_ins(Series.of(np.array([0, 5, 6, np.nan, 7, 0, 8.0])))
    assert (gaps.tolist(), zeros.tolist()) == ([False] * 4 + [True] * 3, [False] * 5 + [True] * 2)


def test_every_indicator_is_named_and_stored(example_database):
    query = (
        "SELECT DISTINCT indicator, indicator_name FROM latest.indicators JOIN indicator_definitions USING (indicator)"
    )
    assert ask(query, example_database)["indicator_name"].n_unique() == 20
