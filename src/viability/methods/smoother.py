"""Fill one stock's gaps from its smoothed state."""

from dataclasses import replace

import numpy as np

from viability.methods import kalman, known_error
from viability.methods.fits import Options
from viability.methods.series import Floats, Series

FEWEST_COUNTS = 4


def gaps_filled(counts: Floats, errors: Floats | None = None) -> Floats | None:
    """Counts with every NaN replaced, under the restricted-likelihood fit. None if too few are positive."""
    series = replace(Series.of(counts), errors=errors)
    # The model never sees zeros, so next to one it would invent fish. Straight lines serve there.
    is_beside_zero = series.interpolated(np.where(np.isnan(counts), np.nan, counts == 0)) > 0
    counts = np.where(is_beside_zero, series.interpolated(counts), counts)
    missing, seen = np.isnan(counts), np.flatnonzero(counts > 0)
    if not missing.any():
        return counts
    if len(seen) < FEWEST_COUNTS:
        return None
    fits = kalman.fit_restricted(series, Options())
    total = fits.sigma2_process[0] + fits.sigma2_nonprocess[0]
    share = fits.sigma2_process[0] / total if total else 0.0
    noise = np.full(len(seen), 1 - share)
    if errors is not None and series.has_errors[0]:
        known = known_error.filled(errors[None], counts[None])[0]
        noise += (known[seen] - known[series.counts > 0].mean()) / total
    steps = np.arange(1.0, len(counts) + 1)
    walk = share * np.minimum.outer(steps, steps[seen])
    detrended = np.log(counts[seen]) - fits.mu[0] * steps[seen]
    solved = np.linalg.solve(walk[seen] + np.diag(noise), np.column_stack([detrended, np.ones(len(seen))]))
    start = solved[:, 0].sum() / solved[:, 1].sum()
    states = start + fits.mu[0] * steps + walk @ (solved[:, 0] - start * solved[:, 1])
    return np.where(missing, np.exp(np.minimum(states, 100)), counts)
