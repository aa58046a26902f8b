"""Posterior predictive paths of the yearly counts."""

import math
from functools import cache, lru_cache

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
    """The Cholesky factor over past and future years; and the future's mean, as a level and a multiple of mu.

    The factor is stored transposed, so that a whole column is worked at once.
    """
    size, n_past = len(years), len(changes)
    factor, solved = np.zeros((size, size)), np.zeros((2, size))
    for j in range(size):
        column = factor[j, j:]
        for i in range(len(column)):
            column[i] = covariance(years[j + i], years[j], shape, shares, semivariances)
        for k in range(j):
            earlier, weight = factor[k, j:], factor[k, j]
            for i in range(len(column)):
                column[i] -= earlier[i] * weight
        column[0] = root = math.sqrt(column[0])
        for i in range(1, len(column)):
            column[i] /= root
        level, year = 0.0, 0.0
        for k in range(min(j, n_past)):
            level += factor[k, j] * solved[0, k]
            year += factor[k, j] * solved[1, k]
        if j < n_past:
            solved[0, j], solved[1, j] = (changes[j] - level) / root, (years[j] - year) / root
        else:
            solved[0, j], solved[1, j] = level, years[j] - year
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
    # Each shape is factored once, when a path first needs it.
    is_known = np.zeros(len(shares), np.bool_)
    factors, means = np.empty((len(shares), horizon, horizon)), np.empty((len(shares), 2, horizon))
    for path, chosen in enumerate(shape):
        if not is_known[chosen]:
            factor, solved = _conditioned(years, changes, chosen, shares, semivariances)
            is_known[chosen] = True
            for ahead in range(horizon):
                i = n_past + ahead
                means[chosen, 0, ahead], means[chosen, 1, ahead] = solved[0, i], solved[1, i]
                for k in range(ahead + 1):
                    factors[chosen, ahead, k] = factor[n_past + k, i]
        for ahead in range(horizon):
            surprise = 0.0
            for k in range(ahead + 1):
                surprise += factors[chosen, ahead, k] * shocks[path, k]
            out[ahead, path] = means[chosen, 0, ahead] + mu[path] * means[chosen, 1, ahead] + sd[path] * surprise


@lru_cache(maxsize=1)  # the review gives every population the same seed
def _random_numbers(seed: int, n_paths: int, horizon: int) -> tuple[Floats, Floats]:
    """Shocks by path and year, and uniform numbers by year and path."""
    bits = scramble(((np.arange(n_paths)[:, None] << 10) + np.arange(horizon)) ^ seed, 5)
    return _shock_values()[bits % len(_shock_values())], (bits.T >> 31) / 2**32


def forecast_paths(series: Series, prior: Prior, horizon: int, n_paths: int, seeds: Ints) -> Floats:
    """ln(count / last count) as an array of (series, years ahead, paths). Each series ends in a positive count.

    A year with no fish counted is minus infinity.
    """
    sample, strata = sample_posterior(series, prior, n_paths, LIKELIHOOD_POWER), Strata(seeds, n_paths)
    mu = sample.mu + sample.mu_sd * strata.normal(1)
    sd = np.sqrt(sample.total) * np.exp(VOLATILITY_DRIFT * strata.normal(2))
    zero_chance = grid.ZERO_CHANCES[strata.choice(0, zero_chances(series, prior))]
    is_break = scramble(seeds[:, None] ^ np.arange(n_paths), 7) / 2**63 < BREAK_CHANCE
    paths = np.empty((len(series), horizon, n_paths))
    for i, counts in enumerate(series.split(series.counts)):
        shocks, uniforms = _random_numbers(int(seeds[i]), n_paths, horizon)
        _continue(counts, sample.shape[i], mu[i], sd[i], shocks, grid.SHAPE_SHARES, grid.semivariances(), paths[i])
        pull_back = paths[i].mean(axis=1) - mu[i].mean() * np.arange(1, horizon + 1)
        paths[i][:, is_break[i]] -= pull_back[:, None]
        usual = np.log(counts[counts > 0]).mean() - math.log(counts[-1])
        scarcity = np.exp(np.minimum(SCARCITY_POWER * (usual - paths[i]), 3))
        paths[i][-np.expm1(np.log1p(-zero_chance[i]) * scarcity) > uniforms] = -np.inf
    return paths


@cache
def _shock_values() -> Floats:
    """Quantiles of a mirrored gamma distribution with mean 0 and variance 1: crashes go further than booms."""
    shape = 4 / SKEWNESS**2
    return np.asarray((shape - gammaincinv(shape, (np.arange(4096) + 0.5) / 4096)) / math.sqrt(shape))
