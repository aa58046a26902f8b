"""A life history's true growth, variance and risk, and whether a diffusion describes it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.estimator_study import LifeTable
from viability.methods.risk import falls_within
from viability.methods.series import Floats
from viability.studies.simulators.salmon import simulate_salmon

DECLINE = math.log(10)
RISK_YEARS = 25
# The truth has its own sample, so that a quick study is measured against the same values as a full one.
_PATHS = 4000
_YEARS = 100
_SETTLED_YEAR = 5
_LEAST_R2 = 0.98
_LARGEST_RISK_GAP = 0.1
_LEAST_VARIANCE = 1e-6


@dataclass(frozen=True)
class Truth:
    """Of ln(N(t) / N(0)) for t from 1, where N is present and future spawners."""

    table: LifeTable
    means: Floats
    variances: Floats
    declined: Floats

    @classmethod
    def of(cls, table: LifeTable, random: np.random.Generator) -> Self:
        logs = np.log(simulate_salmon(table, _PATHS, _YEARS + 1, random).total)
        changes = logs[:, 1:] - logs[:, :1]
        declined = np.minimum.accumulate(changes, axis=1) <= -DECLINE
        truth = cls(table, changes.mean(axis=0), changes.var(axis=0, ddof=1), declined.mean(axis=0))
        if truth.sigma2 < _LEAST_VARIANCE:
            raise ViabilityError(f"{table.name}: has no process variance to estimate. Raise one of its variances.")
        return truth

    @property
    def mu(self) -> float:
        return float(self.means[-1]) / _YEARS

    @property
    def sigma2(self) -> float:
        return float(self.variances[-1]) / _YEARS

    @property
    def risk(self) -> float:
        return float(self.declined[RISK_YEARS - 1])

    @cached_property
    def predicted(self) -> Floats:
        return np.array([falls_within(self.mu, self.sigma2, DECLINE, float(t)) for t in range(1, _YEARS + 1)])

    def tables(self) -> dict[str, pl.DataFrame]:
        mean_r2, variance_r2 = _straightness(self.means), _straightness(self.variances)
        gap = float(np.abs(self.predicted - self.declined).max())
        # Without drift the mean is flat and its R2 is noise, so its bends are measured against the paths' spread.
        bend = float((np.abs(self.means - self.mu * np.arange(1, _YEARS + 1)) / np.sqrt(self.variances)).max())
        is_straight = (mean_r2 >= _LEAST_R2 or bend < 0.1) and variance_r2 >= _LEAST_R2
        summary = {
            "life_history": self.table.name,
            "generation_years": self.table.generation_years,
            "true_mu": self.mu,
            "true_sigma2": self.sigma2,
            "mean_r2": mean_r2,
            "variance_r2": variance_r2,
            "true_risk": self.risk,
            "predicted_risk": float(self.predicted[RISK_YEARS - 1]),
            "largest_risk_gap": gap,
            "diffusion_holds": is_straight and gap <= _LARGEST_RISK_GAP,
        }
        yearly = {
            "life_history": self.table.name,
            "horizon_years": np.arange(1, _YEARS + 1, dtype=np.int32),
            "log_change_mean": self.means,
            "log_change_variance": self.variances,
            "true_risk": self.declined,
            "predicted_risk": self.predicted,
        }
        return {"estimator_life_histories": pl.DataFrame([summary]), "estimator_diffusion": pl.DataFrame(yearly)}


def _straightness(yearly: Floats) -> float:
    """R2 of a straight line, after the first years, when age structure adds to the variance."""
    values = yearly[_SETTLED_YEAR - 1 :]
    x, y = np.arange(len(values)) - (len(values) - 1) / 2, values - values.mean()
    return float((x * y).sum() ** 2 / ((x * x).sum() * (y * y).sum()))
