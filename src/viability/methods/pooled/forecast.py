"""Posterior predictive paths of the yearly counts."""

import math
from functools import cache

import numpy as np
from scipy.special import gammaincinv

from viability.methods.draws import Strata, scramble
from viability.methods.jit import kernel
from viability.methods.pooled import grid
from viability.methods.pooled.likelihood import changes_to_last, covariance
from viability.methods.pooled.posterior import sample_posterior
from viability.methods.pooled.prior import zero_chances
from viability.methods.prior import Prior
from viability.methods.series import Floats, Ints, Series

# The future departs from the fitted model in these ways, which are the same for all data.
LIKELIHOOD_POWER = 0.75  # the grid cell that fitted the past best need not be the future's
BREAK_CHANCE = 0.15  # that the last count is a new level, and nothing pulls the stock back
VOLATILITY_DRIFT = 0.25  # standard deviation of the log of future over past volatility
SKEWNESS = -0.8
SCARCITY_POWER = 0.7  # zeros get likelier as this power of how far a stock is below its usual level


@kernel
def _conditioned(
    years: Ints, changes: Floats, shape: int, shares: Floats, semivariances: Floats
) -> tuple[Floats, Floats]:
    """The Cholesky factor over past and future years; and the future's mean, as a level and a multiple of mu."""
    size, n_past = len(years), len(changes)
    factor, solved = np.zeros((size, size)), np.zeros((2, size))
    for i in range(size):
        for j in range(i + 1):
            entry = covariance(years[i], years[j], shape, shares, semivariances)
            for k in range(j):
                entry -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(entry) if i == j else entry / factor[j, j]
        level, year = 0.0, 0.0
        for k in range(min(i, n_past)):
            level += factor[i, k] * solved[0, k]
            year += factor[i, k] * solved[1, k]
        if i < n_past:
            solved[0, i], solved[1, i] = (changes[i] - level) / factor[i, i], (years[i] - year) / factor[i, i]
        else:
            solved[0, i], solved[1, i] = level, years[i] - year
    return factor, solved


@kernel
def _continue(
    counts: Floats,
    shape: Ints,
    mu: Floats,
    sd: Floats,
    shocks: Floats,
    shares: Floats,
    semivariances: Floats,
    out: Floats,
) -> None:
    past, changes = changes_to_last(counts)
    n_past, horizon = len(past), len(out)
    years = np.empty(n_past + horizon, np.int64)
    for i in range(len(years)):
        years[i] = past[i] if i < n_past else i - n_past + 1
    for chosen in range(len(shares)):
        factor: Floats = np.empty((0, 0))
        solved = factor
        for path in range(len(shape)):
            if shape[path] != chosen:
                continue
            if len(factor) == 0:
                factor, solved = _conditioned(years, changes, chosen, shares, semivariances)
            for ahead in range(horizon):
                i, surprise = n_past + ahead, 0.0
                for k in range(ahead + 1):
                    surprise += factor[i, n_past + k] * shocks[path, k]
                out[ahead, path] = solved[0, i] + mu[path] * solved[1, i] + sd[path] * surprise


def forecast_paths(series: Series, prior: Prior, horizon: int, n_paths: int, seeds: Ints) -> Floats:
    """ln(count / last count) as an array of (series, years ahead, paths). Each series ends in a positive count.

    A year with no fish counted is minus infinity.
    """
    sample, strata = sample_posterior(series, prior, n_paths, LIKELIHOOD_POWER), Strata(seeds, n_paths)
    mu = sample.mu + sample.mu_sd * strata.normal(1)
    sd = np.sqrt(sample.total) * np.exp(VOLATILITY_DRIFT * strata.normal(2))
    zero_chance = grid.ZERO_CHANCES[strata.choice(0, zero_chances(series, prior))]
    is_break = scramble(seeds[:, None] ^ np.arange(n_paths), 7) / 2**63 < BREAK_CHANCE
    places = (np.arange(n_paths)[:, None] << 10) + np.arange(horizon)
    shock_values = _shock_values()
    paths = np.empty((len(series), horizon, n_paths))
    for i, counts in enumerate(series.split(series.counts)):
        bits = scramble(places ^ seeds[i], 5)
        shocks = shock_values[bits % len(shock_values)]
        _continue(counts, sample.shape[i], mu[i], sd[i], shocks, grid.SHAPE_SHARES, grid.semivariances(), paths[i])
        pull_back = paths[i].mean(axis=1) - mu[i].mean() * np.arange(1, horizon + 1)
        paths[i][:, is_break[i]] -= pull_back[:, None]
        usual = np.log(counts[counts > 0]).mean() - math.log(counts[-1])
        scarcity = np.exp(np.minimum(SCARCITY_POWER * (usual - paths[i]), 3))
        paths[i][-np.expm1(np.log1p(-zero_chance[i]) * scarcity) > (bits.T >> 31) / 2**32] = -np.inf
    return paths


@cache
def _shock_values() -> Floats:
    """Quantiles of a mirrored gamma distribution with mean 0 and variance 1: crashes go further than booms."""
    shape = 4 / SKEWNESS**2
    return np.asarray((shape - gammaincinv(shape, (np.arange(4096) + 0.5) / 4096)) / math.sqrt(shape))
