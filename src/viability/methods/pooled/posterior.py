"""A series' posterior under a prior: its summary, and draws from it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from viability._base.flags import Flag
from viability.methods import vector_math
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Fits, Options
from viability.methods.jit import kernel
from viability.methods.pooled import grid
from viability.methods.pooled.likelihood import evidence_of, likelihoods
from viability.methods.pooled.prior import DEFAULT_PRIOR
from viability.methods.prior import Prior
from viability.methods.series import Floats, Ints, Series

_BATCH = 32
_SUMMARY_CELLS = 256
_HALVINGS = 20


@dataclass(frozen=True)
class Sample:
    """Cells in proportion to their posterior weight, and the normal posterior of mu in each: (series, size)."""

    shape: Ints
    total: Floats
    mu: Floats
    mu_sd: Floats


@kernel
def _pick_cells(likelihood: Floats, prior: Floats, cells: Ints) -> None:
    for i in range(len(cells)):
        weights = likelihood[i] * prior
        step = weights.sum() / cells.shape[1]
        reached, taken = step / 2, 0
        for cell in range(len(weights)):
            reached += weights[cell]
            while reached >= step * (taken + 1) and taken < cells.shape[1]:
                cells[i, taken] = cell
                taken += 1


def sample_posterior(series: Series, prior: Prior, size: int, power: float = 1.0) -> Sample:
    """Evenly spaced along the posterior's cumulative weight: a quadrature, with nothing random in it."""
    evidence, cells = evidence_of(series), np.zeros((len(series), size), np.int64)
    for start in range(0, len(series), _BATCH):
        rows = slice(start, start + _BATCH)
        table = likelihoods(evidence.part(rows)).reshape(-1, prior.cells.size)
        _pick_cells(table if power == 1 else table**power, prior.cells.ravel(), cells[rows])
    drift, level, shape = np.unravel_index(cells, grid.CELLS)
    total, prior_precision = grid.TOTAL_VARIANCES[level], grid.DRIFT_SDS[drift] ** -2
    own_precision = np.take_along_axis(evidence.precision, shape, axis=1) / total
    precision = prior_precision + own_precision
    weighted = (
        grid.DRIFT_MEANS[drift] * prior_precision + np.take_along_axis(evidence.slope, shape, axis=1) * own_precision
    )
    return Sample(shape, total, weighted / precision, precision**-0.5)


@kernel
def _mixture_quantiles(means: Floats, sds: Floats, levels: Floats, out: Floats) -> None:
    below = np.empty(means.shape[1])
    for i in range(len(means)):
        mean, sd = means[i], sds[i]
        for which, level in enumerate(levels):
            low, high = mean.min() - 4 * sd.max(), mean.max() + 4 * sd.max()
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                for j in range(len(below)):
                    below[j] = vector_math.normal_cdf((middle - mean[j]) / sd[j])
                low, high = (middle, high) if below.mean() < level else (low, middle)
            out[which, i] = (low + high) / 2


def fit(series: Series, options: Options) -> Fits:
    """Posterior means, and the central posterior interval on mu."""
    prior = options.pooled_prior or DEFAULT_PRIOR
    sample, fits = sample_posterior(series, prior, _SUMMARY_CELLS), Fits.blank(len(series))
    means, share = sample.mu + series.mu_shift[:, None], grid.SHAPE_SHARES[sample.shape]
    ends = np.empty((2, len(series)))
    _mixture_quantiles(means, sample.mu_sd, np.array([1 - options.confidence, 1 + options.confidence]) / 2, ends)
    fits.mu, fits.mu_low, fits.mu_high = means.mean(axis=1), ends[0], ends[1]
    fits.mu_se = np.sqrt(means.var(axis=1) + (sample.mu_sd**2).mean(axis=1))
    fits.p_declining = ndtr(-means / sample.mu_sd).mean(axis=1)
    fits.sigma2_process = (sample.total * share).mean(axis=1)
    fits.sigma2_nonprocess = (sample.total * (1 - share)).mean(axis=1)
    fits.flag(Flag.DEFAULT_PRIOR, prior.n_stocks == 0)
    return fits


def draw(series: Series, fits: Fits, options: Options, strata: Strata) -> Draws:
    sample = sample_posterior(series, options.pooled_prior or DEFAULT_PRIOR, strata.size)
    share = grid.SHAPE_SHARES[sample.shape]
    mu = sample.mu + series.mu_shift[:, None] + sample.mu_sd * strata.normal(1)
    return Draws(mu, sample.total * share, sample.total * (1 - share))
