import polars as pl
import pytest
from pytest import approx

from tests.support.counts import one
from viability import Settings, assess_counts

KEYS = ["esu", "stock", "run_timing", "start_year", "end_year", "method"]


def as_counted(frame):
    return frame.filter(pl.col("hatchery_effectiveness").is_null(), level="stock")


@pytest.mark.parametrize(
    ("method", "columns", "tolerance"),
    [
        ("dennis", ["mu", "mu_low", "mu_high", "sigma2_process", "decline_90_within_25"], 1e-8),
        (
            "dennis_holmes",
            ["mu", "mu_low", "mu_high", "sigma2_process", "sigma2_nonprocess", "decline_90_within_25"],
            1e-8,
        ),
        ("kalman", ["mu", "sigma2_process", "sigma2_nonprocess", "log_likelihood"], 1e-6),
        ("kalman_reml", ["mu", "sigma2_process", "sigma2_nonprocess"], 1e-5),
    ],
)
def test_single_stock_reference(shared, noaa_1995_2014, method, columns, tolerance):
    expected = pl.read_csv(shared / "reference/single_stock.csv").filter(method=method).sort(KEYS)
    risks = as_counted(noaa_1995_2014["risks"]).filter(metric="decline_within", horizon_years=25)
    found = (
        as_counted(noaa_1995_2014["estimates"])
        .filter(method=method, status="ok")
        .join(risks.select(*KEYS, decline_90_within_25="probability"), on=KEYS)
        .sort(KEYS)
    )
    assert found.select(KEYS).rows() == expected.select(KEYS).rows()
    for column in columns:
        assert found[column].to_list() == approx(expected[column].to_list(), abs=tolerance, rel=0)
    if method == "kalman":
        assert (found["log_likelihood"] - expected["marss_log_likelihood"]).min() > -1e-6
        assert (found["sigma2_process"] == 0).sum() == 118


def test_published_wildlife_figures(shared):
    counts = pl.read_csv(shared / "data/wildlife/classic.csv")
    estimates = assess_counts(counts, Settings(windows={"use": ["full"]})).estimates
    grizzlies = one(estimates, stock="grizzly (Morris & Doak table 3.1)", method="dennis")
    assert (grizzlies["mu"], grizzlies["sigma2_process"]) == approx((0.021340, 0.013051), abs=5e-7)
    dogs = one(estimates, stock="wilddogs", method="kalman")
    found = [dogs[name] for name in ("mu", "sigma2_process", "sigma2_nonprocess", "log_likelihood")]
    assert found == approx([-0.0543, 0.0509, 0.0529, -8.3679], abs=5e-5)


def test_hatchery_reference(shared, noaa_counts):
    expected = pl.read_csv(shared / "reference/hatchery.csv")
    counts = noaa_counts.filter(pl.col("COMMON_POPULATION_NAME").is_in(expected["stock"].implode()))
    settings = Settings(windows={"use": ["1995-2014"]}, estimators={"methods": ["dennis_holmes"]})
    estimates = assess_counts(counts.with_columns(generation_years=4), settings).estimates
    found = expected.join(estimates, on=[*KEYS, "hatchery_effectiveness"], suffix="_found")
    assert found.height == expected.height == 104
    assert (found["mu"] - found["mu_found"]).abs().max() < 1e-8


def test_methow_spring_chinook_tell_the_papers_story(noaa_counts):
    counts = noaa_counts.filter(COMMON_POPULATION_NAME="Methow River", SPECIES="Chinook")
    result = assess_counts(counts, Settings(windows={"use": ["1960-1998"]}))
    row = one(result.estimates, level="stock", method="dennis_holmes")
    assert (row["mu"], row["sigma2_process"]) == approx((-0.0809, 0.1054), abs=5e-5)
    assert row["lambda_low"] < 1 < row["lambda_high"]
    flat, informative = (
        one(result.tables["data_support"], level="stock", prior=name) for name in ("flat", "informative")
    )
    assert informative["p_above_100"] < flat["p_above_100"] < 0.25


def test_twins_are_never_summed(noaa_1995_2014):
    members = noaa_1995_2014["group_members"].filter(level="esu", esu="Puget Sound Steelhead DPS")
    assert one(members, member="Cedar River")["is_summed"]
    assert "same fish as Cedar River" in one(members, member="North Lake Washington and Lake Sammamish")["reason"]
