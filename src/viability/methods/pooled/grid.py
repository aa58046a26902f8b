"""The values that each parameter can take. Changing them makes frozen priors unreadable.

A cell is a drift component, a total variance and a shape; a shape is a share and an error pattern.
"""

from functools import cache

import numpy as np

from viability.methods.series import Floats

# Drift is a mixture of normals. The last is for collapses, so that one can stand out among stable stocks.
DRIFT_MEANS = np.array([0.0, 0.0, 0.0, -0.2])
DRIFT_SDS = np.array([0.008, 0.04, 0.16, 0.1])
TOTAL_VARIANCES = 10 * 0.6 ** np.arange(21.0)[::-1]
PROCESS_SHARES = np.array([0.004, 0.015, 0.05, 0.15, 0.4, 0.9])

# Each pattern of non-process error is an autoregression: carry-over from last year, and from some years before.
PATTERNS: dict[str, tuple[float, int, float]] = {
    **{f"carry {carry:g}": (carry, 2, 0.0) for carry in (0.0, 0.3, 0.55, 0.75, 0.9)},
    **{
        f"carry {carry:g}, repeat {repeat:g} after {lag} years": (carry, lag, repeat)
        for lag in (2, 3, 4, 5)
        for carry, repeat in ((0.0, 0.75), (0.15, 0.35), (0.5, 0.35))
    },
    **{
        f"carry {carry:g}, reverse {-repeat:g} after {lag} years": (carry, lag, repeat)
        for carry, lag, repeat in ((0.2, 2, -0.5), (0.6, 5, -0.6), (0.5, 8, -0.4))
    },
}

# The yearly chance of counting no fish at all, at a stock's usual level. Logs of counts cannot show it.
ZERO_CHANCES = np.array([0.0003, 0.01, 0.04, 0.12, 0.35])

LABELS = {
    "drift": [f"mean {mean:g}, standard deviation {sd:g}" for mean, sd in zip(DRIFT_MEANS, DRIFT_SDS, strict=True)],
    "variances": [
        f"total {total:.3g}, process share {share:g}" for total in TOTAL_VARIANCES for share in PROCESS_SHARES
    ],
    "patterns": list(PATTERNS),
    "zeros": [f"yearly chance {chance:g}" for chance in ZERO_CHANCES],
}

N_SHAPES = len(PROCESS_SHARES) * len(PATTERNS)
SHAPE_SHARES = np.repeat(PROCESS_SHARES, len(PATTERNS))
CELLS = (len(DRIFT_SDS), len(TOTAL_VARIANCES), N_SHAPES)
_MEMORY_YEARS = 400


def _autocorrelation(carry: float, lag: int, repeat: float) -> Floats:
    years = np.arange(_MEMORY_YEARS)
    response = np.convolve(carry**years, np.where(years % lag == 0, repeat ** (years // lag), 0))[:_MEMORY_YEARS]
    covariance = np.array([(response[k:] * response[: _MEMORY_YEARS - k]).sum() for k in range(_MEMORY_YEARS)])
    return np.asarray(covariance / covariance[0])


@cache
def semivariances() -> Floats:
    """Half the variance of the change over 0, 1, ... years, less the walk's part; a column for each shape."""
    correlations = np.column_stack([_autocorrelation(*pattern) for pattern in PATTERNS.values()])
    return np.ascontiguousarray((1 - SHAPE_SHARES) * (1 - np.tile(correlations, len(PROCESS_SHARES))))
