"""The alternative whose correlations differ between pairs, by a local search.

Each stock has a loading from -1 to 1 on one shared series of steps, and a pair's correlation is the product of theirs.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from viability.methods.multistock.likelihood import Counts, Weighted
from viability.methods.multistock.search import Model, Peak, peak_at
from viability.methods.series import Floats

FEWEST_STOCKS = 3
_LOG_RANGE = (-14.0, 3.0)  # of each variance, relative to the standard model's total


@dataclass(frozen=True)
class FactorPeak:
    log_likelihood: float
    sigma2_process: float
    sigma2_nonprocess: float
    loadings: Floats
    is_converged: bool

    @property
    def correlations(self) -> Floats:
        return np.outer(self.loadings, self.loadings) + np.diag(1 - self.loadings**2)


def best_factor(counts: Counts, standard: list[Peak], restricted: bool) -> FactorPeak:
    """Climbs from the standard model's peaks."""
    total = max(each.sigma2_process + each.sigma2_nonprocess for each in standard)

    def peak(values: Floats) -> Peak:
        (process, noise), loadings = total * np.exp(values[:2]), values[2:]
        own = process * (1 - loadings**2)
        if counts.errors is None:
            turned, variances = counts, np.repeat(own, counts.sizes) * counts.spread + noise
        else:
            turned, variances = counts.filtered(own, noise)
        return peak_at(Weighted(turned, variances, loadings), 0.0, Model(), restricted, np.array([process]))

    def loss(values: Any) -> float:
        return -peak(values).log_likelihood

    results = []
    for start in standard:
        variances = np.array([start.sigma2_process, start.sigma2_nonprocess - counts.mean_error])
        # Loadings of zero are a saddle, which no climb would leave.
        loading = np.sqrt(max(np.nan_to_num(start.correlation), 0.05))
        first: Any = np.append(np.log(np.maximum(variances / total, 1e-3)), np.full(counts.n_stocks, loading))
        bounds: Any = [_LOG_RANGE] * 2 + [(-1.0, 1.0)] * counts.n_stocks
        options: Any = {"maxiter": 300, "maxfun": 10**6, "ftol": 1e-8}
        results.append(minimize(loss, first, method="L-BFGS-B", bounds=bounds, options=options))
    best = min(results, key=lambda result: result.fun)
    process, noise = peak(best.x).scale * total * np.exp(best.x[:2])
    return FactorPeak(-float(best.fun), process, noise + counts.mean_error, best.x[2:], bool(best.success))
