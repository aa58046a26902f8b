import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.support.counts import assessed, noisy_walk, one, region, stock

AWKWARD = {
    "constant": [500] * 25,
    "exponential": 100 * 1.1 ** np.arange(25),
    "one count": [70],
    "all zeros": [0] * 25,
    "few with zeros": [40, 12, 0, 0, 9],
    "odd years": [None if year % 2 else count for year, count in enumerate(noisy_walk(1, 25))],
    "fractional": noisy_walk(2, 25, start=0.5),
    "vanished": [*noisy_walk(3, 21, mu=0.1), 0, 0, 0, 0],
    "never counted": [None] * 3,
    "extreme": [1e-200, 1e200] * 12,
    "falling": noisy_walk(4, 25, mu=-0.2, process_sd=0.05, start=50_000),
    "long gap": [*noisy_walk(5, 12), None, None, None, *noisy_walk(6, 10)],
}


@pytest.fixture(scope="module")
def awkward():
    facts = {"esu": "Test", "species": "Chinook", "frac_wild": 0.7, "recovery_target": 400.0}
    missing_row = stock("missing row", noisy_walk(7, 25), **facts).filter(pl.col("year") != 2005)
    return assessed(region(*(stock(name, counts, **facts) for name, counts in AWKWARD.items()), missing_row))


def test_no_table_holds_nan_or_infinity(awkward):
    for name, table in awkward.items():
        assert table.select(pl.col(pl.Float64).is_finite().all()).to_numpy().all(), name
    assert awkward["risks"]["probability"].is_between(0, 1).all()


@pytest.mark.parametrize(
    ("name", "status", "is_concern"),
    [
        ("constant", "uncertain", False),
        ("exponential", "growing", False),
        ("one count", "unclassified", True),  # 49 wild fish
        ("all zeros", "no_recent_fish", True),
        ("few with zeros", "unclassified", True),
        ("vanished", "no_recent_fish", True),
        ("never counted", "unclassified", False),
        ("falling", "declining", True),
    ],
)
def test_awkward_series_get_a_sensible_status(awkward, name, status, is_concern):
    row = one(awkward["stock_status"], stock=name)
    assert (row["status"], row["is_concern"]) == (status, is_concern)
    is_classified = status in ("declining", "uncertain", "growing")
    assert (row["lambda_median"] is not None) == (row["reason"] is None) == is_classified


@pytest.mark.parametrize("method", ["dennis", "dennis_holmes", "kalman"])
def test_exact_series_give_exact_growth(awkward, method):
    for name, growth in (("constant", 1), ("exponential", 1.1)):
        row = one(awkward["estimates"], stock=name, method=method, window_name="full")
        assert row["lambda_median"] == approx(growth, abs=1e-12)
        assert row["sigma2_process"] <= 1e-5
        assert "process_variance" in row["flags"]


@pytest.mark.parametrize("name", ["odd years", "missing row"])
def test_short_gaps_are_filled_and_flagged(awkward, name):
    row = one(awkward["estimates"], stock=name, method="dennis_holmes", window_name="full")
    assert (row["status"], row["n_years"]) == ("ok", 25)
    assert "gaps_filled" in row["flags"]


def test_the_fallback_is_labelled(awkward):
    row = one(awkward["stock_status"], stock="long gap")
    assert row["is_fallback"]
    assert row["method"] != "dennis_holmes"
    assert "three or more years" in row["reason"]


def test_a_setting_changes_the_headline():
    tables = assessed(stock("A", noisy_walk(1, 30)), status={"method": "kalman", "window": "full"})
    row = one(tables["stock_status"])
    assert (row["method"], row["window_name"], row["n_years"]) == ("kalman", "full", 30)
    assert row["lambda_low"] == one(tables["estimates"], method="kalman", window_name="full")["lambda_low"]


def test_a_stock_far_behind_the_others_is_stale():
    tables = assessed(region(*(stock(f"S{years}", noisy_walk(years, years)) for years in (22, 23, 25, 26, 27))))
    assert tables["stock_status"].filter("is_stale")["stock"].to_list() == ["S22"]


def test_a_setting_leaves_a_stock_unclassified_when_its_interval_is_too_wide():
    counts = region(stock("wild", noisy_walk(1, process_sd=0.8)), stock("calm", noisy_walk(1, 20, -0.1, 0.05, 0.05)))
    statuses = assessed(counts, status={"widest_interval": 0.2}, estimators={"methods": ["dennis"]})["stock_status"]
    assert one(statuses, stock="calm")["status"] == "declining"
    wide = one(statuses, stock="wild")
    assert (wide["status"], wide["lambda_median"]) == ("unclassified", None)
    assert "wider than 0.2" in wide["reason"]
