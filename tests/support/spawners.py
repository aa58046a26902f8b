"""Simulated stocks whose stock-recruit curve is known."""

import numpy as np

from viability.methods.recruitment.curves import Broods


def fished_ricker(seed, n=40, log_alpha=1.5, beta=1e-3, sigma=0.5, phi=0.0, harvest=(0.2, 0.7)):
    """Spawners and harvest rates by year, and each year's recruits. Fish return at 3, 4 and 5, as 0.2, 0.6 and 0.2."""
    random, settling = np.random.default_rng(seed), 30
    runs, rates = np.zeros(settling + n + 6), random.uniform(*harvest, settling + n)
    runs[:5], error = 1000, 0
    spawners, recruits = np.zeros((2, settling + n))
    for year, rate in enumerate(rates):
        spawners[year], error = runs[year] * (1 - rate), phi * error + random.normal(0, sigma)
        recruits[year] = spawners[year] * np.exp(log_alpha - beta * spawners[year] + error)
        runs[year + 3 : year + 6] += recruits[year] * np.array([0.2, 0.6, 0.2])
    return spawners[settling:], rates[settling:], recruits[settling:]


def broods_of(spawners, recruits):
    return Broods(np.arange(len(spawners)), np.asarray(spawners, float), np.asarray(recruits, float))
