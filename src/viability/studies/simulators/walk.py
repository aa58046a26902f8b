"""The random walk with drift, and the lognormal error with which any population is counted."""

import math

import numpy as np

from viability.methods.series import Floats


def miscounted(fish: Floats, variance: float, random: np.random.Generator) -> Floats:
    return fish * np.exp(math.sqrt(variance) * random.standard_normal(fish.shape))


def walk(
    n_stocks: int, n_years: int, start: float, mu: float, process_variance: float, random: np.random.Generator
) -> Floats:
    """True numbers, of shape (stocks, years)."""
    steps = random.normal(mu, math.sqrt(process_variance), (n_stocks, n_years))
    steps[:, 0] = 0
    return start * np.exp(np.cumsum(steps, axis=1))
