import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from tests.support.counts import (
    accepted_counts,
    assessed,
    correlated_logs,
    noisy_walk,
    one,
    region,
    stock,
    tidy,
)
from viability import Settings, ViabilityError, quality
from viability.assess import assess
from viability.assess.series.populations import with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.assess.series.units import describe_stocks
from viability.patterns.containers import likely_containers
from viability.pipelines.in_memory import named_tables

FEW = {
    "estimators": {"methods": ["multistock", "dennis_holmes", "dennis"]},
    "status": {"fallback_method": "dennis"},
    "support": {"priors": []},
}
A, B, C, D = (noisy_walk(seed) for seed in range(4))


def rivers(esu):
    return [stock("A", A, esu=esu), stock("B", B, esu=esu), stock("C", C, esu=esu)]


@pytest.fixture(scope="module")
def tables():
    falling = np.exp(correlated_logs(1, years=20, mu=-0.2))
    return assessed(
        region(
            stock("River", A, esu="blank", run_timing="Summer", survey_method="weir"),
            stock("River", B[2:], 1992, esu="blank"),
            stock("River", A[1:], 1991, esu="runs", run_timing="Spring"),
            stock("River", B[1:], 1991, esu="runs", run_timing="Fall"),
            stock("River", C, esu="runs"),
            *rivers("filed"),
            stock("Everything", A + B + C, esu="filed"),
            *rivers("steady"),
            stock("Mouth", 1.5 * (A + B + C), esu="steady"),
            *rivers("stated"),
            stock("Upper", D, esu="stated"),
            stock("Lower", noisy_walk(5), esu="stated"),
            *rivers("overruled"),
            stock("Big Falls", 100 * D, esu="overruled"),
            *(stock(f"S{i}", counts, esu="short") for i, counts in enumerate(falling)),
            stock("boom", 100 * 1.6 ** np.arange(7), 2003, esu="short"),
            *(stock(f"S{i}", counts, esu="outgrown") for i, counts in enumerate(falling)),
            stock("riser", noisy_walk(6, mu=0.1, process_sd=0.05, start=3), esu="outgrown"),
            stock("fading", [*A[:10], 9, 7, 8, 6, 5, 12, 0, 0, 5, 0], esu="zeros"),
            stock("gone", [*B[:15], 0, 0, 0, 0, 0], esu="zeros"),
        ),
        windows={"use": ["full"]},
        stocks=[{"stock": "Lower", "contains": ["Upper"]}, {"stock": "Upper", "contains": ["A", "b"]}],
        multistock={"separate_stocks": ["Big Falls"], "alternatives": []},
        **FEW,
    )


def summed(tables, esu, **equal):
    return tables["group_counts"].filter(level="esu", esu=esu, **equal)["count"].to_numpy()


def joint_sum(tables, esu, years=25, **equal):
    return one(tables["multistock_risks"], esu=esu, metric="sum_declines", horizon_years=years, **equal)


def n_averaged(tables, esu):
    return one(tables["group_estimates"], esu=esu, method="dennis")["n_stocks"]


def test_a_blank_run_timing_is_the_same_population(tables):
    assert summed(tables, "blank") == approx(tables["population_counts"].filter(esu="blank")["count"].to_numpy())
    population = one(tables["units"], esu="blank", level="population")
    assert (
        tables["units"].filter(esu="blank", level="stock")["same_fish_as"].to_list()
        == [population["population_id"]] * 2
    )


def test_a_blank_does_not_chain_two_runs(tables):
    assert summed(tables, "runs") == approx((A + B)[1:])
    assert tables["units"].filter(esu="runs")["same_fish_as"].is_null().all()


