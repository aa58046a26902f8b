"""The spawners and harvest rate that a curve implies for the greatest sustained yield.

References
----------
Scheuerell (2016), for the Ricker curve's explicit solution.
"""

import numpy as np

from viability.methods.recruitment.curves import Curves, crowding
from viability.methods.series import Floats

NAMES = ("s_msy", "s_gen", "u_msy", "s_eq")
NEED_CATCH = NAMES[:3]
YIELD_SHARES = (0.7, 0.8, 0.9)


def _lambert(x: Floats) -> Floats:
    """The principal branch for x from -1/e to e, by Halley's method: several times faster than the complex one."""
    w = np.log1p(x)
    for _ in range(4):
        miss = w - x * np.exp(-w)
        w = w - miss / (w + 1 - (w + 2) * miss / (2 * w + 2))
    return w


def productivity(curves: Curves, is_bias_corrected: bool) -> Floats:
    """log_alpha for median or for mean recruits. NaN for a curve that has no benchmarks."""
    log_alpha = curves.log_alpha + is_bias_corrected * curves.sigma**2 / (2 * (1 - curves.phi**2))
    return np.where((curves.log_alpha > 0) & (curves.beta > 0), np.minimum(log_alpha, 300), np.nan)


def benchmarks(curves: Curves, is_bias_corrected: bool) -> Floats:
    """A row for each of NAMES. Constant recruitment has none.

    >>> benchmarks(Curves("ricker", *np.array([[1.3], [0.0005], [0], [0]])), False)[:, 0].round(4).tolist()
    [1069.5442, 346.6488, 0.5348, 2600.0]
    """
    a = productivity(curves, is_bias_corrected)
    alpha = np.exp(a)
    if curves.shape == "ricker":
        u_msy = 1 - _lambert(np.e / alpha)
        msy, gen, equilibrium = u_msy, -_lambert(-u_msy / alpha), a
    elif curves.shape == "beverton_holt":
        msy = np.sqrt(alpha) - 1
        u_msy, gen, equilibrium = 1 - 1 / np.sqrt(alpha), msy / (alpha - msy), alpha - 1
    else:
        u_msy, msy, gen, equilibrium = 1 - 1 / alpha, alpha / alpha, 1 / alpha, alpha
    return np.array([msy / curves.beta, gen / curves.beta, u_msy, equilibrium / curves.beta])


def yield_profile(draws: Curves, is_bias_corrected: bool, escapements: Floats) -> Floats:
    """At each escapement, the chance of a yield above each of YIELD_SHARES of the greatest; then the median yield."""
    draws = draws.take(np.flatnonzero(draws.log_alpha > 0))
    a = productivity(draws, is_bias_corrected)

    def sustained(spawners: Floats) -> Floats:
        return spawners * np.expm1(a - crowding(draws.shape, draws.beta * spawners))

    yields, greatest = sustained(escapements[:, None]), sustained(benchmarks(draws, is_bias_corrected)[0])
    chances = [(yields > share * greatest).mean(axis=1) for share in YIELD_SHARES]
    return np.array([*chances, np.maximum(np.median(yields, axis=1), 0)])
