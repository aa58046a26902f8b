import numpy as np
import pytest
from pytest import approx
from scipy import linalg, optimize, stats

from tests.support import slow
from tests.support.counts import correlated_logs
from viability.methods.multistock import effects
from viability.methods.multistock.factor import best_factor
from viability.methods.multistock.likelihood import Counts
from viability.methods.multistock.search import Model, Search
from viability.methods.multistock.weighed_search import WeighedSearch

pytestmark = [
    pytest.mark.parametrize("restricted", [False, True]),
    pytest.mark.parametrize("is_weighed", [False, True]),
]


def searched(logs, is_weighed):
    """With a function that gives each count's whole non-process variance."""
    logs[0, :6] = logs[1, -5:] = logs[:, 11] = logs[2, 3] = np.nan
    if not is_weighed:
        return Search(Counts(logs)), lambda noise: noise
    errors = np.random.default_rng(1).uniform(0, 0.04, logs.shape) + 0 * logs
    return WeighedSearch(Counts(logs, errors)), lambda noise: noise + np.nan_to_num(errors - np.nanmean(errors))


def test_each_stocks_step_matches_dense_matrices(restricted, is_weighed):
    years, planted = np.arange(1, 31), np.array([-0.5, 0, 0.4, 0])
    logs = correlated_logs(1, years=30, mu=planted[:, None] * (years > 15))
    logs[3, :14] = np.nan  # first counted in the step's own year
    search, noises = searched(logs, is_weighed)
    peak = search.best(Model(steps_from=15), restricted)
    more = np.kron(np.eye(4)[:, :3], np.maximum(years - 15, 0)[:, None])

    def dense(process, correlation, noise):
        return slow.multistock(logs, process, correlation, noises(noise), restricted, more=more)

    at_peak = dense(peak.sigma2_process, peak.correlation, peak.sigma2_nonprocess)
    steps, errors = effects.stock_steps(search.counts, peak, 15)
    assert peak.log_likelihood == approx(at_peak["log_likelihood"])
    assert steps[:3] == approx(at_peak["more"]) and np.isnan(steps[3])
    assert errors[:3] ** 2 == approx(np.diag(at_peak["more_covariance"]))
    wald = at_peak["more"] @ np.linalg.solve(at_peak["more_covariance"], at_peak["more"])
    assert effects.steps_p(search.counts, peak, 15) == approx(stats.f.sf(wald / 3, 3, 4))
    assert (np.abs(steps - planted) < 3 * errors)[:3].all()
    bounds = [(1e-4, 1), (-0.3, 1), (search.counts.mean_error + 1e-4, 1)]
    rival = optimize.minimize(lambda x: -dense(*x)["log_likelihood"], [0.06, 0.5, 0.06], bounds=bounds)
    assert peak.log_likelihood > -rival.fun - 1e-3


def test_year_effects_match_dense_matrices(restricted, is_weighed):
    logs = correlated_logs(2)
    search, noises = searched(logs, is_weighed)
    peak = search.best(Model(is_correlated=False, has_year_effects=True), restricted)
    # None for the first year, a sum of zero, and one effect for the two steps around the year without counts.
    free = linalg.null_space([np.eye(25)[0], np.ones(25), np.eye(25)[11] - np.eye(25)[12]])
    more = np.tile(np.tri(25) @ free, (4, 1))
    dense = slow.multistock(logs, peak.sigma2_process, 0, noises(peak.sigma2_nonprocess), restricted, more=more)
    found, errors = effects.year_effects(search.counts, peak)
    known = ~np.isnan(found)
    assert search.counts.n_year_effects == 22 and np.flatnonzero(~known).tolist() == [0, 11, 12]
    assert peak.log_likelihood == approx(dense["log_likelihood"])
    assert found[known] == approx((free @ dense["more"])[known])
    assert errors[known] ** 2 == approx(np.diag(free @ dense["more_covariance"] @ free.T)[known])


def test_pairs_correlations_match_dense_matrices_and_find_the_odd_stock(restricted, is_weighed):
    random, loadings = np.random.default_rng(3), np.array([0.95, 0.9, 0.9, -0.6])[:, None]
    steps = loadings * random.normal(size=40) + np.sqrt(1 - loadings**2) * random.normal(size=(4, 40))
    logs = 7 + np.cumsum(0.4 * steps, axis=1) + random.normal(0, 0.17, steps.shape)
    search, noises = searched(logs, is_weighed)
    found = best_factor(search.counts, [search.best(Model(), restricted)], restricted)

    def dense(process, correlations, noise):
        return slow.multistock(logs, process, correlations, noises(noise), restricted)["log_likelihood"]

    assert found.log_likelihood == approx(dense(found.sigma2_process, found.correlations, found.sigma2_nonprocess))
    assert found.log_likelihood > dense(0.16, loadings * loadings.T, 0.17**2)
    assert found.correlations[0] == approx([1, 0.855, 0.855, -0.57], abs=0.25)
