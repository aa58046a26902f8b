"""The shapes of the stock-recruit curve, and what a fit of one gives.

References
----------
Ricker (1954); Beverton and Holt (1957); Barrowman and Myers (2000), for the hockey stick.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from viability.methods.series import Floats, Ints

Shape = Literal["ricker", "beverton_holt", "hockey_stick", "constant"]


@dataclass(frozen=True)
class Broods:
    """In order of year, each with parents and recruits above zero."""

    years: Ints
    parents: Floats
    recruits: Floats

    def __len__(self) -> int:
        return len(self.years)

    @cached_property
    def log_ratios(self) -> Floats:
        return np.log(self.recruits / self.parents)

    @cached_property
    def typical(self) -> float:
        return float(np.exp(np.log(self.parents).mean()))


def crowding(shape: Shape, density: Floats) -> Floats:
    """What ln(recruits / parents) loses at a density of beta x parents."""
    if shape == "ricker":
        return density
    if shape == "beverton_holt":
        return np.log1p(density)
    return np.log(np.maximum(density, 1) if shape == "hockey_stick" else density)


@dataclass(frozen=True)
class Curves:
    """ln(recruits / parents) = log_alpha - crowding(beta x parents) + e, with e(t) = phi e(t - 1) + N(0, sigma^2)."""

    shape: Shape
    log_alpha: Floats
    beta: Floats
    sigma: Floats
    phi: Floats

    def log_ratio(self, parents: Floats | float) -> Floats:
        return self.log_alpha - crowding(self.shape, self.beta * parents)

    @property
    def peak_recruits(self) -> Floats:
        return np.asarray(
            np.exp(self.log_alpha - (self.shape == "ricker")) / np.where(self.beta > 0, self.beta, np.nan)
        )

    def take(self, chosen: Ints) -> "Curves":
        return Curves(self.shape, self.log_alpha[chosen], self.beta[chosen], self.sigma[chosen], self.phi[chosen])


@dataclass(frozen=True)
class Fit:
    model: str
    best: Curves
    """One curve. Where productivity changes, that of the latest brood."""
    draws: Curves
    log_likelihood: float
    n_parameters: int
    is_at_bound: bool = False
    """The data put no limit on beta, at one end or the other."""
    sigma_walk: float = np.nan
    walk_draws: Floats | None = None

    def aicc(self, n_broods: int) -> float:
        k = self.n_parameters
        return -2 * self.log_likelihood + 2 * k * n_broods / (n_broods - k - 1)


def akaike_weights(fits: list[Fit], n_broods: int) -> Floats:
    aicc = np.array([fit.aicc(n_broods) for fit in fits])
    weights: Floats = np.exp((aicc.min() - aicc) / 2)
    return np.asarray(weights / weights.sum())
