import numpy as np
import pytest
from pytest import approx

from tests.support.counts import noisy_walk
from viability.methods.change import SHARE_WIDTHS, SHARES, change_posteriors
from viability.methods.path import NormalPath, OwnPath, slope_weights, standard_normals
from viability.methods.series import Series


def dense_posterior(counts, process, noise):
    """The path's mean and covariance, from its precision: flat in the start and the drift."""
    size, seen = len(counts), np.flatnonzero(counts > 0)
    steps = np.diff(np.eye(size), axis=0)
    steps -= steps.mean(axis=0)
    precision = steps.T @ steps / process
    precision[seen, seen] += 1 / noise
    covariance = np.linalg.inv(precision)
    return covariance[:, seen] @ (np.log(counts[seen]) / noise), covariance


def gappy(seed=1):
    counts = np.append(noisy_walk(seed, 24), [np.nan] * 2)
    counts[[3, 10, 11]] = np.nan
    return counts


def test_each_part_of_the_slopes_posterior_is_that_of_the_dense_model():
    counts, weights = gappy(), slope_weights(26, 15)
    slope = OwnPath(counts).slope(15)
    assert len(slope.weight) == len(SHARE_WIDTHS)
    ratios = []
    for share, centre, scale in list(zip(SHARES, slope.centre, slope.scale, strict=True))[5::6]:
        mean, covariance = dense_posterior(counts, share, 1 - share)
        assert centre == approx(weights @ mean)
        ratios.append(scale**2 / (weights @ covariance @ weights))
    assert all(0.02 < total < 0.5 for total in ratios)  # the total variance, which is 0.13 in truth


@pytest.mark.parametrize("has_errors", [False, True])
def test_the_path_is_that_of_the_realised_change(has_errors):
    counts = gappy()[:-2]
    errors = np.linspace(0.01, 0.2, len(counts)) if has_errors else None
    series = Series(counts, np.array([0, len(counts)]), np.ones(1), np.zeros(1), errors=errors)
    ((_, change),) = change_posteriors(series, np.array([1]))
    slope = OwnPath(counts, errors).slope(2)
    assert slope.interval(0.9) == approx([change.quantile(level)[0] for level in (0.05, 0.95)], abs=2e-3)


def test_draws_have_the_slopes_spread():
    path = OwnPath(gappy())
    slopes = path.draws(standard_normals(4000, 26, 1)) @ slope_weights(26, 15)
    assert np.quantile(slopes, [0.1, 0.9]) == approx(path.slope(15).interval(0.8), abs=0.004)


def test_a_count_can_be_taken_back_out():
    counts = gappy()
    fewer = np.where(np.arange(26) == 20, np.nan, counts)
    path = NormalPath(*dense_posterior(counts, 0.04, 0.1), 10).without(20, np.log(counts[20]), 0.1)
    mean, covariance = dense_posterior(fewer, 0.04, 0.1)
    assert (path.logs, path.covariance) == (approx(mean), approx(covariance))


@pytest.mark.parametrize(("years", "process_sd", "counting_sd"), [(12, 0.2, 0.3), (20, 0.05, 0.6), (45, 0.4, 0.2)])
def test_the_interval_holds_the_true_paths_slope(years, process_sd, counting_sd):
    random, span, held = np.random.default_rng(years), min(years, 15), []
    for _ in range(400):
        truth = np.cumsum(random.normal(-0.04, process_sd, years))
        slope = OwnPath(1000 * np.exp(truth + random.normal(0, counting_sd, years))).slope(span)
        held.append(0.025 < slope.chance_below(truth @ slope_weights(years, span)) < 0.975)
    assert np.mean(held) >= 0.9
