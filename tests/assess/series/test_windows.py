from functools import cache

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from tests.support.counts import assessed, noisy_walk, one, region, stock, tidy
from viability import Settings, ViabilityError
from viability.assess import assess
from viability.pipelines.in_memory import named_tables


def several(first_year=1980):
    return region(
        *(
            stock(f"S{i}", noisy_walk(i, 26 + i), first_year, esu="E", species="Coho", frac_wild=0.5 + i / 10)
            for i in range(4)
        )
    )


@cache
def several_assessed():
    return assessed(several())


def spans(tables, window):
    rows = tables["estimates"].filter(pl.col("hatchery_effectiveness").is_null(), method="dennis", window_name=window)
    return rows.select("start_year", "end_year", "n_years").rows()


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for name in expected:
        assert_frame_equal(found[name], expected[name], check_exact=True)


def test_windows_are_trimmed_to_counted_years():
    counts = [None, 5, 5, None, None, *noisy_walk(1, 18), None]
    tables = assessed(stock("A", counts), windows={"use": ["recent", "full", "moving", "1900-1994", "2050-2060"]})
    assert spans(tables, "full") == [(1991, 2012, 22)]
    assert spans(tables, "recent") == [(1995, 2012, 18)]
    assert spans(tables, "moving")[:4] == [
        (1991, 2005, 15),
        (1992, 2006, 15),
        (1995, 2007, 13),
        (1995, 2008, 14),
    ]
    assert spans(tables, "moving")[-1] == (1998, 2012, 15)
    assert spans(tables, "1900-1994") == [(1991, 1992, 2)]
    assert one(tables["estimates"], method="dennis", window_name="2050-2060")["status"] == "no_counts"


def test_nothing_after_the_as_of_year_has_any_influence():
    later = stock("Newcomer", noisy_walk(9), 2004, esu="E")
    expected = assessed(several().filter(pl.col("year") <= 2002), windows={"as_of": 2002})
    entries = [{"stock": "Newcomer", "generation_years": 7}]
    assert_same(assessed(region(several(), later), windows={"as_of": 2002}, stocks=entries), expected)
    with pytest.raises(ViabilityError, match="as-of year, 1900"):
        assessed(several(), windows={"as_of": 1900})


@settings(max_examples=4)
@given(st.integers(0, 1000), st.integers(1, 3))
def test_row_order_and_chunking_are_irrelevant(seed, chunk_stocks):
    shuffled = tidy(several().sample(fraction=1, shuffle=True, seed=seed))
    assert_same(named_tables(assess(shuffled, Settings(), chunk_stocks=chunk_stocks)), several_assessed())


@settings(max_examples=3)
@given(st.integers(-150, 10))
def test_shifting_all_years_changes_no_estimate(shift):
    shifted, plain = assessed(several(1980 + shift)), several_assessed()
    for name in ("estimates", "risks"):
        moved_back = shifted[name].with_columns(pl.col("start_year", "end_year") - shift)
        assert_frame_equal(moved_back, plain[name])


def test_moving_windows_in_generations_are_never_under_ten_years():
    counts = region(
        stock("long", noisy_walk(1, 30), species="Chinook", frac_wild=0.8),
        stock("short", noisy_walk(2, 30), species="Pink"),
    )
    rows = assessed(counts, windows={"moving_generations": 3}, estimators={"methods": ["dennis"]})["estimates"]
    moving = rows.filter(window_name="moving", method="kalman_reml", status="ok")
    assert set(moving["stock", "n_years"].rows()) == {("long", 12), ("short", 10)}
    assert moving.filter(hatchery_effectiveness=0.8).height == 19
