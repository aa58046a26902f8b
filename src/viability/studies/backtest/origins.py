"""Make and score every method's forecasts, one origin year at a time."""

from dataclasses import dataclass

import numpy as np

from viability._settings import Settings
from viability.assess.evidence.trends.estimates import method_options
from viability.assess.evidence.trends.pooling import prior_known_in
from viability.assess.series.panel import Panel
from viability.methods.pooled import forecast_paths
from viability.studies.backtest.forecasters import (
    BASELINES,
    PUBLISHED,
    Shocks,
    base_rate_paths,
    published_paths,
    random_walk_paths,
)
from viability.studies.backtest.scoring import Scored, score
from viability.studies.backtest.windows import Paths, Windows

_VALUES_IN_A_BATCH = 500_000


def compared_methods(settings: Settings) -> list[str]:
    return [*(name for name in settings.backtest.methods if name not in BASELINES), *BASELINES]


@dataclass(frozen=True)
class Forecaster:
    panel: Panel
    settings: Settings
    stretches: Windows
    """Every window, fittable or not, for the base rate."""

    def scored(self, origins: list[Windows]) -> list[dict[str, Scored]]:
        """By method, batch after batch. The windows of each entry share their origin year."""
        return [batch for windows in origins for batch in self._at_origin(windows)]

    def _at_origin(self, windows: Windows) -> list[dict[str, Scored]]:
        plan, whole, options = self.settings.backtest, self.panel.series, method_options(self.settings)
        year, methods = int(windows.origin_year[0]), compared_methods(self.settings)
        base_rate = base_rate_paths(self.stretches, whole, year, plan.horizon)
        if "pooled" in methods:
            prior = prior_known_in(self.panel, self.settings, year)

        batches, size = [], max(_VALUES_IN_A_BATCH // (plan.horizon * plan.paths), 1)
        for first in range(0, len(windows), size):
            batch = windows.take(np.arange(first, min(first + size, len(windows))))
            series, seeds = batch.fitted_counts(whole), batch.seeds(self.settings.seed)
            shocks, outcome = Shocks.drawn(seeds, plan.horizon, plan.paths), batch.outcomes(whole, plan.horizon)
            scores = {}
            for method in methods:
                if method in PUBLISHED:
                    paths = published_paths(method, series, options, shocks)
                elif method == "pooled":
                    used = series.with_zeros_as(options.replace_zeros)
                    paths = Paths.after(series, forecast_paths(used, prior, plan.horizon, plan.paths, seeds))
                elif method == "base_rate" and base_rate:
                    paths = base_rate
                else:
                    paths = random_walk_paths(series, options, shocks)
                scores[method] = score(paths, outcome, plan)
            batches.append(scores)
        return batches
