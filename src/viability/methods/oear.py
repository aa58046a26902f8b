"""The Dennis mu, with the long-run variance of the yearly changes, in which counting error cancels.

References
----------
The "observation-error-and-autocovariance-robust" estimator of the R package extr.
"""

import numpy as np

from viability.methods import dennis
from viability.methods.fits import NO_VARIANCE, Fits, Options
from viability.methods.series import Floats, Series

_LARGEST_RHO = 0.999


def long_run_variance(series: Series, mu: Floats) -> tuple[Floats, Floats, Floats]:
    """Also the changes' serial correlation, which is filtered out first, and the largest lag summed."""
    seen = np.flatnonzero(series.counts > 0)
    is_step = np.diff(series.owner[seen]) == 0
    owner, gaps = series.owner[seen][1:][is_step], np.diff(seen)[is_step]
    sizes = np.bincount(owner, minlength=len(series))
    position = np.arange(len(owner)) - (np.cumsum(sizes) - sizes)[owner]

    def total(values: Floats) -> Floats:
        return np.bincount(owner, values, len(series)).astype(np.float64)

    def lagged(values: Floats, lag: int) -> Floats:
        return np.where(position >= lag, np.roll(values, lag), 0.0)

    changes = (np.diff(series.logs[seen])[is_step] - mu[owner] * gaps) / np.sqrt(gaps)
    changes -= (total(changes) / sizes)[owner]
    before = lagged(changes, 1)
    rho = np.clip(total(changes * before) / np.maximum(total(before**2), NO_VARIANCE), -_LARGEST_RHO, _LARGEST_RHO)
    whitened = changes - rho[owner] * before
    lags = np.minimum(np.floor(np.cbrt(6 * rho**2 * sizes / (1 - rho**2) ** 2)), sizes - 1)
    squares = total(whitened**2)
    for lag in range(1, int(lags.max(initial=0)) + 1):
        squares += 2 * np.maximum(1 - lag / (lags + 1), 0) * total(whitened * lagged(whitened, lag))
    variance = squares / sizes / (1 - rho) ** 2
    return np.where(variance > NO_VARIANCE, variance, 0.0), rho, lags


def fit(series: Series, options: Options) -> Fits:
    fits = dennis.fit_without_interval(series)
    fits.sigma2_process = long_run_variance(series, fits.mu)[0]
    # The variance has the divisor q, and the t interval expects q - 1.
    fits.mu_se = np.sqrt(fits.sigma2_process * (fits.mu_df + 1) / fits.mu_df / dennis.years_spanned(series))
    return fits.with_t_interval(series, options.confidence)
