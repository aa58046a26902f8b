"""Every forecast beside its outcome, and their layout as rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from viability._settings.backtest import BacktestSettings
from viability.methods.series import Floats, Ints
from viability.studies.backtest.scoring import Scored, at_horizons, decline_shares
from viability.studies.backtest.windows import Paths, Windows


@dataclass(frozen=True)
class Record:
    settings: BacktestSettings
    windows: Windows
    esu: NDArray[np.str_]
    trend_class: NDArray[np.str_]
    outcomes: Paths
    forecasts: dict[str, Scored]

    @cached_property
    def occurred(self) -> Floats:
        """1 or 0, by window, horizon and threshold."""
        return decline_shares(self.outcomes, self.settings)

    @cached_property
    def observed(self) -> Floats:
        return at_horizons(self.outcomes, self.settings)[..., 0]

    def tables(self, rows: Ints) -> dict[str, pl.DataFrame]:
        def of_methods(name: str) -> NDArray[Any]:
            return np.stack([getattr(scored, name)[rows] for scored in self.forecasts.values()], axis=1)

        horizons = np.array(self.settings.horizons)
        keys = {
            "unit_id": self.windows.unit_id[rows, None, None],
            "origin_year": self.windows.origin_year[rows, None, None].astype(np.int32),
            "method": np.array(list(self.forecasts))[:, None],
            "horizon_years": horizons.astype(np.int32),
        }
        return {
            "backtest_forecasts": _flattened(
                **{name: values[..., None] for name, values in keys.items()},
                threshold=np.array(self.settings.thresholds),
                probability=of_methods("probability"),
                occurred=self.occurred[rows, None] == 1,
            ),
            "backtest_outcomes": _flattened(
                **keys,
                trend_class=self.trend_class[rows, None, None],
                log_ratio_median=of_methods("median"),
                log_ratio_low=of_methods("low"),
                log_ratio_high=of_methods("high"),
                log_ratio_observed=self.observed[rows, None],
                is_zero_count=np.isinf(self.outcomes.logs[rows][:, None, horizons - 1, 0]),
                is_covered=of_methods("is_covered"),
                crps=of_methods("crps"),
            ),
        }


def _flattened(**columns: NDArray[Any]) -> pl.DataFrame:
    shape = np.broadcast_shapes(*(values.shape for values in columns.values()))
    return pl.DataFrame(
        pl.Series(name, values.ravel()).gather(
            np.broadcast_to(np.arange(values.size).reshape(values.shape), shape).ravel()
        )
        for name, values in columns.items()
    )
