"""Sockeye that all return at age four, under Ricker density dependence.

References
----------
d'Eon-Eggertson et al., "Reliable identification of declining populations in an uncertain world", supporting
information, part A. Productivity enters as a, not exp(a), under which no population declines.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from viability.methods.series import Floats

GENERATION_YEARS = 4


class Ricker(NamedTuple):
    productivity: float = 1.0
    productivity_sd: float = 0.3
    capacity: float = 100_000


PAPERS_RICKER = Ricker()


def sockeye_logs(
    n_stocks: int,
    n_years: int,
    process_variance: float,
    counting_variance: float,
    autocorrelation: float,
    seed: int,
    ricker: Ricker = PAPERS_RICKER,
) -> tuple[Floats, Floats]:
    """True and counted log spawners, a row for each stock. One seed gives the same stocks at every level of noise."""
    mean, spread, crowding = ricker.productivity, ricker.productivity_sd, 1 / ricker.capacity
    random = np.random.default_rng(seed)
    productivity = mean + spread * ndtri(random.uniform(ndtr(-mean / spread), 1, n_stocks))
    logs = np.log(random.uniform(20_000, 80_000, (n_stocks, n_years)))
    shocks, errors = random.standard_normal((2, n_stocks, n_years))
    luck = np.zeros(n_stocks)
    for year in range(GENERATION_YEARS, n_years):
        luck = autocorrelation * luck + np.sqrt(process_variance) * shocks[:, year]
        parents = logs[:, year - GENERATION_YEARS]
        logs[:, year] = np.log(productivity) + parents - crowding * np.exp(parents) + luck
    return logs, logs + np.sqrt(counting_variance) * errors
