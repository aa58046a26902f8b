import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from tests.support import slow
from tests.support.counts import correlated_logs
from viability.methods.multistock.likelihood import Counts
from viability.methods.multistock.search import Model, Search
from viability.methods.multistock.states import smooth
from viability.methods.multistock.trajectories import lowest_points
from viability.methods.multistock.unequal import best_unequal


def ragged(seed, **options):
    logs = correlated_logs(seed, **options)
    logs[0, :6] = logs[1, -5:] = logs[:, 11] = logs[2, 3] = np.nan
    return logs


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize(("seed", "correlation"), [(1, 0.6), (2, -0.3), (3, 1.0)])
def test_fit_and_states_match_dense_matrices(restricted, seed, correlation):
    logs = ragged(seed, correlation=correlation)
    peak = Search(Counts(logs)).best(Model(), restricted)
    values = peak.sigma2_process, np.nan_to_num(peak.correlation), peak.sigma2_nonprocess
    dense, states = slow.multistock(logs, *values, restricted), smooth(Counts(logs), peak)
    assert peak.log_likelihood == approx(dense.pop("log_likelihood"))
    for name, expected in dense.items():
        assert getattr(states, name) == approx(expected, abs=1e-6), name
    rival = optimize.minimize(
        lambda x: -slow.multistock(logs, *x, restricted)["log_likelihood"],
        [0.06, 0.3, 0.06],
        bounds=[(0, 2), (-0.33, 1), (1e-4, 2)],
    )
    assert peak.log_likelihood >= -rival.fun - 1e-6


def test_the_step_model_matches_dense_matrices_and_finds_a_planted_shift():
    years = np.arange(1, 41)
    logs = ragged(4, years=40, process_sd=0.15, mu=np.where(years > 20, -0.2, 0.1))
    search = Search(Counts(logs))
    step = search.best(Model(shared_effect=tuple((years > 20) * 1.0)), False)
    dense = slow.multistock(logs, step.sigma2_process, step.correlation, step.sigma2_nonprocess, step=20)
    assert step.log_likelihood == approx(dense["log_likelihood"])
    assert step.log_likelihood > search.best(Model(), False).log_likelihood + 5
    assert step.effect == approx(-0.3, abs=0.1)


def test_variances_per_stock_reach_at_least_the_likelihood_of_the_true_ones():
    noise = np.array([0.01, 0.05, 0.8])
    logs = correlated_logs(5, 3, 40, counting_sd=np.sqrt(noise)[:, None])
    search = Search(Counts(logs))
    standard = search.best(Model(), False)
    found = best_unequal(search.counts, [standard])
    assert (
        found.log_likelihood > slow.multistock(logs, 0.0625, 0.6, noise)["log_likelihood"] > standard.log_likelihood + 5
    )
    assert found.sigma2_nonprocess == approx(noise.mean(), rel=0.5)


@pytest.mark.parametrize("correlation", [-0.3, 0.7, 1.0])
def test_trajectories_agree_with_direct_simulation(correlation):
    weights, threshold = np.array([0.5, 0.3, 0.2]), math.log(0.1)
    lows = lowest_points(np.full(3, -0.06), 0.09, correlation, weights, np.array([10, 25]), 20_000, 1)
    between = 0.09 * (correlation + (1 - correlation) * np.eye(3))
    paths = np.cumsum(np.random.default_rng(1).multivariate_normal(np.full(3, -0.06), between, (20_000, 25)), axis=1)
    assert (lows.total[1] <= threshold).mean() == approx(
        ((np.exp(paths) @ weights).min(axis=1) <= 0.1).mean(), abs=0.015
    )
    fallen, expected = (lows.stocks[1] <= threshold).sum(axis=0), (paths.min(axis=1) <= threshold).sum(axis=1)
    assert np.bincount(fallen, minlength=4) / 20_000 == approx(np.bincount(expected, minlength=4) / 20_000, abs=0.015)
