"""The prior over the grid, and how it is learned."""

import numpy as np
from scipy.special import softmax

from viability.methods.pooled import grid
from viability.methods.pooled.likelihood import evidence_of, likelihoods
from viability.methods.prior import Prior
from viability.methods.series import Floats, Series

DEFAULT_WEIGHT = 20.0
"""The default prior counts as this many stocks, so a region can lack no kind of stock entirely."""
_LEAST_COLLAPSE = 0.04  # however stable the region, a real collapse must stay believable
_ROUNDS = 15


def prior_of(weights: Floats, n_stocks: int) -> Prior:
    sizes = np.cumsum([len(labels) for labels in grid.LABELS.values()])
    drift, variances, patterns, zeros = np.split(weights, sizes[:-1])
    return Prior(drift, variances.reshape(len(grid.TOTAL_VARIANCES), -1), patterns, zeros, n_stocks)


def _default() -> Prior:
    totals = np.exp(-((np.log(grid.TOTAL_VARIANCES / 0.25) / 1.8) ** 2) / 2)
    variances = np.outer(totals, np.ones(len(grid.PROCESS_SHARES)))
    repeats = np.array([repeat != 0 for _, _, repeat in grid.PATTERNS.values()])
    patterns = np.where(repeats, 0.4 / repeats.sum(), 0.6 / (~repeats).sum())
    return Prior(
        np.array([0.5, 0.35, 0.11, 0.04]),
        variances / variances.sum(),
        patterns,
        np.array([0.85, 0.06, 0.04, 0.03, 0.02]),
    )


DEFAULT_PRIOR = _default()


def zero_chances(series: Series, prior: Prior) -> Floats:
    """Each series' posterior over the yearly chance of a zero count."""
    n_zero, n_positive = series.total(series.counts == 0)[:, None], series.total(series.counts > 0)[:, None]
    log_weights = np.log(prior.zeros) + n_zero * np.log(grid.ZERO_CHANCES) + n_positive * np.log1p(-grid.ZERO_CHANCES)
    return np.asarray(softmax(log_weights, axis=1))


def learn_prior(histories: Series) -> Prior:
    """Empirical Bayes by expectation-maximisation, from the default prior and held towards it."""
    table = likelihoods(evidence_of(histories)).reshape(len(histories), -1)
    table = (table / table.max(axis=1, keepdims=True)).astype(np.float32)
    prior = DEFAULT_PRIOR
    for _ in range(_ROUNDS):
        # einsum adds in one order, where a matrix product's order depends on the number of threads.
        cells = prior.cells.ravel().astype(np.float32)
        shares = np.einsum("ic,i->c", table, 1 / np.einsum("ic,c->i", table, cells)) * cells
        seen = shares.astype(np.float64).reshape(*grid.CELLS[:2], len(grid.PROCESS_SHARES), len(grid.PATTERNS))
        parts = (
            seen.sum(axis=(1, 2, 3)) + DEFAULT_WEIGHT * DEFAULT_PRIOR.drift,
            seen.sum(axis=(0, 3)) + DEFAULT_WEIGHT * DEFAULT_PRIOR.variances,
            seen.sum(axis=(0, 1, 2)) + DEFAULT_WEIGHT * DEFAULT_PRIOR.patterns,
            zero_chances(histories, prior).sum(axis=0) + DEFAULT_WEIGHT * DEFAULT_PRIOR.zeros,
        )
        drift, variances, patterns, zeros = (part / part.sum() for part in parts)
        if drift[-1] < _LEAST_COLLAPSE:
            drift = np.append(drift[:-1] * (1 - _LEAST_COLLAPSE) / drift[:-1].sum(), _LEAST_COLLAPSE)
        prior = Prior(drift, variances, patterns, zeros, len(histories))
    return prior
