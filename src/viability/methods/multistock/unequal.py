"""The alternative with a process and a non-process variance for each stock, by a local search."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from viability.methods.multistock.likelihood import Counts, Weighted
from viability.methods.multistock.search import Model, Peak, peak_at
from viability.methods.series import Floats

MOST_STOCKS = 40
_LOG_RANGE = 7.0  # a variance that sinks to zero would make the likelihood unbounded


@dataclass(frozen=True)
class UnequalPeak:
    log_likelihood: float
    sigma2_process: float
    sigma2_nonprocess: float
    """Means over the stocks."""
    correlation: float
    is_converged: bool


def best_unequal(counts: Counts, starts: list[Peak]) -> UnequalPeak:
    """Climbs from each of the standard model's peaks, so it never ends below them."""
    n = counts.n_stocks

    def peak(values: Floats) -> Peak:
        process, noise, correlation = np.exp(values[:n]), np.exp(values[n:-1]), values[-1]
        if counts.errors is None:
            turned, own = counts, np.repeat(process * (1 - correlation), counts.sizes) * counts.spread
            own += np.repeat(noise, counts.sizes)
        else:
            turned, own = counts.filtered(process * (1 - correlation), noise)
        return peak_at(Weighted(turned, own, np.sqrt(process)), 0.0, Model(), False, np.array([correlation]))

    def loss(values: Any) -> float:
        return -peak(values).log_likelihood

    results = []
    for start in starts:
        variances = np.array([start.sigma2_process, start.sigma2_nonprocess - counts.mean_error])
        unit = variances.sum() if counts.errors is None else 1.0
        logs = np.repeat(np.log(np.maximum(variances / unit, 1e-5)), n)
        bounds: list[tuple[float, float]] = [
            *((value - _LOG_RANGE, max(value + _LOG_RANGE, 0)) for value in logs),
            (-0.999 / (n - 1), 1.0),
        ]
        first: Any = np.append(logs, np.clip(np.nan_to_num(start.correlation), *bounds[-1]))
        options: Any = {"maxiter": 300, "maxfun": 10**6, "ftol": 1e-8}
        results.append(minimize(loss, first, method="L-BFGS-B", bounds=bounds, options=options))
    best = min(results, key=lambda result: result.fun)
    variances = peak(best.x).scale * np.exp(best.x[:-1]).reshape(2, n).mean(axis=1)
    return UnequalPeak(
        -float(best.fun), variances[0], variances[1] + counts.mean_error, float(best.x[-1]), bool(best.success)
    )
