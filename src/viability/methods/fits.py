"""What an estimator is given besides counts, and what it gives back."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.special import stdtr, stdtrit

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability.methods.flag_sets import FlagSets, same_flags
from viability.methods.prior import Prior
from viability.methods.series import Floats, Ints, Series

# Below these, a growth rate or a variance is rounding error in the logs.
NO_GROWTH = 1e-13
NO_VARIANCE = 1e-22


@dataclass(frozen=True)
class Options:
    confidence: float = 0.95
    minimum_counts: int = 10
    running_sum_years: int = 4
    largest_lag: int = 4
    trim: float = 0.1
    replace_zeros: float | None = None
    pooled_prior: Prior | None = None


@dataclass
class Fits:
    """One entry per series. NaN stands for a value that the method does not give."""

    reason: Ints
    flags: FlagSets
    mu: Floats
    mu_se: Floats
    mu_df: Floats
    mu_low: Floats
    mu_high: Floats
    p_declining: Floats
    sigma2_process: Floats
    sigma2_nonprocess: Floats
    log_likelihood: Floats
    recent_recruits_per_spawner: Floats

    @classmethod
    def blank(cls, size: int) -> Self:
        return cls(np.zeros(size, np.int64), same_flags(size), *(np.full(size, np.nan) for _ in fields(cls)[2:]))

    def take(self, chosen: Ints) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def put(self, chosen: Ints, other: Self) -> None:
        for field in fields(self):
            getattr(self, field.name)[chosen] = getattr(other, field.name)

    def flag(self, flag: Flag, where: np.ndarray | bool = True) -> None:
        self.flags[where & (self.reason == Reason.OK)] |= int(flag)

    def with_t_interval(self, series: Series, confidence: float) -> Self:
        """Complete fits that have mu, its standard error and its degrees of freedom."""
        mu = self.mu + series.mu_shift
        self.mu = np.where(np.abs(mu) < NO_GROWTH, 0.0, mu)
        distinct_df, which = np.unique(self.mu_df, return_inverse=True)
        half_width = stdtrit(distinct_df, (1 + confidence) / 2)[which] * self.mu_se
        self.mu_low, self.mu_high = self.mu - half_width, self.mu + half_width
        with np.errstate(divide="ignore", invalid="ignore"):
            self.p_declining = stdtr(self.mu_df, np.where(self.mu == 0, 0.0, -self.mu / self.mu_se))
        self.flag(Flag.PROCESS_VARIANCE_ZERO, self.sigma2_process == 0)
        return self
