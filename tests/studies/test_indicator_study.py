import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from tests.support.commands import ask
from viability import Settings
from viability.studies.indicators import area_under_curve, error_rates, indicator_study


def test_rates_and_area_on_a_worked_case():
    values, is_declining = np.array([[0.955, 0.605], [0.705, np.nan], [0.105, 0.205]]), np.array([True, False, False])
    false_positive, false_negative = error_rates(values, is_declining)
    assert (false_positive[[0, 15, 65, 80]], false_negative[[0, 65, 100]]) == (
        approx([1, 2 / 3, 1 / 3, 0]),
        approx([0, 0.5, 1]),
    )
    assert area_under_curve(false_positive, false_negative) == approx(
        stats.mannwhitneyu([0.955, 0.605], [0.705, 0.105, 0.205])[0] / 6
    )


@pytest.fixture(scope="module")
def areas():
    plan = {"process_variances": [0.01, 0.5], "counting_variances": [0], "autocorrelations": [0], "replicates": 400}
    *conditions, _ = indicator_study(Settings(indicator_study=plan))
    return pl.concat(tables["indicator_study_auc"] for tables in conditions)


def test_indicator_20_is_near_the_top_at_low_noise(areas):
    row = areas.filter(process_variance=0.01, indicator=20).row(0, named=True)
    assert row["auc_rank"] <= 3
    assert row["auc"] > 0.97
    assert 0.3 < row["n_declining"] / row["n_stocks"] < 0.5


def test_historical_baselines_beat_recent_trends_in_noise(areas):
    noisy = dict(areas.filter(process_variance=0.5).select("indicator", "auc").rows())
    assert min(noisy[number] for number in (3, 4, 9, 10, 19, 20)) > max(noisy[1], noisy[2]) + 0.05


def test_the_stored_study_replays(viability, history):
    run_id = ask("SELECT DISTINCT run_id FROM latest.indicator_study_best").item()
    assert "is reproduced" in viability("replay", run_id).out


def test_the_ricker_parameters_are_settings_and_are_varied():
    plan = {"replicates": 100, "process_variances": [0.01], "counting_variances": [0], "autocorrelations": [0]}
    (usual, varied), (poorer, _) = (
        indicator_study(Settings(indicator_study=plan | {"productivity": mean})) for mean in (1.0, 0.8)
    )
    assert poorer["indicator_study_auc"]["n_declining"][0] > usual["indicator_study_auc"]["n_declining"][0]
    rows = varied["indicator_study_sensitivity"]
    assert rows.filter(parameter="true_decline", parameter_value=0.9)["auc"].equals(usual["indicator_study_auc"]["auc"])
    assert rows.filter(parameter="productivity", indicator=1)["auc"].is_sorted(descending=True)
