"""Each method's mean scores at the full horizon, and its skill against the others."""

from typing import Any

import numpy as np
import polars as pl

from viability.studies.backtest.bootstrap import Bootstrap
from viability.studies.backtest.forecasters import BASELINES, PUBLISHED
from viability.studies.backtest.records import Record


def score_table(record: Record, bootstrap: Bootstrap) -> pl.DataFrame:
    methods, forecasts, every = list(record.forecasts), record.forecasts.values(), np.arange(len(record.windows))
    of_windows = {
        "brier": [((one.probability[:, -1] - record.occurred[:, -1]) ** 2).mean(axis=1) for one in forecasts],
        "crps": [one.crps[:, -1] for one in forecasts],
        "coverage_90": [one.is_covered[:, -1].astype(np.float64) for one in forecasts],
    }
    sizes = {"n_windows": len(every), "n_stocks": bootstrap.n_stocks(every), "n_periods": bootstrap.n_periods(every)}
    rows: dict[str, dict[str, Any]] = {method: {"method": method, **sizes} for method in methods}
    for name, columns in of_windows.items():
        mean = {method: float(values.mean()) for method, values in zip(methods, columns, strict=True)}
        resampled = dict(zip(methods, bootstrap.means(every, np.column_stack(columns)).T, strict=True))
        best = min((method for method in methods if method in PUBLISHED), key=mean.__getitem__, default=None)
        for method, row in rows.items():
            if name == "coverage_90":
                row |= _triple(
                    name, mean[method], *bootstrap.share_interval(resampled[method], mean[method], len(every))
                )
                continue
            row |= _triple(name, mean[method], *bootstrap.interval(resampled[method]))
            row[f"{name}_best_published"] = best
            for label, other in {"published": best, **{baseline: baseline for baseline in BASELINES}}.items():
                skill: tuple[float | None, ...] = (None, None, None)
                if other is not None and mean[other] > 0:  # nothing has skill against a perfect score
                    defined = resampled[other] > 0
                    ratios = resampled[method][defined] / resampled[other][defined]
                    skill = (1 - mean[method] / mean[other], *bootstrap.interval(1 - ratios))
                row |= _triple(f"{name}_skill_{label}", *skill)
    texts = dict.fromkeys(("method", "brier_best_published", "crps_best_published"), pl.String)
    kinds = dict.fromkeys(rows[methods[0]], pl.Float64) | texts | dict.fromkeys(sizes, pl.Int32)
    return pl.DataFrame(list(rows.values()), schema=kinds)


def _triple(name: str, *values: float | None) -> dict[str, float | None]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
