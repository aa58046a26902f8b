import json

import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.support.counts import assessed, noisy_walk, one, region, stock
from viability import Settings, ViabilityError, assess_counts
from viability.methods import surveys

QUICK = {"estimators": {"methods": ["dennis"]}, "windows": {"use": ["full"]}}
LEVEL = noisy_walk(1, 24, mu=-0.08, process_sd=0.05, counting_sd=0, start=5000)


def survey(name, method, years, scale=1.0, **columns):
    counts = (LEVEL * scale * noisy_walk(years.start + len(method), 24, 0, 0, 0.05, 1))[years]
    return stock(name, counts, 2000 + years.start, survey_method=method, esu="E", species="Coho", **columns)


@pytest.fixture(scope="module")
def tables():
    counts = region(
        survey("overlap", "weir", slice(0, 14), run_timing="Fall"),
        survey("overlap", "redds", slice(9, 24), 0.1, count_type="index"),
        survey("totals", "mark", slice(0, 16), 2),
        survey("totals", "sonar", slice(16, 24), 2),
        survey("indices", "foot", slice(0, 10), 3, count_type="index"),
        survey("indices", "aerial", slice(10, 24), 0.2, count_type="index"),
        survey("alone", "", slice(0, 24), 0.5),
    )
    return assessed(counts, **QUICK)


def test_overlapping_surveys_are_fitted_as_one_on_the_scale_of_the_total(tables):
    status = one(tables["population_status"], population="overlap")
    assert (status["stock"], status["level"], status["run_timing"]) == (None, "population", "Fall")
    assert status["status"] == "declining"
    assert status["recent_abundance"] == approx(LEVEL[-3:].mean(), rel=0.15)
    assert status["outlook_low"] < status["outlook_high"]
    assert one(tables["population_surveys"], population="overlap", treatment="scaled")["scale"] == approx(0.1, rel=0.1)
    assert one(tables["criteria"], population="overlap", rule_set="iucn", rule="a2_vulnerable")["verdict"] == "met"
    assert tables["stock_status"]["level"].to_list() == ["stock"] * 7


def test_totals_that_follow_each_other_are_joined_with_a_caution_and_indices_never(tables):
    joined = one(tables["population_status"], population="totals")
    assert joined["start_year"] == 2000 and "method_change" in joined["flags"]
    assert "changes in 2016" in joined["caution"] and "unknown scales" in joined["caution"]
    assert (
        joined["change_own_scales_high"] - joined["change_own_scales_low"]
        > joined["change_high"] - joined["change_low"]
    )
    apart = one(tables["population_status"], population="indices")
    assert apart["start_year"] == 2010 and "leaves out indices [foot]" in apart["caution"]


def test_a_population_stands_for_its_surveys_in_sums_and_means(tables):
    assert set(tables["group_members"].filter("is_summed")["member"]) == {"overlap", "totals", "alone"}
    assert one(tables["group_estimates"], method="dennis")["n_stocks"] == 4
    assert tables["stock_status"].filter(pl.col("same_fish_as").is_null())["stock"].to_list() == ["alone"]
    totals = tables["decline_categories"].group_by("population", "criterion").agg(pl.col("probability").sum())
    assert totals["probability"].to_list() == approx([1] * 16)


def test_settings_name_a_population_and_its_facts():
    counts = region(survey("a", "", slice(0, 20)), survey("b", "", slice(5, 24), 3), survey("c", "", slice(0, 24), 7))
    entry = {"name": "Both", "stocks": ["a", "b"], "generation_years": 6}
    found = assessed(counts, **QUICK, surveys={"populations": [entry]})
    assert one(found["population_status"])["change_start_year"] == 2023 - 18
    with pytest.raises(ViabilityError, match="'d' is no stock"):
        assessed(counts, surveys={"populations": [entry | {"stocks": ["a", "d"]}]})


def test_the_posterior_is_that_of_dense_matrices():
    random = np.random.default_rng(1)
    years, scales = np.r_[0:12, 6:16], np.repeat([0, 1], [12, 10])
    logs, known = np.log(LEVEL)[years] - scales + random.normal(0, 0.2, 22), random.uniform(0, 0.1, 22)
    design, wanted, found = np.column_stack([np.ones(22), years, scales]), np.eye(16)[-1] - np.eye(16)[5], []
    walk = np.minimum.outer(np.arange(16), np.arange(16))
    for tau in surveys._TAUS:
        for sigma in surveys._SIGMAS:
            covariance = sigma**2 * walk[np.ix_(years, years)] + np.diag(known + tau**2) + 1e5 * design @ design.T
            with_change, solved = sigma**2 * walk[years] @ wanted + 1e6 * years, np.linalg.solve(covariance, logs)
            variance = 10 * sigma**2 + 1e7 - with_change @ np.linalg.solve(covariance, with_change)
            found.append((-(np.linalg.slogdet(covariance)[1] + logs @ solved) / 2, with_change @ solved, variance))
    log_weights, means, variances = np.transpose(found)
    weights = np.exp(log_weights + surveys._LOG_PRIOR - log_weights.max())
    mean = np.average(means, weights=weights)
    draws = np.log1p(surveys.change_draws(surveys.Sightings(years, logs, known, scales, 16), 10))
    assert draws.mean() == approx(mean, abs=0.005)
    assert draws.var() == approx(np.average(variances + (means - mean) ** 2, weights=weights), rel=0.05)


