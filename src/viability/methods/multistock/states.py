"""Smoothed states and drifts under the standard model, with errors that include those of the starts and drifts."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from viability.methods.multistock.likelihood import Counts, Weighted
from viability.methods.multistock.search import Peak
from viability.methods.series import Floats


@dataclass(frozen=True)
class States:
    log_state: Floats
    log_state_se: Floats
    """A row for each stock and a column for each year."""
    mu: Floats
    mu_se: Floats
    mu_together: Floats
    """How far each drift moves when their mean moves by one standard error."""
    covariance: Callable[[int], Floats]
    """Of one stock's states, and last its drift."""


def _weighted(counts: Counts, peak: Peak) -> Weighted:
    if counts.errors is None:
        return Weighted.at(counts, peak.own)
    turned, variances = counts.filtered(peak.own * peak.scale, peak.sigma2_nonprocess - counts.mean_error)
    return Weighted(turned, variances / peak.scale)


def smooth(counts: Counts, peak: Peak) -> States:
    """Given the shared steps, each stock is smoothed alone; the steps' own uncertainty is then added."""
    n_years, so_far = counts.n_years, counts.steps_so_far
    steps, steps_covariance = np.zeros(n_years), np.zeros((n_years, n_years))
    noise = np.full(counts.logs.shape, 1 - peak.own)
    if counts.errors is not None:
        noise += (counts.errors - counts.mean_error) / peak.scale
    if peak.shared:
        spectrum, _ = _weighted(counts, peak).less_drifts
        steps_covariance = (spectrum.basis * (peak.shared / (1 + peak.shared * spectrum.values))) @ spectrum.basis.T
        steps = steps_covariance @ spectrum.basis @ spectrum.with_logs

    # What is estimated: the state in each year, and last the drift.
    years = np.arange(1.0, n_years + 1)
    design = np.vstack([np.column_stack([np.ones(n_years), years]), [0, 1]])
    walk = peak.own * np.minimum.outer(np.append(years, 0), years)
    targets = np.vstack([so_far, np.zeros(n_years)])
    means, own_variances, variances = np.empty((3, counts.n_stocks, n_years + 1))
    drift_loadings = np.empty((counts.n_stocks, n_years))
    solved = []
    for i, seen in enumerate(counts.seen):
        system = np.zeros((len(seen) + 2, len(seen) + 2))
        system[:-2, :-2] = walk[np.ix_(seen, seen)] + np.diag(noise[i, seen])
        system[:-2, -2:], system[-2:, :-2] = design[seen], design[seen].T
        wanted = np.column_stack([walk[:, seen], design])
        solution = np.linalg.solve(system, wanted.T).T
        weights = solution[:, :-2]
        loadings = targets - weights @ so_far[seen]
        means[i] = weights @ counts.logs[i, seen] + loadings @ steps
        own_variances[i] = peak.own * np.append(years, 0) - (solution * wanted).sum(axis=1)
        variances[i] = own_variances[i] + ((loadings @ steps_covariance) * loadings).sum(axis=1)
        drift_loadings[i] = loadings[-1]
        solved.append((solution, wanted, loadings))

    def covariance(stock: int) -> Floats:
        solution, wanted, loadings = solved[stock]
        own = peak.own * np.minimum.outer(*[np.append(years, 0)] * 2) - solution @ wanted.T
        return np.asarray(peak.scale * (own + loadings @ steps_covariance @ loadings.T))

    errors = np.sqrt(peak.scale * np.maximum(variances, 0))
    with_sum = peak.scale * (own_variances[:, -1] + drift_loadings @ (steps_covariance @ drift_loadings.sum(axis=0)))
    together = with_sum / np.sqrt(max(with_sum.sum(), 1e-300))
    return States(means[:, :-1], errors[:, :-1], means[:, -1], errors[:, -1], together, covariance)
