"""The priors that ship, and what a population's risk and outlook owe to other populations."""

import numpy as np
import polars as pl
import pytest

from tests.shipped_priors import learned_from, teaching_counts
from tests.support.counts import noisy_walk, region, stock, tidy
from tests.support.review import review_of, row_of
from viability import Settings, read_settings
from viability._base.jobs import one_by_one
from viability.assess import assess
from viability.assess.review.priors import priors_from, review_prior_rows, shipped_priors
from viability.store.run_settings import stored_settings

FUTURES = ["risk_10", "risk_25", "risk_100", "outlook_low", "outlook_median", "outlook_high"]
TREND = ["trend", "trend_low", "trend_high", "trend_label"]
STOCKS = region(*(stock(str(seed), noisy_walk(seed, 30), species="Coho") for seed in range(12)))


@pytest.mark.parametrize(("species", "field"), [("salmon", "salmon"), ("other species", "other")])
def test_the_shipped_weights_are_what_the_script_learns(shared, species, field):
    learned, shipped = learned_from(teaching_counts(species, shared)), getattr(shipped_priors(), field)
    assert shipped.n_stocks == learned.n_stocks
    assert shipped.weights == pytest.approx(learned.weights, rel=1e-4)


def test_a_noaa_population_has_the_same_answers_alone_as_with_the_rest(noaa_tidy):
    settings = {"review": {"year": 2013}}
    together = review_of(noaa_tidy, settings)["populations"].drop_nulls(FUTURES).unique("esu", maintain_order=True)
    assert together.height > 10
    for row in together.to_dicts():
        own = noaa_tidy.filter(esu=row["esu"], stock=row["population"], run_timing=row["run_timing"])
        (alone,) = review_of(own, settings)["populations"].to_dicts()
        names = ["abundance", *FUTURES, *(TREND if own["count"].count() >= 10 else [])]
        assert {name: alone[name] for name in names} == {name: row[name] for name in names}


@pytest.mark.parametrize("species", [None, "Chinook"])
def test_a_steady_fall_after_a_long_rise_is_a_risk(shared, species):
    counts = pl.read_csv(shared / "data/flattering/rise_then_steady_fall.csv").cast({"count": pl.Float64})
    (row,) = review_of(counts.with_columns(species=pl.lit(species, pl.String)))["populations"].to_dicts()
    assert row["is_salmon"] == bool(species)
    assert row["risk_25"] >= 0.2
    assert row["outlook_low"] < 120
    assert row["outlook_median"] < counts["count"][-1]


def test_each_population_gets_the_prior_of_its_own_kind():
    def counts(name, seed, species):
        return stock(name, noisy_walk(seed, 30), species=species, generation_years=4.0)

    def futures(name, *stocks):
        row = row_of(review_of(region(*stocks)), name)
        return np.array([row[each] for each in FUTURES])

    coho, otter = counts("A", 1, "Coho"), counts("B", 2, "Otter")
    assert np.all(futures("A", coho) != futures("A", counts("A", 1, "Otter")))
    for name, own in (("A", coho), ("B", otter)):
        assert np.all(futures(name, own) == futures(name, coho, otter))


@pytest.mark.parametrize(
    ("settings", "learns"),
    [
        ({}, False),
        ({"review": {"year": 2015}}, False),
        ({"review": {"prior": "learned"}}, True),
        ({"windows": {"as_of": 2015}}, True),
        ({"windows": {"as_of": 2015}, "review": {"year": 2015}}, True),
    ],
)
def test_priors_are_learned_only_when_asked_for_or_as_of_a_year(settings, learns):
    steps = []

    def spread(title, jobs):
        steps.append(title)
        return one_by_one(title, jobs)

    parts = assess(tidy(STOCKS), Settings(**settings), spread, only=["review"])
    tables = {name: rows for part in parts for name, rows in part.items()}
    assert sum("prior" in title for title in steps) == learns
    assert "pooled_prior" not in tables
    assert (set(tables["review_priors"]["n_stocks"]) == {12}) == learns
    assert review_prior_rows(priors_from(tables["review_priors"])).equals(tables["review_priors"])


def test_the_evidence_learns_from_the_run_whatever_the_review_does():
    def forecasts(prior):
        parts = assess(tidy(STOCKS), Settings(review={"prior": prior}), only=["review", "forecast_stocks"])
        return pl.concat(part["forecasts"] for part in parts if "forecasts" in part)

    assert forecasts("shipped").equals(forecasts("learned"))


def test_without_the_setting_a_stored_run_learned_and_a_file_gets_the_shipped_priors(tmp_path):
    for text, prior in (("{}", "learned"), ('{"review": {}}', "learned"), (Settings().model_dump_json(), "shipped")):
        assert stored_settings({"run_id": 1, "settings": text}).review.prior == prior
    (path := tmp_path / "settings.toml").write_text("[review]\ntrend_years = 15\n")
    assert read_settings(path).review.prior == "shipped"


def test_no_shipped_weight_rules_anything_out():
    assert np.all(review_prior_rows(shipped_priors())["weight"].to_numpy() > 0)
