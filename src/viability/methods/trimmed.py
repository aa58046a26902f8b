"""Dennis-Holmes with mu as a trimmed mean, which one freak year cannot move far."""

import numpy as np

from viability._base.reasons import Reason
from viability.methods import dennis_holmes
from viability.methods.fits import Fits, Options
from viability.methods.series import Series


def fit(series: Series, options: Options) -> Fits:
    fits = dennis_holmes.fit_without_interval(series, options)
    log_sums, _ = dennis_holmes.log_running_sums(series, options.running_sum_years)
    for n_years in np.unique(series.lengths[fits.reason == Reason.OK]):
        chosen = np.flatnonzero(series.lengths == n_years)
        places = series.offsets[chosen, None] + np.arange(n_years - options.running_sum_years + 1)
        changes = np.sort(np.diff(log_sums[places], axis=1), axis=1)
        cut = int(options.trim * changes.shape[1] + 1e-9)
        fits.mu[chosen] = changes[:, cut : changes.shape[1] - cut].mean(axis=1)
    return fits.with_t_interval(series, options.confidence)