def test_a_filed_total_is_not_added_to_its_parts(tables):
    assert summed(tables, "filed") == approx(A + B + C)
    assert "equals the sum" in one(tables["group_members"], esu="filed", member="A")["reason"]
    assert "overlap_inferred" in one(tables["estimates"], esu="filed", level="esu", method="dennis")["flags"]
    assert (joint_sum(tables, "filed")["n_stocks"], n_averaged(tables, "filed")) == (1, 3)
    assert one(tables["multistock_fits"], esu="filed", model="standard")["n_stocks"] == 4


def test_weak_evidence_only_warns(tables):
    assert summed(tables, "steady") == approx(2.5 * (A + B + C))
    assert "members_may_overlap" in joint_sum(tables, "steady")["flags"]


def test_stated_parts_are_followed_down_and_a_guess_can_be_overruled(tables):
    assert summed(tables, "stated") == approx(noisy_walk(5) + C)
    assert one(tables["group_members"], esu="stated", member="A")["reason"] == "its fish are counted in Lower"
    assert (joint_sum(tables, "stated")["n_stocks"], n_averaged(tables, "stated")) == (2, 3)
    assert summed(tables, "overruled") == approx(A + B + C + 100 * D)
    assert "one_member_dominates" in one(tables["estimates"], esu="overruled", level="esu", method="dennis")["flags"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"stocks": [{"stock": "A", "contains": ["Elswhere"]}]}, "contains 'Elswhere', which is no other stock"),
        ({"stocks": [{"stock": "A", "contains": ["Elsewhere"]}]}, "no other stock of its ESU"),
        ({"stocks": [{"stock": "A", "contains": ["B"]}, {"stock": "B", "contains": ["A"]}]}, "in turn contains it"),
        ({"multistock": {"separate_stocks": ["Elswhere"]}}, "Did you mean 'Elsewhere'"),
    ],
)
def test_wrong_names_are_refused(settings, message):
    with pytest.raises(ViabilityError, match=message):
        assessed(region(*rivers("E"), stock("Elsewhere", D, esu="F")), **settings)


def test_a_short_stock_is_fitted_but_not_projected_with_its_own_drift(tables):
    assert "too_short_to_project" in one(tables["estimates"], stock="boom", method="multistock")["flags"]
    assert tables["risks"].filter(stock="boom").is_empty()
    risk = joint_sum(tables, "short")
    assert risk["n_stocks"] == 4 and risk["probability"] > 0.8
    all_five = one(tables["multistock_risks"], esu="short", metric="stocks_decline", horizon_years=100, at_least=5)
    assert all_five["probability"] > 0.8 and "short_members_share_drift" in all_five["flags"]


def test_a_stock_that_outgrows_the_rest_is_flagged(tables):
    own = one(tables["risks"], esu="outgrown", level="esu", method="dennis", metric="decline_within", horizon_years=50)
    for flags in (own["flags"], joint_sum(tables, "outgrown", 50)["flags"]):
        assert "one_member_outgrows" in flags and "one_member_dominates" not in flags
    assert "one_member" not in one(tables["estimates"], esu="short", level="esu", method="dennis")["flags"]


def test_zeros_pull_bands_and_trends_down(tables):
    band = one(tables["review_bands"], stock="fading", start_year=2005)
    assert band["raw_total"] == approx(stats.gmean([12, 0.5, 0.5, 5, 0.5]))
    assert max(band["raw_total_percent_change"], band["smoothed_total_percent_change"]) < -50
    gone = one(tables["review_bands"], stock="gone", start_year=2005)
    assert (gone["raw_total"], gone["smoothed_total"], gone["raw_total_percent_change"]) == (0, 0, -100)
    states = tables["smoothed_abundance"].filter(stock="gone")["log_state"].to_list()
    trend = one(tables["review_trends"], stock="gone", abundance="total")
    assert trend["slope"] == approx(stats.linregress(range(15), states[5:15] + [np.log(0.5)] * 5).slope)
    assert trend["model_high"] < 0


