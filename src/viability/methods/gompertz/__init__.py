"""The future counts and the risk of quasi-extinction of a stock that returns to a level which itself wanders.

A log count is a random walk whose drift may change, plus a departure that fades, plus independent noise. The likelihood
is exact on a grid of their variances, the grid's weights are learned from many stocks, and risks average over it.
"""

from viability.methods.gompertz.grid import LABELS
from viability.methods.gompertz.prior import DEFAULT_PRIOR, FEWEST_COUNTS, Prior, learn_prior
from viability.methods.gompertz.simulation import future_counts, least_factor, risks

HISTORY_YEARS = 50

__all__ = [
    "DEFAULT_PRIOR",
    "FEWEST_COUNTS",
    "HISTORY_YEARS",
    "LABELS",
    "Prior",
    "future_counts",
    "learn_prior",
    "least_factor",
    "risks",
]
