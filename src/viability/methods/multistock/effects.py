"""The fitted steps and year effects of a model, with standard errors that take its variances as known."""

import numpy as np
from scipy.special import fdtrc

from viability.methods.multistock.likelihood import Counts, Weighted
from viability.methods.multistock.search import Peak
from viability.methods.series import Floats

_FEWEST_DF = 4


def _weighted(counts: Counts, peak: Peak) -> Weighted:
    """By true variances, not shares."""
    own, noise = peak.scale * peak.own, peak.sigma2_nonprocess
    if counts.errors is None:
        return Weighted(counts, own * counts.spread + noise)
    return Weighted(*counts.filtered(own, max(noise - counts.mean_error, 0.0)))


def _steps(counts: Counts, peak: Peak, first_after: int) -> tuple[Floats, Floats]:
    """With their covariance, for the stocks that span the step."""
    weighted = _weighted(counts, peak)
    spectrum, _ = weighted.less_steps(first_after)
    crossed, norms = (each[counts.span(first_after)] for each in weighted.step_products(first_after))
    shared = peak.scale * peak.shared
    variances = shared / (1 + shared * spectrum.values)  # of the shared steps, given the counts
    overlap = crossed[:, :-1] @ spectrum.basis / norms[:, None]
    steps = crossed[:, -1] / norms - overlap @ (variances * spectrum.with_logs)
    return steps, np.diag(1 / norms) + overlap * variances @ overlap.T


def stock_steps(counts: Counts, peak: Peak, first_after: int) -> tuple[Floats, Floats]:
    """Each stock's change in drift. NaN for a stock without a count on both sides."""
    steps, covariance = _steps(counts, peak, first_after)
    found = np.full((2, counts.n_stocks), np.nan)
    found[:, counts.span(first_after)] = steps, np.sqrt(np.diag(covariance).clip(0))
    return found[0], found[1]


def steps_p(counts: Counts, restricted: Peak, first_after: int) -> float:
    """Wald's test that no stock has a step. AICc cannot say: maximum likelihood takes a walk's bends for steps.

    A walk's variance shows only in its few slow swings, so the test allows one degree of freedom for each stock.
    """
    steps, covariance = _steps(counts, restricted, first_after)
    statistic = steps @ np.linalg.pinv(covariance, hermitian=True) @ steps / len(steps)
    return float(fdtrc(len(steps), max(counts.n_stocks, _FEWEST_DF), statistic))


def year_effects(counts: Counts, peak: Peak) -> tuple[Floats, Floats]:
    """What each year adds to every stock's growth since the year before. The effects sum to zero.

    NaN where the counts do not settle one: the first year, and the years into and out of one without any count.
    """
    spectrum, _ = _weighted(counts, peak).less_drifts
    is_known = spectrum.highest(counts.n_year_effects)
    contrasts = np.eye(counts.n_years)
    contrasts[1:, 1:] -= 1 / (counts.n_years - 1)
    contrasts = contrasts @ spectrum.basis
    known, values = contrasts[:, is_known], spectrum.values[is_known]
    is_settled = (contrasts[:, ~is_known] ** 2).sum(axis=1) < 1e-8
    effects, errors = known @ (spectrum.with_logs[is_known] / values), np.sqrt(known**2 @ (1 / values))
    return np.where(is_settled, effects, np.nan), np.where(is_settled, errors, np.nan)
