import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from tests.support.counts import assessed, correlated_logs, joint_tables, noisy_walk, one, region, stock
from viability import Settings

FEW = {
    "estimators": {"methods": ["multistock", "kalman_reml"]},
    "status": {"fallback_method": "dennis"},
    "support": {"priors": []},
}


@pytest.fixture(scope="module", params=["reml", "ml"])
def noaa(request, noaa_tidy):
    settings = Settings(windows={"use": ["1980-2014"]}, multistock={"likelihood": request.param}, **FEW)
    return request.param, joint_tables(noaa_tidy, settings)


def test_noaa_fits_states_and_bands_match_the_reference(shared, noaa):
    likelihood, tables = noaa
    expected = pl.read_csv(shared / "reference/multistock.csv")
    fits = expected.join(tables["multistock_fits"], on=["esu", "model", "n_stocks", "n_counts"], suffix="_found")
    assert fits.height == expected.height == 30
    assert (fits["log_likelihood_found"] - fits["log_likelihood"]).min() > -1e-4
    for name in ("reml_sigma2_process", "reml_correlation", "reml_sigma2_nonprocess", "reml_mean_mu"):
        assert (fits[f"{name}_found"] - fits[name]).abs().max() < 1e-4
    expected = pl.read_csv(shared / "reference/multistock_states.csv")
    states = expected.join(tables["smoothed_abundance"], on=["esu", "stock", "run_timing", "year"])
    assert states.height == expected.height
    assert (states["log_state"] - states[f"log_state_{likelihood}"]).abs().max() < 1e-3
    bands = tables["review_bands"].filter(pl.col("start_year") >= 1990, stock="Coweeman River", run_timing="Fall-run")
    assert bands["raw_total"].round().to_list() == [877, 796, 805, 526, 770]


def esu(name, logs, **columns):
    return region(*(stock(f"{name} {i}", np.exp(row), esu=name, **columns) for i, row in enumerate(logs)))


@pytest.fixture(scope="module")
def tables():
    ragged = correlated_logs(1, mu=-0.05)
    ragged[0, :8] = ragged[1, -6:] = ragged[:, 12] = np.nan
    return assessed(
        region(
            esu("ragged", ragged, species="Coho", frac_wild=0.6),
            stock("too short", [5, 6, 7], esu="ragged"),
            esu("single", correlated_logs(2, 1)),
            esu("identical", np.repeat(correlated_logs(3, 1), 3, axis=0)),
            esu("together", correlated_logs(6, correlation=1)),
            esu("steady", correlated_logs(5, process_sd=0)),
            esu("constant", np.full((2, 25), 5.0)),
            stock("hardly", [5, 6], esu="hardly"),
            stock("no esu", noisy_walk(1, 25)),
        ),
        windows={"use": ["full"]},
        multistock={
            "trend_periods": ["1990-2005", "1950-1970"],
            "alternatives": ["common_drift", "step", "variances_per_stock"],
        },
        **FEW,
    )


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("ragged 0", "ok"),
        ("single 0", "ok"),
        ("together 0", "ok"),
        ("steady 0", "ok"),
        ("identical 0", "no_scatter"),
        ("constant 0", "no_scatter"),
        ("too short", "too_few_counts"),
        ("hardly", "too_few_counts"),
        ("no esu", "no_esu"),
    ],
)
def test_awkward_esus_give_a_result_or_a_reason(tables, name, status):
    row = one(tables["estimates"], stock=name, method="multistock")
    assert (row["status"], row["mu"] is not None) == (status, status == "ok")
    assert (name in tables["smoothed_abundance"]["stock"]) == (status != "too_few_counts")


def test_the_ends_of_the_search_are_flagged_and_nothing_is_infinite(tables):
    fits = tables["multistock_fits"]
    assert "correlation_at_one" in one(fits, esu="together", model="standard")["flags"]
    assert "process_variance_zero" in one(fits, esu="steady", model="standard")["flags"]
    assert one(fits, esu="ragged", model="step_1977")["status"] == "too_few_years_on_one_side"
    row = one(fits, esu="ragged", model="standard")
    assert row["aicc"] == approx(-2 * row["log_likelihood"] + 22 + 2 * 11 * 12 / (row["n_counts"] - 12))
    for name, table in tables.items():
        assert table.select(pl.col(pl.Float64).is_finite().all()).to_numpy().all(), name


def test_an_esu_of_one_stock_is_the_kalman_model(tables):
    joint, alone = (one(tables["estimates"], stock="single 0", method=name) for name in ("multistock", "kalman_reml"))
    assert (joint["mu_low"], joint["sigma2_process"]) == approx((alone["mu_low"], alone["sigma2_process"]), abs=1e-4)


def test_the_esus_risks(tables):
    common = one(tables["estimates"], esu="ragged", level="esu", method="multistock")
    assert common["mu"] == one(tables["multistock_fits"], esu="ragged", model="common_drift")["reml_mean_mu"]
    risks = tables["multistock_risks"].filter(esu="ragged", metric="stocks_decline", horizon_years=25)
    assert risks["at_least"].to_list() == [1, 2, 3]  # "ragged 1" is stale, so it is left out
    assert (risks["probability_low"] < risks["probability"]).all() and (
        risks["probability"] < risks["probability_high"]
    ).all()
    own = tables["risks"].filter(esu="ragged", level="stock", method="multistock", horizon_years=25)
    own = own.filter(own["stock"] != "ragged 1")
    at_the_end, at_any_time = (
        own.filter(metric=name)["probability"].sum() for name in ("decline_at", "decline_within")
    )
    assert at_the_end < risks["probability"].sum() < at_any_time


