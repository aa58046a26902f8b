from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from tests.support import slow
from tests.support.counts import correlated_logs
from viability.methods import kalman
from viability.methods.change import realised_change, weighed_change
from viability.methods.draws import Strata
from viability.methods.fits import Options
from viability.methods.known_error import filled
from viability.methods.multistock.likelihood import Counts
from viability.methods.multistock.search import Model
from viability.methods.multistock.states import smooth
from viability.methods.multistock.unequal import best_unequal
from viability.methods.multistock.weighed_search import WeighedSearch
from viability.methods.series import Series
from viability.methods.smoother import gaps_filled


def uneven(seed, n_stocks=1, years=20, **walk):
    random = np.random.default_rng(seed + 100)
    errors = random.choice([0.003, 0.05, 0.6], (n_stocks, years))
    logs = random.normal(correlated_logs(seed, n_stocks, years, **walk), np.sqrt(errors))
    logs[:, [3, 8, 9]] = np.nan
    logs[1:2, :5] = np.nan
    return logs, filled(errors, np.exp(logs))


def series_of(*stocks):
    counts = [np.exp(logs[0]) for logs, _ in stocks]
    return replace(Series.of(*counts), errors=np.concatenate([errors[0] for _, errors in stocks]))


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize(("seed", "process_sd", "counting_sd"), [(1, 0.3, 0.3), (2, 0, 0.3), (3, 0.3, 0), (4, 0, 0)])
def test_one_stock_matches_dense_matrices(restricted, seed, process_sd, counting_sd):
    logs, errors = uneven(seed, process_sd=process_sd, counting_sd=counting_sd)
    fits = (kalman.fit_restricted if restricted else kalman.fit)(series_of((logs, errors)), Options())

    def dense(variances):
        return slow.multistock(logs, variances[0], 0, variances[1] + errors, restricted)

    ours = dense([fits.sigma2_process[0], fits.sigma2_nonprocess[0] - np.nanmean(errors)])
    assert (fits.mu[0], fits.mu_se[0]) == approx((ours["mu"][0], ours["mu_se"][0]))
    assert restricted or fits.log_likelihood[0] == approx(ours["log_likelihood"])
    for start in ([0.2, 0.001], [0.001, 0.2]):
        rival = optimize.minimize(lambda x: -dense(x)["log_likelihood"], start, bounds=[(0, 2)] * 2)
        assert ours["log_likelihood"] >= -rival.fun - 1e-6


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize(("seed", "correlation"), [(1, 0.6), (2, -0.3), (3, 1.0)])
def test_the_joint_model_matches_dense_matrices(restricted, seed, correlation):
    logs, errors = uneven(seed, 3, 16, correlation=correlation)
    counts = Counts(logs, errors)
    peak = WeighedSearch(counts).best(Model(), restricted)

    def dense(values):
        return slow.multistock(logs, *values[:2], values[2] + errors, restricted)

    ours = dense([peak.sigma2_process, np.nan_to_num(peak.correlation), peak.sigma2_nonprocess - counts.mean_error])
    assert peak.log_likelihood == approx(ours.pop("log_likelihood"))
    for name, expected in ours.items():
        assert getattr(smooth(counts, peak), name) == approx(expected, abs=1e-6), name
    rival = optimize.minimize(
        lambda x: -dense(x)["log_likelihood"], [0.06, 0.3, 0.06], bounds=[(0, 2), (-0.5, 1), (0, 2)]
    )
    assert peak.log_likelihood >= -rival.fun - 1e-3


def test_variances_for_each_stock_fit_no_worse():
    counts = Counts(*uneven(1, 3, 16))
    peak = WeighedSearch(counts).best(Model(), False)
    assert peak.log_likelihood - 1e-3 <= best_unequal(counts, [peak]).log_likelihood < peak.log_likelihood + 8


def test_the_change_and_the_draws_match_a_dense_posterior():
    logs, errors = uneven(5, process_sd=0.15, counting_sd=0.1)
    series, years = series_of((logs, errors)), np.flatnonzero(~np.isnan(logs[0]))
    low = weighed_change(series, np.array([12])).quantile(0.1)[0]
    draws = kalman.draw(series, kalman.fit(series, Options()), Options(), Strata(np.array([1]), 2048))

    deviations = (np.arange(50) + 0.5) / 60
    process, remainder = (each.reshape(-1, 1, 1) ** 2 for each in np.meshgrid(deviations, deviations))
    # A wide prior on the start and the drift stands in for a flat one.
    every = np.arange(20)
    states = process * np.minimum.outer(every, every) + 100 + np.outer(every, every)
    covariance = states[:, years][:, :, years] + (remainder + errors[0, years]) * np.eye(len(years))
    inverse, seen = np.linalg.inv(covariance), logs[0, years] - np.nanmean(logs)
    prior = np.sqrt(process * remainder) / (process + remainder + np.nanmedian(errors)) ** 2
    weights = prior.ravel() * np.exp(-(np.linalg.slogdet(covariance)[1] + inverse @ seen @ seen) / 2)
    contrast = (every == 19) * 1.0 - (every == 7)
    cross = (states @ contrast)[:, years]
    gain = np.einsum("ij,ijk->ik", cross, inverse)
    spread = np.sqrt(states @ contrast @ contrast - (gain * cross).sum(axis=1))
    assert np.average(stats.norm.cdf(low, gain @ seen, spread), weights=weights) == approx(0.1, abs=0.004)
    assert draws.sigma2_process.mean() == approx(np.average(process.ravel(), weights=weights), rel=0.05)
    whole = np.average(remainder.ravel(), weights=weights) + np.nanmean(errors)
    assert draws.sigma2_nonprocess.mean() == approx(whole, rel=0.05)


def test_tiny_errors_change_little():
    logs, errors = uneven(6, years=40)
    series, back = series_of((logs, errors * 1e-9)), np.array([12])
    assert weighed_change(series, back).quantile(0.05) == approx(realised_change(series, back).quantile(0.05), abs=0.01)


def test_a_series_does_not_depend_on_its_neighbours():
    short, long, plain = uneven(1), uneven(2, years=45), (uneven(3)[0], np.full((1, 20), np.nan))
    together = kalman.fit(series_of(plain, short, long), Options())
    assert together.mu_low[0] == kalman.fit(Series.of(np.exp(plain[0][0])), Options()).mu_low[0]
    assert together.mu_low[1] == kalman.fit(series_of(short), Options()).mu_low[0]


def test_a_missing_error_is_the_median_of_its_stock_or_of_all():
    errors = np.array([[0, 0.2, np.nan, 9], [np.nan] * 4, [0.5, np.nan, np.nan, 7]])
    counts = np.array([[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, np.nan, 0]])
    expected = [[1e-4, 0.2, 0.2, 9], [0.35] * 4, [0.5, 0.5, np.nan, np.nan]]
    assert filled(errors, counts) == approx(np.array(expected), nan_ok=True)


def test_a_gap_is_filled_from_the_good_counts_around_it():
    counts = np.array([100, 104, 97, 101, 900, np.nan, 99, 103, 98, 100])
    assert gaps_filled(counts)[5] > 120
    assert gaps_filled(counts, np.where(counts == 900, 3, 0.001))[5] == approx(100, abs=2)
