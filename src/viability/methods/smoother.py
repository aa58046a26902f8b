"""Fill one stock's gaps from its smoothed state."""

import numpy as np

from viability.methods import kalman
from viability.methods.fits import Options
from viability.methods.series import Floats, Series

FEWEST_COUNTS = 4


def gaps_filled(counts: Floats) -> Floats | None:
    """Counts with every NaN replaced, under the restricted-likelihood fit. None if too few are positive."""
    series = Series.of(counts)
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
    steps = np.arange(1.0, len(counts) + 1)
    walk = share * np.minimum.outer(steps, steps[seen])
    detrended = np.log(counts[seen]) - fits.mu[0] * steps[seen]
    solved = np.linalg.solve(
        walk[seen] + (1 - share) * np.eye(len(seen)), np.column_stack([detrended, np.ones(len(seen))])
    )
    start = solved[:, 0].sum() / solved[:, 1].sum()
    states = start + fits.mu[0] * steps + walk @ (solved[:, 0] - start * solved[:, 1])
    return np.where(missing, np.exp(np.minimum(states, 100)), counts)
