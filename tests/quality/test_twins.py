import numpy as np
import polars as pl
import pytest

from viability.patterns.twins import twin_stocks

SERIES = [1172, 858, 686, 714, 621, 599, 184, 70, 126, 234, 620, 584]


def twins(*series):
    rows = [(n, year, count) for n, counts in enumerate(series, 1) for year, count in enumerate(counts, 1990)]
    schema = {"stock_id": pl.Int64, "year": pl.Int32, "count": pl.Float64}
    return twin_stocks(pl.DataFrame(rows, schema, orient="row")).rows()


def test_a_partial_copy_is_found_in_both_directions():
    assert twins(SERIES, SERIES[::-1], [*SERIES[:6], None, *range(300, 310)]) == [(1, 3, 6), (3, 1, 6)]


def test_a_full_copy_of_small_counts_is_found():
    counts = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3]
    assert twins(counts, counts) == [(1, 2, 10), (2, 1, 10)]


@pytest.mark.parametrize("counts", [[], [0] * 20, [250] * 20, [100, 200, 500, 300, 1000, 200], SERIES[:4]])
def test_constant_round_and_brief_matches_are_not_evidence(counts):
    assert twins(counts, counts) == []


@pytest.mark.parametrize("scale", [1, 100])
def test_small_or_round_counts_do_not_match_by_chance(scale):
    assert twins(*(scale * np.random.default_rng(1).poisson(12, (300, 40))).tolist()) == []


def test_many_copies_are_paired_with_the_lowest_id_only():
    found = twins(*[SERIES] * 50)
    assert {(stock, twin) for stock, twin, _ in found if stock > twin} == {(n, 1) for n in range(2, 51)}