def test_the_review_tables_follow_from_the_states(tables):
    states = tables["smoothed_abundance"].filter(stock="ragged 2")
    assert states["year"].to_list() == list(range(1990, 2015))
    total = states["total"].to_numpy()
    assert states["wild"].to_numpy() == approx(0.6 * total)
    band = one(tables["review_bands"], stock="ragged 2", start_year=2010)
    assert (band["smoothed_total"], band["mean_wild_share"]) == approx((stats.gmean(total[-5:]), 0.6))
    assert band["smoothed_wild_percent_change"] == approx(
        100 * (stats.gmean(total[-5:]) / stats.gmean(total[-10:-5]) - 1)
    )
    trends = tables["review_trends"].filter(abundance="total")
    trend, line = one(trends, stock="ragged 2", start_year=2000), stats.linregress(range(15), np.log(total[-15:]))
    assert (trend["slope"], trend["slope_high"]) == approx(
        (line.slope, line.slope + stats.t.ppf(0.975, 13) * line.stderr)
    )
    assert trend["model_high"] > trend["slope_high"]
    assert one(trends, stock="ragged 0", start_year=1990)["status"] == "too_few_counts_at_an_end"
    assert one(trends, stock="ragged 0", start_year=1950)["status"] == "outside_the_window"
    assert one(tables["review_productivity"], stock="ragged 2", year=2014)["productivity"] == approx(
        np.log(0.6 * total[-1] / total[-4])
    )


def test_a_stock_too_short_to_smooth_has_raw_bands(tables):
    band = one(tables["review_bands"], stock="too short")
    assert (band["raw_total"], band["smoothed_total"]) == (approx(stats.gmean([5, 6, 7])), None)


def joint(frame):
    return assessed(frame, windows={"use": ["full"]}, **FEW)


def test_no_esu_needs_to_have_a_fit():
    tables = joint(stock("hardly", [5, 6, 7, 8], esu="hardly"))
    assert one(tables["estimates"], level="esu", method="multistock")["status"] == "too_few_counts"


def test_an_old_boom_carried_on_does_not_hide_the_decline_of_the_sum():
    boom = stock("boom", 100 * 1.6 ** np.arange(8), esu="falling")
    risks = joint(region(esu("falling", correlated_logs(1, mu=-0.2)), boom))["multistock_risks"]
    risk = one(risks, metric="sum_declines", horizon_years=25)
    assert risk["n_stocks"] == 4 and risk["probability"] > 0.8
    assert "stale_members_left_out" in risk["flags"]


def test_the_esus_rows_carry_its_members_flags():
    logs = correlated_logs(1)
    logs[0] += 5
    logs[1, -4:], logs[:, 10] = -np.inf, np.nan
    tables = joint(esu("uneven", logs))
    common = one(tables["estimates"], level="esu", method="multistock")
    assert (common["n_years"], common["n_counts"]) == (25, 24)
    assert (common["mu_high"] - common["mu"]) / common["mu_se"] == approx(stats.t.ppf(0.975, 22))
    assert {"zeros_left_out", "member_without_recent_fish"} <= set(common["flags"].split(","))
    assert "one_member_dominates" in one(tables["multistock_risks"], metric="sum_declines", horizon_years=25)["flags"]


def test_stocks_of_different_years_get_no_correlation():
    logs = correlated_logs(1, 2, 30)
    logs[0, 15:] = logs[1, :15] = np.nan
    tables = joint(esu("apart", logs))
    fit = one(tables["multistock_fits"], model="standard")
    assert (fit["reml_correlation"], fit["n_parameters"]) == (None, 6)
    assert "correlation_unknown" in one(tables["estimates"], stock="apart 0", method="multistock")["flags"]


def test_the_richer_models_name_their_stocks_and_years():
    logs = correlated_logs(1, years=30, process_sd=0.15, counting_sd=0.05)
    logs[2] -= 0.6 * np.maximum(np.arange(1990, 2020) - 2004, 0)
    logs[:, 20:] += 2
    frame = region(
        esu("shifted", logs + 6),
        stock("too short", [5, 6, 7], esu="shifted"),
        esu("identical", np.repeat(logs[:1], 3, axis=0)),
        esu("constant", np.full((3, 25), 5.0)),
        esu("brief", correlated_logs(1, 2, 5)),
    )
    models = {"alternatives": ["step_per_stock", "year_effects", "correlation_per_pair"], "step_years": [2004]}
    tables = assessed(frame, windows={"use": ["full"]}, multistock=models, **FEW)
    fits, terms = tables["multistock_fits"], tables["multistock_terms"]
    sizes = {"standard": 11, "step_per_stock_2004": 15, "year_effects": 38, "correlation_per_pair": 14}
    assert dict(fits.filter(esu="shifted").select("model", "n_parameters").rows()) == sizes
    assert one(fits, esu="shifted", model="step_per_stock_2004")["steps_p"] < 0.01
    assert set(fits.filter(pl.col("esu").is_in(["identical", "constant"]))["status"]) == {"no_scatter"}
    assert one(fits, esu="brief", model="year_effects")["status"] == "too_few_counts"
    assert dict(terms.group_by("term").len().rows()) == {"step": 4, "year_effect": 29, "correlation": 6}
    assert terms.filter(term="step").sort("estimate")["member"][0] == "shifted 2"
    assert terms.filter(term="year_effect").sort("estimate")["year"][-1] == 2010
    assert one(terms, member="shifted 0", other_member="shifted 1")["estimate"] > 0.8
