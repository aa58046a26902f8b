import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx

from tests.support.counts import noisy_walk, region, stock
from tests.support.review import review_of, row_of


def level(size, years=24, seed=1):
    return noisy_walk(seed, years, mu=0, process_sd=0.01, counting_sd=0.08, start=size)


def salmon(name, counts, **columns):
    return stock(name, counts, **{"species": "Chinook", "esu": "A", "first_year": 2024 - len(counts) + 1, **columns})


FALLING = 5000 * 0.9 ** np.arange(24) * level(1)
PINK = np.where(np.arange(24) % 2, level(2000), level(50_000))
STOCKS = region(
    salmon("Level", level(1000), recovery_target=800, mpg="North"),
    salmon("Falling", FALLING, mpg="North"),
    salmon("Far from goal", level(600, seed=2), recovery_target=5000),
    salmon("Half wild", [*level(1000, 19, 3), 100, 200, 400, 800, 1600], frac_wild=[0.6] * 21 + [0, 0.6, 0.6]),
    salmon("Old shares", level(1000, seed=4), frac_wild=[0.2] * 18 + [None] * 6, recovery_target=500),
    salmon("Wild only", level(900, seed=5), is_wild_only=True),
    salmon("Redds", level(30, seed=6), count_type="index", recovery_target=500),
    salmon("Gone", [*level(200, 20, 7), 40, 0, 50, 12]),
    salmon("Gap", [*level(200, 20, 8), 40, None, 50, 12]),
    salmon("Short", level(700, 7, 9)),
    salmon("Tiny", level(700, 4, 10)),
    salmon("Behind", level(700, seed=11), first_year=1990),
    salmon("Twin", level(1000), recovery_target=800, mpg="North")[4:],
    salmon("Spike", [*level(900, 23, 12), 90]),
    salmon("Step", [*level(2000, 16, 13), *level(700, 8, 14)]).with_columns(
        method_code=pl.Series(["1"] * 16 + ["2"] * 8)
    ),
    salmon("Two", [*level(400, 21, 15), None, 400, 400], survey_method="weir"),
    salmon("Two", [*(level(400, 21, 15)[-8:] * level(3, 8, 16)), 1500, 1200, 30], survey_method="tags"),
    salmon("Humpy", PINK, species="Pink", esu="B"),
    salmon("Cyclic", np.tile([90_000, 9000, 300, 500], 9) * level(1, 36), species="Sockeye", esu="C"),
    stock("Herd", [300, None, 255, None, 190, None, 150, None, 120], first_year=2016),
)


@pytest.fixture(scope="module")
def review():
    return review_of(STOCKS)


def test_abundance_is_a_geometric_mean_of_wild_fish_and_a_lone_zero_share_is_a_blank(review):
    row = row_of(review, "Half wild")
    assert (row["basis"], row["abundance"], row["wild_share"]) == ("natural", approx(240), approx(0.6))
    assert row_of(review, "Wild only")["basis"] == "natural"
    assert row_of(review, "Gone")["abundance"] == approx((level(200, 20, 7)[-1] * 40 * 0.5 * 50 * 12) ** 0.2)
    assert review["years"].filter(population="Gone", year=2022)["counted"].item() == 0


def test_only_like_is_compared_with_a_goal(review):
    assert row_of(review, "Level")["share_of_goal"] == approx(row_of(review, "Level")["abundance"] / 800)
    assert "all_fish" in row_of(review, "Level")["kinds"]
    hatchery, index = row_of(review, "Old shares"), row_of(review, "Redds")
    assert (hatchery["basis"], hatchery["share_of_goal"], hatchery["is_concern"]) == ("total", None, True)
    assert (index["share_of_goal"], index["is_quasi_extinct"], index["risk_25"]) == (None, None, None)


def test_trends(review):
    falling = row_of(review, "Falling")
    assert (falling["trend"], falling["trend_label"]) == (approx(-0.1, abs=0.01), "fell")
    assert falling["trend_low"] < falling["trend"] < falling["trend_high"] < 0
    path = review["years"].filter(pl.col("years_back") < 15, population="Falling")
    assert falling["trend"] == approx(np.expm1(np.polyfit(path["year"], path["smoothed"].log(), 1)[0]))
    assert "joint_trend" in row_of(review, "Short")["kinds"]
    assert row_of(review, "Short")["trend_start_year"] == 2018
    assert row_of(review, "Tiny")["trend_label"] == "too few counts"


def test_quasi_extinction_needs_four_years_running(review):
    assert [row_of(review, name)["is_quasi_extinct"] for name in ("Gone", "Gap", "Level")] == [True, None, False]
    assert row_of(review, "Gone")["risk_10"] == 1
    assert row_of(review, "Level")["risk_25"] < 0.05


