import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from viability.methods.draws import Strata
from viability.methods.risk import ever_falls, falls_within, is_below_at


def test_first_passage_matches_sixty_digit_arithmetic(shared):
    for mu, variance, threshold, horizon, within, at in pl.read_csv(shared / "reference/first_passage.csv").rows():
        arguments = mu, variance, -math.log(threshold), float(horizon)
        assert falls_within(*arguments) == approx(within, rel=1e-9, abs=1e-280)
        assert is_below_at(*arguments) == approx(at, rel=1e-9, abs=1e-280)


@given(st.floats(-0.5, 0.5), st.floats(0, 2), st.floats(0.01, 12), st.floats(1, 100))
def test_risk_grows_with_the_horizon_and_is_bounded(mu, variance, distance, horizon):
    sooner, later = (
        falls_within(mu, variance, distance, horizon),
        falls_within(mu, variance, distance, horizon + 5),
    )
    assert 0 <= is_below_at(mu, variance, distance, horizon) <= sooner <= later + 1e-14
    assert later <= ever_falls(mu, variance, distance) + 1e-14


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