def test_a_short_generation_still_looks_back_ten_years_and_zeros_do_not_rise():
    halving = 1000 * 0.5 ** (np.arange(20) / 9)
    rows = assessed(stock("a", halving, generation_years=1.0), **QUICK, surveys={"least_error": 0})[
        "decline_categories"
    ]
    assert one(rows, criterion="A2", category="EN")["change"] == approx(-0.5, abs=0.01)
    assert surveys.without_zeros(np.array([900.0, 0, 600, 4, 0])).tolist() == approx([900, 30.08, 600, 4, 4])


@pytest.mark.parametrize("species", ["Bluemarlin_ICCAT", "Yellowspot_skate"])
def test_jara_as_published(shared, check, species):
    expected = json.loads((shared / "reference/published/check_values.json").read_text())["published"]["jara"][species]
    counts = check(*sorted((shared / "data/jara").glob(f"{species}*")))[0]
    entry = {"name": species, "generation_years": expected["generation_length"], "count_type": "index"}
    found = assessed(counts, **QUICK, surveys={"least_error": expected["fixed_error"], "populations": [entry]})
    rows = found["decline_categories"].filter(criterion="A2")
    assert dict(zip(rows["category"], 100 * rows["probability"], strict=True)) == approx(
        expected["percent_in_category"], abs=3
    )
    assert rows["likeliest"][0] == expected["status"]


def test_a_collapse_cut_by_method_changes_is_a_declining_population_of_concern(shared):
    counts = pl.read_csv(shared / "data/misread/method_changes.csv")
    status = one(assess_counts(counts, Settings(**QUICK)).tables["population_status"])
    assert (status["status"], status["is_concern"]) == ("declining", True)
    assert "2013" in status["caution"]


def test_odd_surveys_do_not_distort_their_population():
    counts = region(
        survey("empty", "weir", slice(0, 24)),
        survey("empty", "creek", slice(10, 24), 0),
        survey("minor", "weir", slice(0, 24)),
        survey("minor", "creek", slice(10, 24), 0.01),
        survey("wild", "weir", slice(0, 12), frac_wild=0.5),
        survey("wild", "creek", slice(6, 24), 0.5, is_wild_only=True),
        survey("gone", "weir", slice(0, 18), 1),
        survey("gone", "creek", slice(18, 24), 0),
        survey("once", "weir", slice(23, 24)),
        survey("once", "creek", slice(23, 24), 2),
    )
    found = assessed(counts, **QUICK)
    weir = survey("", "weir", slice(0, 24))["count"].to_list()
    for name in ("empty", "minor"):
        assert found["population_counts"].filter(population=name)["count"].to_list() == approx(weir)
    assert "other ground" in one(found["population_status"], population="minor")["caution"]
    wild = one(found["population_status"], population="wild")
    assert wild["wild_share_of_baseline"] == approx(wild["share_of_baseline"])
    assert found["population_counts"].filter(population="once").height == 1
    changes = dict(found["decline_categories"]["population", "change"].rows())
    assert changes["gone"] < changes["empty"] - 0.1


@pytest.mark.parametrize("as_of", [None, 2020])
def test_a_stocks_entry_can_name_a_population(as_of):
    found = assessed(
        region(survey("weir", "", slice(0, 24)), survey("redds", "", slice(5, 24), 0.5)),
        **QUICK | {"windows": {"use": ["full"], "as_of": as_of}},
        surveys={"populations": [{"name": "Alder"}]},
        stocks=[{"stock": "Alder", "generation_years": 6}],
    )
    assert one(found["units"], population="Alder")["generation_years"] == 6


def test_an_animal_that_is_probably_threatened_is_of_concern():
    index = noisy_walk(1, 20, mu=-0.035, process_sd=0, counting_sd=0.03)
    kinds = (stock(kind, index, species=kind, count_type="index", generation_years=5) for kind in ("Skate", "Chum"))
    statuses = assessed(region(*kinds), **QUICK)["stock_status"]
    assert "Vulnerable or worse" in one(statuses, stock="Skate", is_concern=True)["concern_reason"]
    assert not one(statuses, stock="Chum")["is_concern"]
