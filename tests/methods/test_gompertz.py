"""The filter and the simulation, against dense matrices."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

from viability.methods.gompertz import DEFAULT_PRIOR, LABELS, grid, learn_prior, risks
from viability.methods.gompertz.likelihood import filtered
from viability.methods.series import Series

NAN = np.nan
COUNTS = np.array([310, 420, NAN, 150, 95, 260, 180, NAN, NAN, 70, 130, 88, 61, 140, 75.0])
ERRORS = np.array([0.2, NAN, NAN, 0.05, 0, 0.3, NAN, NAN, 0.1, 0.02, NAN, NAN, 0.4, NAN, 0.15])
HORIZONS = np.array([[4, 10, 25]])


def dense(counts, errors, cell, n_ahead):
    """The log likelihood of the changes from the first count, and the mean and covariance of later log counts."""
    years = np.arange(len(counts) + n_ahead)
    # The changing drift is stationary while there are counts, and from the last one on it only fades.
    known, later = np.minimum(years, len(counts) - 1), np.maximum(years - len(counts) + 1, 0)
    changing = np.exp(-(np.abs(np.subtract.outer(known, known)) + np.add.outer(later, later)) / 15)
    earlier_steps = np.tri(len(years), k=-1)
    covariance = (
        grid.WALK_VARIANCE[cell] * np.minimum.outer(years, years)
        + grid.DRIFT_VARIANCE[cell] * np.outer(years, years)
        + grid.CHANGING_VARIANCE[cell] * earlier_steps @ changing @ earlier_steps.T
        + grid.DEPARTURE_VARIANCE[cell] * grid.CARRY[cell] ** np.abs(np.subtract.outer(years, years))
        + np.diag(grid.NOISE_VARIANCE[cell] + np.append(np.nan_to_num(errors), np.zeros(n_ahead)))
    )
    covariance = covariance - covariance[0] - covariance[:, :1] + covariance[0, 0]
    seen, ahead = np.flatnonzero(counts > 0)[1:], years[len(counts) :]
    changes, past, cross = np.log(counts[seen] / counts[0]), covariance[seen][:, seen], covariance[ahead][:, seen]
    gain = np.linalg.solve(past, cross.T).T
    log_likelihood = -(np.linalg.slogdet(past)[1] + changes @ np.linalg.solve(past, changes)) / 2
    return log_likelihood, np.log(counts[0]) + gain @ changes, covariance[ahead][:, ahead] - gain @ cross.T


def region(n_stocks, noise):
    return Series.of(*400 * np.exp(np.random.default_rng(1).normal(0, noise, (n_stocks, 30))))


@pytest.mark.parametrize("repeats", [1, 8])
def test_the_likelihood_is_exact(repeats):
    counts, errors = np.tile(COUNTS, repeats), np.tile(ERRORS, repeats)
    (state,) = filtered(replace(Series.of(counts), errors=errors))
    for cell in range(0, grid.N_CELLS, 97):
        assert state.log_likelihood[cell] == pytest.approx(dense(counts, errors, cell, 0)[0], rel=1e-8)


@pytest.mark.parametrize(
    ("last", "drifts"),
    [([140, 75], None), ([50, 31], None), ([400, 900], [0, 0, 0, 0, 0, 1]), ([140, 75], [0, 0, 0, 0, 1, 0])],
)
def test_risks_match_paths_drawn_from_dense_matrices(last, drifts):
    counts, random = np.append(COUNTS[:-2], last), np.random.default_rng(0)
    prior = learn_prior(region(10, 0.6))
    if drifts:
        prior = replace(prior, weights=np.append(prior.weights[: -len(drifts)], np.add(drifts, 1e-12)))
    cells = [dense(counts, ERRORS, cell, 25) for cell in range(grid.N_CELLS)]
    sizes = random.multinomial(60_000, softmax(np.log(prior.cells) + [cell[0] for cell in cells]))
    logs = np.vstack(
        [
            random.multivariate_normal(mean, covariance, size, method="cholesky")
            for (_, mean, covariance), size in zip(cells, sizes, strict=True)
        ]
    )
    is_low = np.hstack([np.tile(counts[-3:] <= 50, (len(logs), 1)), logs <= np.log(50)])
    ends_run = np.lib.stride_tricks.sliding_window_view(is_low, 4, axis=1).all(axis=2)
    expected = [ends_run[:, :horizon].any(axis=1).mean() for horizon in HORIZONS[0]]
    found = risks(replace(Series.of(counts), errors=ERRORS), prior, 50, HORIZONS, 1)
    assert found[0] == pytest.approx(expected, abs=0.012)


def test_only_an_unbroken_run_of_real_counts_is_carried_on():
    ends = [[50, 9, 0.5, 50], [51, 9, 9, 9], [9, NAN, 9, 9], [9, 9, 9, 51]]
    series = Series.of(*(np.append(COUNTS, end) for end in ends))
    found = risks(series, DEFAULT_PRIOR, 50, np.tile(np.arange(5), (4, 1)), 1)
    assert (found[0] == 1).all()
    assert (found > 0).argmax(axis=1).tolist() == [0, 1, 2, 4]


def test_a_risk_depends_on_no_other_series_or_horizon_and_little_on_the_seed():
    alone = risks(Series.of(COUNTS), DEFAULT_PRIOR, 50, HORIZONS, 1)
    among = risks(Series.of(COUNTS * 3, COUNTS), DEFAULT_PRIOR, 50, np.array([[1, 2, 120], *HORIZONS]), 1)
    assert (among[1] == alone[0]).all()
    assert 0 < np.abs(risks(Series.of(COUNTS), DEFAULT_PRIOR, 50, HORIZONS, 2) - alone).max() < 0.02


def test_rounding_in_the_counts_changes_nothing():
    series = Series.of(COUNTS, np.full(50, 60.0), np.tile([0.5, 1e7], 25), [70.0])
    nudged, horizons = replace(series, counts=series.counts * (1 + 1e-13)), np.full((4, 1), 100)
    first, second = (risks(each, learn_prior(each), 50, horizons, 1) for each in (series, nudged))
    assert first == pytest.approx(second, abs=1e-9)


def test_the_prior_learns_the_scatter_in_any_order():
    series = region(40, 0.5)
    prior, parts = learn_prior(series), np.array([part for part, _ in LABELS])
    assert prior.n_stocks == 40
    assert [prior.weights[parts == part].sum() for part in set(parts)] == pytest.approx([1] * 4)
    assert 0.15 < grid.SCATTERS[prior.weights[parts == "scatter"].argmax()] < 0.45
    assert learn_prior(series.take(np.arange(40)[::-1])).weights == pytest.approx(prior.weights, rel=1e-10)


def test_without_enough_counts_the_prior_is_the_default():
    short = Series.of([90, 80, NAN, 70, 60])
    none = short.take(np.arange(0))
    assert learn_prior(short) is learn_prior(none) is DEFAULT_PRIOR
    assert risks(none, DEFAULT_PRIOR, 50, HORIZONS[:0], 1).shape == (0, 3)