@pytest.mark.parametrize("correlation", [0, 0.6, 0.9])
def test_stocks_that_only_move_together_are_not_taken_for_totals(correlation):
    sizes = np.random.default_rng(1).normal(0, 1.5, (50, 4, 1))
    counts = tidy(
        region(
            *(
                stock(f"S{i}", np.exp(logs).round(), esu=f"E{seed}")
                for seed in range(50)
                for i, logs in enumerate(correlated_logs(seed, correlation=correlation) + sizes[seed])
            )
        )
    )
    assert likely_containers(describe_stocks(counts, Settings()), counts) == []


@pytest.fixture(scope="module")
def noaa_2020(shared):
    return accepted_counts((shared / "data/noaa_2020").glob("*.csv"))


def test_noaas_dam_count_and_lumped_stocks_are_found(noaa_2020):
    findings = quality.check_series(noaa_2020).filter(rule="contains_other_stocks")
    assert set(findings["stock"]) == {
        "Willamette Falls ESC",
        "Lochsa & Selway R",
        "SF Clearwater & Lolo Ck",
        "SF Salmon & Secesh R",
        "Lower & MF Salmon R",
        "U Salmon Panther Ck to headwaters",
    }
    assert 'contains = ["Lochsa R.", "Selway R."]' in one(findings, stock="Lochsa & Selway R")["message"]


def test_noaas_sums_count_no_fish_twice(noaa_2020):
    columbia, willamette = "Steelhead (Upper Columbia River DPS)", "Salmon, Chinook (Upper Willamette River ESU)"
    snake = "Steelhead (Snake River Basin DPS)"
    counts = noaa_2020.filter(pl.col("esu").is_in([columbia, willamette, snake]))
    tables = named_tables(assess(counts, Settings(windows={"use": ["2010-2019"]}, **FEW), only=["sum_groups"]))
    assert summed(tables, columbia, year=2018) == approx([2674], rel=0.1)  # once, though two surveys counted them
    assert summed(tables, willamette, year=2018) == approx([26542])
    assert "Willamette Falls" in one(tables["group_members"], level="esu", member="McKenzie R.")["reason"]
    members = set(tables["group_members"].filter(level="esu", esu=snake, is_summed=True)["member"])
    assert {"U Salmon Panther Ck to headwaters", "Lower & MF Salmon R", "SF Salmon & Secesh R"} <= members
    assert not {"Lemhi R.", "Big, Camas, and Loon Ck.", "Secesh R.", "SF Clearwater R."} & members


def test_no_population_of_the_2020_review_is_counted_twice(noaa_2020):
    units = with_populations(stock_panel(noaa_2020, Settings()), Settings()).panel.units
    standing = units.filter(pl.col("same_fish_as").is_null())
    assert not standing.select("esu", "stock_name", "run_timing", "species").is_duplicated().any()
    chum = one(standing, esu="Hood Canal", stock_name="Strait of Juan de Fuca")
    assert (chum["level"], chum["n_counts"]) == ("population", 49)


def test_nooksack_does_not_decide_the_risk_of_puget_sound_steelhead(noaa_tidy):
    esu = "Puget Sound Steelhead DPS"
    tables = named_tables(assess(noaa_tidy.filter(esu=esu), Settings(windows={"use": ["1995-2014"]})))
    risk = joint_sum(tables, esu, 100)
    assert risk["probability_high"] > 0.05
    assert tables["risks"].filter(stock="Nooksack River", method="multistock").is_empty()


def test_smoothing_makes_no_wild_fish_in_years_that_had_none():
    shares = [0.0] * 14 + [None] + [0.3] * 5
    counts = region(
        stock("stocked", noisy_walk(1, 20), 1990, frac_wild=shares), stock("other", noisy_walk(2, 20), 1990)
    )
    bands = assessed(counts, windows={"use": ["full"]})["review_bands"].filter(stock="stocked").sort("start_year")
    assert bands["smoothed_wild"].to_list()[:3] == [0, 0, 0] and bands["smoothed_wild"][3] > 0
    assert bands["smoothed_wild_percent_change"].is_null().all()
