import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

from tests.support.commands import ask
from tests.support.counts import assessed, noisy_walk, one, region, stock, tidy
from viability import Settings
from viability.assess.evidence.trends.pooling import learned_prior
from viability.assess.series.stock_panel import stock_panel
from viability.methods import pooled
from viability.methods.fits import Options
from viability.methods.pooled import grid
from viability.methods.pooled.likelihood import evidence_of, likelihoods
from viability.methods.series import Series


def gappy(seed, years, gaps):
    counts = noisy_walk(seed, years)
    counts[gaps] = np.nan
    return counts


def dense_likelihood(counts, drift, level, shape):
    years = np.flatnonzero(counts > 0)
    share, total = grid.SHAPE_SHARES[shape], grid.TOTAL_VARIANCES[level]
    noise = 1 - share - grid.semivariances()[np.abs(years[:, None] - years), shape]
    covariance = total * (share * np.minimum.outer(years, years) + noise) + grid.DRIFT_SDS[drift] ** 2 * np.outer(
        years, years
    )
    differences = np.diff(np.eye(len(years)), axis=0)
    return stats.multivariate_normal(
        grid.DRIFT_MEANS[drift] * np.diff(years), differences @ covariance @ differences.T
    ).logpdf(np.diff(np.log(counts[years])))


def test_the_likelihood_is_exact_in_every_kind_of_cell():
    every = [gappy(1, 20, [3, 4]), gappy(2, 16, []), gappy(3, 24, [7, 8]), gappy(4, 20, [18]), gappy(5, 22, [])]
    cells = np.random.default_rng(0).integers([0, 10, 0], grid.CELLS, (12, 3))
    for counts, table in zip(every, likelihoods(evidence_of(Series.of(*every))), strict=True):
        found, expected = np.log(table[*cells.T]), np.array([dense_likelihood(counts, *cell) for cell in cells])
        assert found - found[0] == approx(expected - expected[0], abs=1e-7)


def test_error_patterns_have_their_autocorrelations():
    column = list(grid.PATTERNS).index("carry 0, repeat 0.75 after 4 years")
    correlations = 1 - grid.semivariances()[:9, column] / (1 - grid.PROCESS_SHARES[0])
    assert correlations == approx([1, 0, 0, 0, 0.75, 0, 0, 0, 0.5625])


@pytest.mark.parametrize("seed", range(6))
def test_pooling_hides_no_collapse(seed):
    growth = [0.0] * 74 + [-0.15] * 6
    series = Series.of(*(noisy_walk(100 * seed + i, 20, mu, 0.12, 0.4) for i, mu in enumerate(growth)))
    fits = pooled.fit(series, Options(pooled_prior=pooled.learn_prior(series)))
    print("collapse", fits.mu[74:].mean(), ((fits.mu_low < growth) & (fits.mu_high > growth)).mean())
    assert fits.mu[74:].mean() < -0.09
    assert ((fits.mu_low < growth) & (fits.mu_high > growth)).mean() > 0.9


def test_the_prior_learns_a_generation_cycle_and_forecasts_continue_it():
    cycle = np.tile([8.0, 1, 1, 1], 5)
    series = Series.of(*(noisy_walk(seed, 20, 0, 0.05, 0.2) * cycle for seed in range(60)))
    prior = pooled.learn_prior(series)
    assert "after 4 years" in list(grid.PATTERNS)[prior.patterns.argmax()]
    medians = np.median(pooled.forecast_paths(series, prior, 4, 256, np.arange(60)), axis=(0, 2))
    assert medians[0] > medians[1:].max() + 1


def test_earlier_zeros_make_later_ones_likely():
    counts = noisy_walk(1)
    with_zeros = np.where(np.arange(20) % 5 == 1, 0, counts)
    paths = pooled.forecast_paths(Series.of(counts, with_zeros), pooled.DEFAULT_PRIOR, 10, 1000, np.arange(2))
    never, often = np.isinf(paths).any(axis=1).mean(axis=1)
    assert never < 0.1 < 0.5 < often


def test_with_few_stocks_the_default_prior_is_used_and_says_so():
    tables = assessed(stock("A", noisy_walk(1)))
    row = one(tables["estimates"], method="pooled", window_name="recent")
    assert "default_prior" in row["flags"]
    assert set(tables["pooled_prior"]["source"]) == {"default"}
    assert one(tables["stock_status"])["pooled_lambda_low"] == row["lambda_low"]


def test_a_frozen_prior_keeps_a_later_check_in_comparable(viability, folder):
    region(*(stock(f"S{i}", noisy_walk(i)) for i in range(12))).write_csv("first.csv")
    region(*(stock(f"T{i}", noisy_walk(50 + i, counting_sd=1.0)) for i in range(12))).write_csv("more.csv")
    (folder / "few.toml").write_text('estimators.methods = ["pooled"]\ncriteria.rule_sets = []\n')
    viability("load", "first.csv")
    viability("assess", "--window", "full", "--config", "few.toml")
    assert ask("SELECT DISTINCT n_stocks FROM pooled_prior").item() == 12
    viability("load", "more.csv")
    viability("assess", "--window", "full", "--config", "few.toml")
    viability("settings", "--prior-from", "1", "--out", "frozen.toml")
    viability("assess", "--config", "frozen.toml", "--window", "full")
    first, relearned, frozen = ask("FROM stock_status WHERE stock = 'S1' ORDER BY run_id")["pooled_decline_risk"]
    assert first == frozen != relearned
    sources = ask("FROM pooled_prior").group_by("run_id").agg(pl.col("source").first()).sort("run_id")
    assert sources["source"].to_list() == ["learned", "learned", "frozen"]


def test_a_steady_collapse_is_forecast_to_continue():
    series = Series.of(noisy_walk(1, 16, -0.3, 0.01, 0.03))
    paths = pooled.forecast_paths(series, pooled.DEFAULT_PRIOR, 10, 1000, np.arange(1))
    assert (paths[0, -1] < np.log(0.1)).mean() > 0.98


def test_the_prior_learns_from_the_zeros_that_end_a_series_and_from_their_replacement():
    vanished = tidy(region(*(stock(f"S{i}", [*noisy_walk(i), *[0] * 8]) for i in range(30))))
    kept, replaced = (
        learned_prior(stock_panel(vanished, settings), settings, 2030)
        for settings in (Settings(), Settings(estimators={"replace_zeros": 1}))
    )
    assert kept.zeros.argmax() == len(grid.ZERO_CHANCES) - 1
    assert replaced.variances.sum(axis=1).argmax() > kept.variances.sum(axis=1).argmax() + 2
