import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats

from tests.support.counts import gappy_series
from viability.methods.change import realised_change
from viability.methods.series import Series


def slow_chance_below(counts, years_back, log_change):
    """Universal kriging with dense matrices, at each of many shares."""
    years = np.flatnonzero(counts > 0)
    logs, end, n = np.log(counts[years]), len(counts) - 1, len(years)
    design = np.column_stack([np.ones(n), years])
    weights, chances = [], []
    for share in (np.arange(400) + 0.5) / 400:
        inverse = np.linalg.inv(share * np.minimum.outer(years, years) + (1 - share) * np.eye(n))
        information = design.T @ inverse @ design
        line = np.linalg.solve(information, design.T @ inverse @ logs)
        residual = logs - design @ line
        squares = residual @ inverse @ residual
        cross = share * (years - np.minimum(years, end - years_back))
        left = np.array([0, years_back]) - design.T @ inverse @ cross
        variance = share * years_back - cross @ inverse @ cross + left @ np.linalg.solve(information, left)
        centre = line[1] * years_back + cross @ inverse @ residual
        weights.append(np.linalg.slogdet(inverse)[1] - np.linalg.slogdet(information)[1] - (n - 2) * np.log(squares))
        chances.append((log_change - centre) / np.sqrt(squares / (n - 2) * variance))
    return np.average(stats.t.cdf(chances, n - 2), weights=np.exp((np.array(weights) - max(weights)) / 2))


@given(gappy_series())
def test_it_agrees_with_dense_matrices(counts):
    low = realised_change(Series.of(counts), np.array([12])).quantile(0.1)
    assert slow_chance_below(counts, 12, low[0]) == approx(0.1, abs=0.004)


def test_a_series_does_not_depend_on_its_neighbours():
    short, long = np.exp(np.random.default_rng(1).normal(5, 1, (2, 40)))
    alone = realised_change(Series.of(short[:13]), np.array([12])).quantile(0.5)
    assert realised_change(Series.of(long, short[:13]), np.array([15, 12])).quantile(0.5)[1] == alone[0]


@pytest.mark.parametrize(
    ("years", "mu", "process", "noise"),
    [(14, -0.15, 0.04, 0.3), (30, 0, 0.15, 0.02), (30, 0.03, 0.002, 0.4), (20, -0.05, 0.05, 0.1), (60, 0, 0.05, 0.5)],
)
def test_95_percent_intervals_hold_the_true_change(years, mu, process, noise):
    random = np.random.default_rng(years)
    states = np.cumsum(random.normal(mu, process**0.5, (600, years)), axis=1)
    posterior = realised_change(Series.of(*np.exp(random.normal(states, noise**0.5))), np.full(600, 12))
    truth = states[:, -1] - states[:, -13]
    assert ((posterior.quantile(0.025) <= truth) & (truth <= posterior.quantile(0.975))).mean() >= 0.9
