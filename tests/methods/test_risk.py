import math
from functools import partial

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from viability.methods import outlook, quasi_extinction, vector_math
from viability.methods.draws import Draws, Strata
from viability.methods.risk import Event, falls_within, probabilities


def risk(event, mu, variance, distance, horizon=0.0, noise=0.0):
    """Through the vectorised loop, which takes many draws."""
    values = probabilities(
        event, Draws(*(np.full((1, 67), value) for value in (mu, variance, noise))), distance, horizon
    )
    assert len(np.unique(values)) == 1
    return values[0, 0]


is_below_at, ever_falls = partial(risk, Event.IS_BELOW_AT), partial(risk, Event.EVER_FALLS)


def test_first_passage_matches_sixty_digit_arithmetic(shared):
    for mu, variance, threshold, horizon, within, at in pl.read_csv(shared / "reference/first_passage.csv").rows():
        arguments = mu, variance, -math.log(threshold), float(horizon)
        assert falls_within(*arguments) == approx(within, rel=1e-9, abs=1e-280)
        assert risk(Event.FALLS_WITHIN, *arguments) == approx(within, rel=1e-9, abs=1e-280)
        assert is_below_at(*arguments) == approx(at, rel=1e-9, abs=1e-280)


@given(st.floats(-0.5, 0.5), st.floats(0, 2), st.floats(0.01, 12), st.floats(1, 100))
def test_risk_grows_with_the_horizon_and_is_bounded(mu, variance, distance, horizon):
    sooner, later = (
        falls_within(mu, variance, distance, horizon),
        falls_within(mu, variance, distance, horizon + 5),
    )
    assert 0 <= is_below_at(mu, variance, distance, horizon) <= sooner <= later + 1e-11
    assert later <= ever_falls(mu, variance, distance) + 1e-11


@pytest.mark.parametrize("mu", [-0.08, 0.03])
def test_declines_agree_with_simulation(mu):
    variance, distance, horizon = 0.1, math.log(10), 25
    paths = np.cumsum(np.random.default_rng(1).normal(mu, math.sqrt(variance), (40_000, horizon)), axis=1) + distance
    heights = np.maximum(np.column_stack([np.full(len(paths), distance), paths]), 0)
    dips_between_years = np.exp(-2 * heights[:, :-1] * heights[:, 1:] / variance)
    assert falls_within(mu, variance, distance, horizon) == approx(
        1 - (1 - dips_between_years).prod(1).mean(), abs=0.006
    )
    assert is_below_at(mu, variance, distance, horizon) == approx((paths[:, -1] <= 0).mean(), abs=0.006)


def test_without_variance_or_distance_the_answer_is_certain():
    assert [falls_within(-0.1, 0.0, 2.0, years) for years in (19.0, 21.0)] == [0, 1]
    assert [ever_falls(mu, 0.0, 2.0) for mu in (-0.1, 0.0, 0.1)] == [1, 1, 0]
    assert ever_falls(0.0, 0.1, 2.0) == falls_within(0.3, 0.1, -1.0, 10.0) == 1


def test_strata_follow_their_distributions_and_are_independent():
    strata = Strata(np.arange(20), 512)
    normal, ratio = strata.normal(0), strata.variance_ratio(1, np.full(20, 3.0))
    student = np.sort(normal * np.sqrt(ratio), axis=1)
    assert np.abs(stats.t.cdf(student, 3) - (np.arange(512) + 0.5) / 512).max() < 0.02
    assert abs(np.corrcoef(strata.uniform(1)[0], strata.uniform(2)[0])[0, 1]) < 0.05
    assert np.bincount(strata.choice(1, np.tile([1.0, 0, 3], (20, 1)))[0]).tolist() == [128, 0, 384]


def simulated_counts(mu, process, noise, years, paths=20_000):
    random = np.random.default_rng(2)
    walks = np.cumsum(random.normal(mu, math.sqrt(process), (paths, years)), axis=1)
    return walks + random.normal(0, math.sqrt(noise), walks.shape)


@pytest.mark.parametrize("horizon", [8, 48])
def test_recovery_agrees_with_simulation(horizon):
    means = simulated_counts(0.02, 0.05, 0.6, horizon, 100_000)[:, -8:].mean(axis=1)
    assert risk(Event.RECOVERS, 0.02, 0.05, -0.5, horizon, 0.6) == approx((means >= 0.5).mean(), abs=0.005)


def quasi_extinct(draws, distance, n_paths=8192):
    size = len(draws.mu)
    return quasi_extinction.probability(draws, np.full(size, distance), np.full(size, 50), 1, np.arange(size), n_paths)


@pytest.mark.parametrize(
    ("mu", "process", "noise", "distance"),
    [(-0.03, 0.05, 0.3, 2.0), (0.1, 0.02, 0.5, -0.3), (-0.2, 0, 0, 9.3), (-0.2, 0, 0, 9.5)],
)
def test_quasi_extinction_agrees_with_direct_simulation(mu, process, noise, distance):
    is_low = simulated_counts(mu, process, noise, 50) + distance <= 0
    expected = np.lib.stride_tricks.sliding_window_view(is_low, 4, axis=1).all(axis=2).any(axis=1).mean()
    assert quasi_extinct(Draws(*np.array([[[mu]], [[process]], [[noise]]], float)), distance)[0] == approx(
        expected, abs=0.02
    )


@pytest.mark.parametrize("distance", [-0.3, 2.0])
def test_ranked_draws_give_the_quantiles_that_simulating_every_draw_does(distance):
    strata, df = Strata(np.array([1]), 256), np.array([6.0])
    draws = Draws(
        0.01 + 0.04 * strata.normal(0), 0.04 * strata.variance_ratio(1, df), 0.2 * strata.variance_ratio(2, 3 * df)
    )
    every = quasi_extinct(Draws(draws.mu.T, draws.sigma2_process.T, draws.sigma2_nonprocess.T), distance, 2048)
    ranks = [6, 64, 128, 192, 249]
    ranking = quasi_extinction.ranking(draws, np.array([distance]), np.array([50]))[0]
    assert every[ranking[ranks]] == approx(np.sort(every)[ranks], abs=0.06)
    assert quasi_extinct(draws, distance)[0] == approx(every.mean(), abs=0.02)


def test_median_time_and_needed_rise_invert_the_risk():
    mu, variance, distance = np.array([-0.05, 0.2, -0.05]), np.full(3, 0.04), np.array([2.3, 2.3, -1.0])
    years, rise = (
        outlook.median_years(mu, variance, distance),
        outlook.rise_needed(mu, variance, distance, np.full(3, 100), 0.05),
    )
    assert falls_within(-0.05, 0.04, 2.3, years[0]) == approx(0.5)
    assert falls_within(-0.05 + math.log1p(rise[0]), 0.04, 2.3, 100.0) == approx(0.05)
    assert [*years[1:], *rise[1:]] == approx([np.nan, 0, 0, np.nan], nan_ok=True)


@given(st.floats(1e-300, 1e300))
def test_the_vectorised_logarithm(x):
    assert vector_math.log(x) == approx(np.log(x), rel=1e-15, abs=1e-16)
