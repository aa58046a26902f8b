"""How much each stage of life matters to growth, in a fish that spawns once.

References
----------
Caswell (2001), chapter 9.
"""

import numpy as np

from viability.methods.series import Floats


def growth_and_elasticities(returns: Floats) -> tuple[float, Floats]:
    """``returns`` are the spawners that one spawner leaves at each age from 1.

    Gives lambda, and for each age the proportional rise in lambda for one in the survival to that age.

    >>> growth, elasticities = growth_and_elasticities(np.array([0, 0, 0, 16.0]))
    >>> round(growth, 6), elasticities.tolist()
    (2.0, [0.25, 0.25, 0.25, 0.25])
    """
    ages, mu = np.arange(1, len(returns) + 1), 0.0
    for _ in range(50):  # Newton's method on the log of the Euler-Lotka equation, which is convex
        parts = returns * np.exp(-mu * ages)
        mu += np.log(parts.sum()) * parts.sum() / (ages * parts).sum()
    return float(np.exp(mu)), np.cumsum(parts[::-1])[::-1] / (ages * parts).sum()
