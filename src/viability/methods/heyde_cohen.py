"""The Dennis mu, with a variance that is unbiased for age-structured populations in very long series.

References
----------
Heyde and Cohen (1985), Theoretical Population Biology 27; Holmes (2004), Eq. 16, which estimates sigma.
"""

import math

import numpy as np

from viability.methods import dennis
from viability.methods.fits import NO_VARIANCE, Fits, Options
from viability.methods.jit import kernel
from viability.methods.series import Floats, Ints, Series


@kernel
def _fit_all(counts: Floats, offsets: Ints, mu: Floats, variance: Floats, n_steps: Floats) -> None:
    for i in range(len(offsets) - 1):
        anchor, last = offsets[i] - 1, offsets[i + 1] - 1
        while not counts[last] > 0:
            last -= 1
        sigma = 0.0
        for term in range(2):
            anchor += 1
            while not counts[anchor] > 0:
                anchor += 1
            deviations, weight, full_weight = 0.0, 0.0, 0.0
            for lag in range(1, last - anchor + 1):
                full_weight += 1 / lag
                if counts[anchor + lag] > 0:
                    change = math.log(counts[anchor + lag]) - math.log(counts[anchor])
                    deviations += abs(change - lag * mu[i]) / (lag * math.sqrt(lag))
                    weight += 1 / lag
            # A lag's expected term is proportional to 1 / lag, so this ratio makes up for missing ones.
            sigma += math.sqrt(math.pi / 2) / 2 * deviations * full_weight / weight / math.log(last - anchor)
            if term == 0:
                n_steps[i] = last - anchor
        variance[i] = sigma**2 if sigma**2 > NO_VARIANCE else 0.0


def fit(series: Series, options: Options) -> Fits:
    fits, n_steps = dennis.fit_without_interval(series), np.empty(len(series))
    _fit_all(series.counts, series.offsets, fits.mu, fits.sigma2_process, n_steps)
    fits.mu_se = np.sqrt(fits.sigma2_process / n_steps)
    return fits.with_t_interval(series, options.confidence)
