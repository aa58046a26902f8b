"""The chance that a stock is both declining and below its level in a baseline period.

References
----------
Hyun, in the report of NOAA's 2003 workshop on population trends and extinction metrics.
"""

import math

import numpy as np
from scipy.special import ndtr

from viability.methods.series import Floats

FEWEST_BASELINE_COUNTS = 5


def p_declining(mu: float, variance: float, n_years: int, running_sum_years: int = 4) -> float:
    """Hyun's normal approximation.

    >>> round(p_declining(-0.103, 0.020, 20), 3), round(p_declining(-0.107, 0.224, 19), 3)
    (0.998, 0.809)
    """
    return float(ndtr(-mu / math.sqrt(variance / (n_years - running_sum_years))))


def p_below_baseline(latest: float, baseline: Floats) -> float:
    """P(latest < a count from a lognormal fitted to the baseline's positive counts)."""
    if latest == 0:
        return 1.0
    logs = np.log(baseline[baseline > 0])
    return float(ndtr((logs.mean() - math.log(latest)) / max(float(logs.std(ddof=1)), 1e-12)))