def test_concerns(review):
    assert not row_of(review, "Level")["is_concern"]
    assert row_of(review, "Far from goal")["kinds"][0] == "far_from_goal"
    assert "steady_fall" in row_of(review, "Herd")["kinds"]
    assert row_of(review, "Falling")["is_concern"]


def test_a_note_says_what_an_answer_rests_on(review):
    assert "rests_on_one_count" in row_of(review, "Spike")["kinds"]
    assert "the survey method changes in 2017: on the counts from then on" in row_of(review, "Step")["notes"]
    assert {"surveys_disagree", "rests_on_reference"} <= set(row_of(review, "Two")["kinds"])
    assert row_of(review, "Wild only")["notes"] is None


def test_a_populations_count_is_never_a_blend(review):
    years = review["years"].filter(pl.col("year") >= 2022, population="Two")
    assert years["is_rescaled"].to_list() == [True, False, False]
    assert years["counted"].to_list()[1:] == [400, 400]
    assert years["counted"][0] < 1000


def test_each_set_of_fish_counts_once(review):
    names = set(review["populations"]["population"]) | set(review["left_out"]["population"])
    assert review["left_out"]["population"].to_list() == ["Twin"]
    assert {"Humpy, odd years", "Humpy, even years"} <= names
    assert sorted(review["populations"].filter(esu="B")["abundance"]) == approx([2000, 50_000], rel=0.15)
    esu = review["groups"].filter(level="esu", esu="A").row(0, named=True)
    members = review["populations"].filter(esu="A")
    assert (esu["n_populations"], esu["n_concern"], esu["n_stale"]) == (members.height, members["is_concern"].sum(), 1)


def test_a_cyclic_stock_is_averaged_over_whole_cycles(review):
    row = row_of(review, "Cyclic")
    assert (row["abundance_start_year"], row["kinds"]) == (2021, ["cyclic", "all_fish"])


def test_a_review_year_ignores_later_counts_and_carries_paths_on():
    some = STOCKS.filter(pl.col("stock").is_in(["Level", "Falling", "Behind"]))
    settings = {"review": {"year": 2016}}
    review = review_of(some, settings)
    assert_frame_equal(review["populations"], review_of(some.filter(pl.col("year") <= 2016), settings)["populations"])
    behind, last = row_of(review, "Behind"), review["years"].filter(population="Behind", years_back=0)
    assert (behind["last_year"], behind["abundance"], behind["is_stale"]) == (2013, None, True)
    assert last.select("year", "counted", "is_extrapolated").row(0) == (2016, None, True)
    assert last["smoothed"].item() == approx(700, rel=0.2)


def test_names_and_chunks_change_no_figure(review):
    renamed = review_of(STOCKS.with_columns(pl.col("stock") + "x"), chunk_stocks=2)
    figures = ["abundance", "trend", "risk_25", "outlook_low", "outlook_high"]
    for name in ("Falling", "Gone", "Spike", "Two"):
        before, after = row_of(review, name), row_of(renamed, f"{name}x")
        assert [after[each] for each in figures] == approx([before[each] for each in figures])


def test_unlike_counts_are_never_one_series():
    kinds = ["total"] * 22 + ["index", "total"]
    wild = [True] * 14 + [None] * 10
    review = review_of(
        region(
            salmon("Typed", [*level(100, 22), 0, 100]).with_columns(count_type=pl.Series(kinds)),
            salmon("Spliced", [*level(500, 14, 2), *level(5000, 10, 3)]).with_columns(is_wild_only=pl.Series(wild)),
            salmon("No wild", level(800, seed=4), frac_wild=[0.6] * 15 + [0] * 9),
            salmon("Once", level(800, seed=5), frac_wild=[0.1] * 8 + [None] * 16),
            salmon("Both", level(900, seed=6), survey_method="wild", is_wild_only=True),
            salmon("Both", level(3600, 23, 7), survey_method="all", frac_wild=0.25),
        )
    )
    typed, spliced = row_of(review, "Typed"), row_of(review, "Spliced")
    assert (typed["abundance"], typed["kinds"][0]) == (approx(100, rel=0.1), "unlike_counts")
    assert (spliced["basis"], spliced["trend_start_year"], spliced["kinds"][0]) == ("total", 2015, "unlike_counts")
    assert row_of(review, "No wild")["is_quasi_extinct"]
    assert "once_hatchery" in row_of(review, "Once")["kinds"]
    both = row_of(review, "Both")
    assert (both["abundance"], "its abundance is" in (both["notes"] or "")) == (approx(900, rel=0.15), False)
