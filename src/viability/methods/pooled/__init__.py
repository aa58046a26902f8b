"""The state-space model with a prior learned from all of a region's stocks.

Twenty counts say little about a stock's variances; a region's stocks together say a lot. Log counts are
a random walk with drift plus stationary non-process error, which may carry over from year to year and
repeat each generation. The likelihood is exact on a grid of those, with the start and drift integrated out.
"""

from viability.methods.pooled.forecast import forecast_paths
from viability.methods.pooled.posterior import draw, fit
from viability.methods.pooled.prior import DEFAULT_PRIOR, learn_prior
from viability.methods.prior import Prior

__all__ = ["DEFAULT_PRIOR", "Prior", "draw", "fit", "forecast_paths", "learn_prior"]
