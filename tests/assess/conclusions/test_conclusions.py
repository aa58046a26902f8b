"""Where a stock stands, what has happened, and the cautions on its trend."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.support.commands import ask
from tests.support.counts import assessed, noisy_walk, one, region, stock, tidy
from viability.quality import check_series

QUICK = {"estimators": {"methods": ["dennis"]}, "windows": {"use": ["recent"]}}


def steady(seed, years, level, mu=0.0):
    return noisy_walk(seed, years, mu=mu, process_sd=0.03, counting_sd=0.1, start=level)


STOCKS = {
    "rebounding": ([*steady(1, 20, 9000), *steady(2, 20, 300, mu=0.06)], {}),
    "healthy": (steady(3, 40, 2000, mu=0.04), {"frac_wild": 0.9, "recovery_target": 4000.0}),
    "hatchery": (steady(3, 40, 2000, mu=0.04), {"frac_wild": 0.1}),
    "masked": (steady(4, 40, 2000), {"frac_wild": [1.0] * 27 + list(np.linspace(1, 0.3, 13))}),
    "tiny": (steady(5, 40, 35), {}),
    "redds": (steady(5, 40, 35), {"count_type": "index"}),
    "old shares": (steady(6, 40, 2000), {"frac_wild": [0.1] * 20 + [None] * 20}),
    "odd last": ([*steady(7, 39, 400), 9999], {}),
    "spike": ([*steady(8, 30, 400), 40_000, *steady(9, 9, 400)], {}),
    "new survey": ([*steady(10, 30, 60), *steady(11, 10, 3000)], {}),
    "ending in zeros": ([*steady(12, 37, 400), 0, 0, 0], {}),
    "ample": (steady(14, 40, 20_000), {"frac_wild": 0.3}),
    "short of target": (steady(14, 40, 20_000), {"frac_wild": 0.3, "recovery_target": 50_000.0}),
    "depleted": ([900, 1100] * 10 + [380, 420] * 10, {}),
    "large and depleted": ([9000, 11_000] * 10 + [3800, 4200] * 10, {}),
    "nearly gone": ([30] * 35 + [15, 10, 9, 11, 5], {"age_5": 1.0}),
    "from a peak": ([*steady(15, 27, 1000), 9000, 3000, *steady(16, 11, 1000)], {}),
    "collapsing": (steady(17, 40, 90_000, mu=-0.1), {}),
    "late start": ([None] * 29 + list(steady(13, 11, 900)), {}),
}


@pytest.fixture(scope="module")
def counts():
    return region(*(stock(name, counts, 1981, species="Chinook", **more) for name, (counts, more) in STOCKS.items()))


@pytest.fixture(scope="module")
def statuses(counts):
    return {row["stock"]: row for row in assessed(counts, **QUICK)["stock_status"].to_dicts()}


def test_standing_is_the_last_generation_against_the_first_three(statuses):
    row, counts = statuses["healthy"], STOCKS["healthy"][0]
    assert (row["recent_start_year"], row["baseline_start_year"], row["baseline_end_year"]) == (2017, 1981, 1992)
    assert row["recent_abundance"] == approx(counts[-4:].mean())
    assert row["recent_wild_abundance"] == approx(0.9 * counts[-4:].mean())
    assert row["share_of_baseline"] == approx(counts[-4:].mean() / counts[:12].mean())
    assert row["share_of_target"] == approx(0.9 * counts[-4:].mean() / 4000)
    assert (row["status"], row["is_concern"], row["caution"]) == ("growing", False, None)


def test_a_baseline_never_takes_in_the_last_generation_unless_it_is_named(statuses, counts):
    assert statuses["late start"]["baseline_end_year"] == 2016
    named = one(assessed(counts.filter(stock="healthy"), risk={"baseline": "2001-2005"}, **QUICK)["stock_status"])
    assert named["baseline_abundance"] == approx(STOCKS["healthy"][0][20:25].mean())


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("rebounding", "of the baseline"),
        ("hatchery", "10% of the last generation are wild"),
        ("masked", "wild fish have fallen"),
        ("tiny", "the last generation averages"),
        ("ample", None),
        ("short of target", "30% of the last generation are wild"),
        ("depleted", "small and depleted: 400 fish, 40% of the baseline"),
        ("large and depleted", None),
        ("nearly gone", "the last generation averages 10"),
        ("redds", None),
        ("old shares", None),
    ],
)
def test_concerns_hold_whatever_the_trend(statuses, name, words):
    assert statuses[name]["is_concern"] == (words is not None)
    assert (words or "") in (statuses[name]["concern_reason"] or "")


@pytest.mark.parametrize(
    ("name", "words", "flag"),
    [
        ("rebounding", "over all its years, 1981-2020, lambda is 0.9", ""),
        ("rebounding", "the window starts at a low", ""),
        ("hatchery", "without hatchery input", ""),
        ("odd last", "one odd count, 9,999 in 2020", "unit_jump"),
        ("spike", "one odd count, 40,000 in 2011", "isolated_jump"),
        ("new survey", "the level jumps", "unit_jump"),
    ],
)
def test_what_could_explain_a_trend_reaches_the_status(statuses, name, words, flag):
    assert words in statuses[name]["caution"]
    assert flag in statuses[name]["flags"]


def test_a_later_jump_does_not_reach_an_earlier_status(counts):
    earlier = assessed(counts.filter(stock="new survey"), **QUICK | {"windows": {"use": ["recent"], "as_of": 2009}})
    assert "jump" not in one(earlier["stock_status"])["flags"]


def test_the_change_says_what_it_rests_on(statuses):
    assert statuses["healthy"]["change_start_year"] == 2008
    assert statuses["healthy"]["change_low"] < np.expm1(12 * 0.04) < statuses["healthy"]["change_high"]
    assert statuses["masked"]["wild_change_high"] < -0.5 < statuses["masked"]["change_low"]
    assert statuses["ending in zeros"]["change_high"] < -0.9
    assert statuses["late start"]["change_start_year"] == 2010
    assert "span less than" in statuses["late start"]["change_note"]
    assert statuses["old shares"]["recent_wild_abundance"] is statuses["old shares"]["wild_change"] is None


def test_a_change_from_a_peak_and_the_outlook_of_a_falling_stock_say_so(statuses):
    assert statuses["from a peak"]["change_note"].startswith("the change starts from a peak: 9,000")
    assert statuses["collapsing"]["change_note"] is statuses["healthy"]["outlook_note"] is None
    assert statuses["collapsing"]["outlook_note"].count("heed the low end") == 1


def test_most_short_collapses_are_called_declining():
    collapses = (stock(f"S{seed}", noisy_walk(seed, 14, -0.15, 0.04**0.5, 0.3**0.5)) for seed in range(100))
    found = assessed(region(*collapses), criteria={"rule_sets": []}, **QUICK)["stock_status"]
    assert found["method"].unique().to_list() == ["kalman_reml"]
    assert (found["status"] == "declining").mean() >= 0.7


def test_a_status_that_rests_on_one_count_says_so(shared):
    row = one(assessed(pl.read_csv(shared / "data/misread/last_999.csv"), **QUICK)["stock_status"])
    assert "the trend rests on one odd count, 999 in 2024, and is uncertain without it" in row["caution"]


@pytest.fixture(scope="module")
def noaa(noaa_database):
    return ask(
        "SELECT s.*, c.verdict, c.is_robust FROM stock_status s JOIN criteria c USING (run_id, stock_id) "
        "WHERE rule_set = 'noaa_viability'",
        noaa_database,
    )


def test_upper_columbia_spring_chinook_is_not_good_news(noaa):
    stocks = noaa.filter(pl.col("esu").str.contains("Upper Columbia River Spring"))
    assert stocks["verdict"].to_list() == ["not met"] * 3
    assert stocks.filter(status="growing")["caution"].str.contains("starts at a low").to_list() == [True, True]


@pytest.mark.parametrize(("name", "run_timing"), [("Upper Gorge Tributaries", "Fall"), ("Okanogan River", "Summer")])
def test_hatchery_stocks_are_not_called_viable(noaa, name, run_timing):
    row = one(noaa.filter(pl.col("run_timing").str.starts_with(run_timing)), stock=name)
    assert (row["verdict"], row["is_concern"]) == ("not met", True)


@pytest.mark.parametrize(("name", "run_timing"), [("Upper Cowlitz River", "Fall"), ("Yankee Fork", "Spring")])
def test_growth_across_a_jump_is_qualified(noaa, name, run_timing):
    row = one(noaa.filter(pl.col("run_timing").str.starts_with(run_timing)), stock=name)
    assert "unit_jump" in row["flags"]
    assert "the level jumps" in row["caution"]


def test_some_stocks_are_viable_every_way(noaa):
    viable = noaa.filter(verdict="met")
    assert viable.height >= 5
    assert viable["is_robust"].all()
    assert not viable["is_concern"].any()


def test_counts_of_wild_fish_alone_answer_for_wild_fish_and_for_no_hatchery_scenario():
    counts = steady(3, 25, 2000, mu=0.04)
    tables = assessed(stock("a", counts, species="Chinook", esu="E", is_wild_only=True), **QUICK)
    status = one(tables["stock_status"])
    assert status["recent_wild_abundance"] == status["recent_abundance"] == approx(counts[-4:].mean())
    assert "wild_fish_only" in status["flags"]
    for level in ("stock", "esu"):
        fits = tables["estimates"].filter(method="dennis_holmes", level=level)
        assert one(fits, hatchery_effectiveness=0)["mu"] == approx(one(fits)["mu"])
        assert one(fits, hatchery_effectiveness=0.8)["status"] == "too_few_wild_shares"


def test_a_new_method_number_reaches_the_findings_and_the_status():
    counts = stock("a", steady(3, 25, 2000, mu=0.04))
    counts = counts.with_columns(method_code=pl.Series(["1"] * 12 + [None] + ["1"] * 5 + ["2"] * 7))
    assert one(check_series(tidy(counts)), rule="method_change")["year"] == 2008
    assert one(assessed(counts, **QUICK)["stock_status"])["caution"] == "the survey method changes in 2008"
