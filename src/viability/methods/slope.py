"""Dennis-Holmes with mu from the slope of the mean log ratio on the lag.

References
----------
Holmes (2004), Eq. 15.
"""

import numpy as np

from viability.methods import dennis_holmes
from viability.methods.fits import Fits, Options
from viability.methods.series import Series


def fit(series: Series, options: Options) -> Fits:
    fits = dennis_holmes.fit_without_interval(series, options)
    means, _, _ = dennis_holmes.lag_moments(series, options)
    lags = np.arange(1, options.largest_lag + 1)
    fits.mu = (means * lags).sum(axis=1) / (lags**2).sum()
    return fits.with_t_interval(series, options.confidence)
