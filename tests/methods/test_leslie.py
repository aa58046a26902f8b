from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from tests.support.counts import assessed, noisy_walk, one, stock
from viability.methods import leslie
from viability.methods.fits import Options
from viability.methods.series import Series
from viability.studies.estimators.conditions import simulated_series
from viability.studies.estimators.diffusion import Truth
from viability.studies.simulators.life_tables import built_in


def test_mu_is_the_growth_of_a_long_run_of_random_matrices():
    random = np.random.default_rng(1)
    ratios = np.array([0, 0, 0.2, 0.5, 0.2]) * random.lognormal(0, 0.7, (18, 1)) * random.lognormal(0, 0.3, (18, 5))
    coming, logs = np.ones(5), []
    for brood in np.concatenate([random.permutation(18) for _ in range(1000)]):
        matrix = np.eye(5, k=1)
        matrix[:, 0] = ratios[brood]
        coming = matrix @ coming
        logs.append(np.log(coming.sum()))
        coming /= coming.sum()
    fits = leslie.fit(replace(Series.of(np.full(18, 100.0)), recruits=100 * ratios), Options())
    assert fits.mu[0] == approx(np.mean(logs[50:]), abs=0.003)


@pytest.mark.parametrize("age", [2, 4])
def test_with_one_age_mu_is_the_mean_log_ratio_over_that_age(age):
    ratios = np.random.default_rng(1).lognormal(0, 1, 24)
    series = replace(Series.of(np.full(24, 100.0)), recruits=100 * np.outer(ratios, np.eye(5)[age - 1]))
    assert leslie.fit(series, Options()).mu[0] == approx(np.log(ratios).mean() / age)


@pytest.mark.parametrize("life_history", ["spring-chinook", "fall-chinook", "steelhead"])
def test_without_counting_error_it_finds_the_true_growth(life_history):
    table, random = built_in(life_history), np.random.default_rng(1)
    truth = Truth.of(table, random).mu
    fits = leslie.fit(simulated_series(table, "none", 2000, 20, random)["none"], Options())
    assert fits.mu.mean() == approx(truth, abs=0.01)
    assert ((fits.mu_low < truth) & (truth < fits.mu_high)).mean() >= 0.9


def test_hatchery_spawners_are_parents_and_not_recruits():
    counts = stock("a", 1000 * 1.05 ** np.arange(25), frac_wild=0.5, age_4=1.0, species="Chinook")
    rows = assessed(counts, estimators={"methods": ["leslie"]})["estimates"]
    assert one(rows, method="leslie", window_name="full")["mu"] == approx(np.log(1.05) + np.log(0.5) / 4)
    without_ages = assessed(stock("a", noisy_walk(1)), estimators={"methods": ["leslie"]})["estimates"]
    assert one(without_ages, method="leslie", window_name="full")["status"] == "too_few_broods"
