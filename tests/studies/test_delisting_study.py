import numpy as np
import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.counts import stock_table
from tests.support.pages import html_of
from viability import Settings
from viability.assess.series.stock_panel import stock_panel
from viability.studies.delisting import CONDITIONS, as_loaded, delisting_study, gompertz_outcomes, simulated_counts
from viability.studies.simulators.crowded import simulate_crowded
from viability.studies.simulators.life_tables import built_in

CALM = built_in("spring-chinook").model_copy(update={"egg_variance": 0, "freshwater_variance": 0, "ocean_variance": 0})


def test_a_productive_stock_levels_off_and_is_safe_unless_its_habitat_is_tiny():
    by_age, risk = simulate_crowded(CALM, np.full(80, 3.0), np.array([1000.0, 45.0]), np.random.default_rng(1))
    fish = by_age[0].sum(axis=1)
    assert fish[-20:] == pytest.approx(1000, rel=1e-3)
    assert fish[0] == pytest.approx(100, rel=1e-3)  # 0.2 of the unit in which the capacity is 3 - 1
    assert risk.tolist() == [0, 1]


def test_the_true_risk_follows_from_the_decline():
    # 0.8 a generation leaves about 0.8 ** (100 / 4.7), or 0.9%, after a century.
    _, risk = simulate_crowded(CALM, np.full(40, 0.8), np.array([3000.0, 12_000.0]), np.random.default_rng(1))
    assert risk.tolist() == [1, 0]


def test_the_rates_are_those_of_a_whole_assessment():
    settings = Settings(delisting_study={"replicates": 5}, risk={"draws": 128, "paths": 1024})
    rates = next(delisting_study(settings))["delisting_errors"]
    counts = pl.concat(simulated_counts(name, settings) for name in CONDITIONS)
    # With the study's own ids, which seed each stock's simulated risks.
    loaded = as_loaded(counts.with_columns(stock_id=pl.col("stock").rle_id()))
    criteria = stock_table("criteria", loaded, settings)
    is_good = pl.col("is_concern").eq_missing(False)
    stocks = criteria.group_by("rule_set", "stock").agg(
        plain=is_good.all(), robust=(is_good & pl.col("is_robust").eq_missing(True)).all()
    )
    assert rates.filter(rule_set="gompertz")["needs_robustness"].to_list() == [False] * len(CONDITIONS)
    for row in rates.filter(pl.col("rule_set") != "gompertz").iter_rows(named=True):
        own = stocks.filter(pl.col("stock").str.starts_with(row["scenario"]), rule_set=row["rule_set"])
        assert own.height == row["n_stocks"]
        assert row["pass_rate"] + row["fail_rate"] + row["undetermined_rate"] == pytest.approx(1)
        if row["needs_robustness"] or row["rule_set"] != "noaa_viability":
            assert row["pass_rate"] == pytest.approx(own["robust" if row["needs_robustness"] else "plain"].mean())
    noaa = rates.filter(rule_set="noaa_viability")
    assert noaa.filter(needs_robustness=False)["pass_rate"].sum() > noaa.filter("needs_robustness")["pass_rate"].sum()


@pytest.mark.parametrize(
    ("prior", "failing", "fewest", "most"), [("shipped", 0.08, 0.05, 0.3), ("learned", 0.03, 0.56, 1)]
)
def test_gompertz_passes_few_failing_stocks_and_most_recovered_ones_only_if_they_taught_it(
    prior, failing, fewest, most
):
    settings = Settings(delisting_study={"replicates": 40}, review={"prior": prior})
    counts = pl.concat(simulated_counts(name, settings) for name in CONDITIONS)
    counts = counts.with_columns(stock_id=pl.col("stock").rle_id().cast(pl.Int64))
    outcomes = gompertz_outcomes(stock_panel(as_loaded(counts), settings), settings, 0)
    outcomes = outcomes.join(counts.select("is_failing", unit_id="stock_id").unique(), on="unit_id")
    assert outcomes.filter(is_failing=True)["passes"].mean() <= failing
    assert fewest <= outcomes.filter(is_failing=False)["passes"].mean() <= most


def test_the_stored_study_replays_and_is_reported(viability, history):
    run_id = ask("SELECT DISTINCT run_id FROM latest.delisting_errors").item()
    assert "is reproduced" in viability("replay", run_id).out
    viability("report", "--run", run_id, "--out", "study.html")
    assert "in 100 years passes" in html_of(history.with_name("study.html"))
    assert "; with the robustness test" in html_of(history.with_name("study.html"))
