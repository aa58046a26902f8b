from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.counts import one
from viability import Settings
from viability.methods.fits import Options
from viability.methods.registry import METHODS
from viability.studies.estimators import estimator_study
from viability.studies.estimators.conditions import simulated_series
from viability.studies.estimators.diffusion import Truth
from viability.studies.simulators.life_tables import built_in

PUBLISHED_MU = {"spring-chinook": -0.093, "fall-chinook": -0.015, "steelhead": -0.18}
PINK = "eggs_per_spawner = 800\negg_survival = 0.04\nsurvival = [0.03]\nmaturing = [1]\n"


def study(**plan):
    parts = list(estimator_study(Settings(estimator_study=plan)))
    names = {name for part in parts for name in part}
    return {name: pl.concat([part[name] for part in parts if name in part]) for name in names}


@pytest.fixture(scope="module")
def results():
    return study(replicates=300, series_years=[20])


@pytest.mark.parametrize("name", PUBLISHED_MU)
def test_the_figures_of_holmes_2004(results, name):
    truth = one(results["estimator_life_histories"], life_history=name)
    assert truth["true_mu"] == pytest.approx(PUBLISHED_MU[name], abs=0.01)
    assert truth["diffusion_holds"]

    def found(condition, method):
        return one(results["estimator_performance"], life_history=name, scenario=condition, method=method)

    assert found("high", "dennis")["sigma2_median"] > 10 * truth["true_sigma2"]
    assert found("high", "slope")["sigma2_median"] == pytest.approx(0.12, abs=0.035)
    assert found("hatchery", "dennis_holmes")["mu_bias"] > 0.06
    assert found("hatchery_corrected", "dennis_holmes")["mu_median"] == pytest.approx(truth["true_mu"], abs=0.03)


@pytest.mark.parametrize("name", PUBLISHED_MU)
def test_without_density_dependence_the_hatchery_correction_recovers_the_wild_rate(name):
    table = built_in(name).model_copy(update={"density_dependence": False})
    wild_mu = Truth.of(table, np.random.default_rng(1)).mu
    series = simulated_series(table, "hatchery", 2000, 20, np.random.default_rng(2))["hatchery_corrected"]
    assert np.median(METHODS["dennis_holmes"].fit(series, Options()).mu) == pytest.approx(wild_mu, abs=0.01)


def test_every_method_is_measured_and_ranked(results):
    assert set(results["estimator_rankings"]["method"]) == set(METHODS)
    for table in results.values():
        assert all(column.drop_nulls().is_finite().all() for column in table.select(pl.col(pl.Float64)))
    for (_,), ranked in results["estimator_rankings"].group_by("life_history"):
        assert ranked.sort("mu_rmse")["mu_rank"][0] == ranked.drop_nulls().sort("risk_mae")["risk_rank"][0] == 1


def test_a_condition_does_not_depend_on_the_others():
    alone = study(replicates=10, series_years=[15], life_histories=["steelhead"])
    among = study(replicates=10, series_years=[16, 15], life_histories=["fall-chinook", "steelhead"])
    name = "estimator_performance"
    assert alone[name].equals(among[name].filter(life_history="steelhead", series_years=15))


def test_a_study_of_ones_own_life_table_replays_without_the_file(viability, folder):
    Path("pink.toml").write_text(PINK)
    printed = " ".join(viability("study", "estimators", "--life-table", "pink.toml", "--replicates", 10).out.split())
    assert "For pink with 20 years of counts" in printed and "Avoid dennis: it overstates" in printed
    assert ask("SELECT life_history, generation_years FROM latest.estimator_life_histories").rows() == [("pink", 2)]
    Path("pink.toml").unlink()
    assert "is reproduced" in viability("replay", 1).out
