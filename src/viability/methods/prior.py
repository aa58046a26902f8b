"""The weights that the pooled method learns from a region. pooled/grid.py has the values that they weigh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from viability.methods.series import Floats


@dataclass(frozen=True)
class Prior:
    """Four independent parts, each summing to 1."""

    drift: Floats
    variances: Floats
    """By total variance and process share."""
    patterns: Floats
    zeros: Floats
    n_stocks: int = 0
    """How many stocks it was learned from: 0 for the default."""

    @cached_property
    def cells(self) -> Floats:
        weights = self.drift[:, None, None, None] * self.variances[:, :, None] * self.patterns
        return np.asarray(weights.reshape(len(self.drift), len(self.variances), -1))

    @property
    def weights(self) -> Floats:
        """All four parts end to end."""
        return np.concatenate([self.drift, self.variances.ravel(), self.patterns, self.zeros])
