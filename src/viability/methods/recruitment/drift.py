"""The Ricker curve whose productivity is a random walk.

References
----------
Peterman, Pyper and Grout (2000). As in the R package samEst, the first productivity has variance 1 about a fitted mean.
"""

import numpy as np

from viability.methods.recruitment.curves import Broods, Curves, Fit
from viability.methods.recruitment.grids import Lattice, Regressions, best_point
from viability.methods.series import Floats, Ints

MODEL = "ricker_drift"
_SIGMAS, _WALKS = np.linspace(0.02, 1.5, 24), np.linspace(0, 1.2, 24)  # in standard deviations of ln(R/S)


def _shared_years(years: Ints) -> Floats:
    """The covariance of a walk that starts where ``years`` is 0."""
    return np.minimum.outer(years, years).astype(np.float64)


class _Walk:
    """In the eigenvectors of the walk's covariance, the errors are independent whatever their two variances."""

    def __init__(self, years: Ints, columns: Floats) -> None:
        self._values, vectors = np.linalg.eigh(_shared_years(years))
        turned = columns @ vectors
        self._products = (turned[:, None] * turned[None]).reshape(9, -1).T

    def regressions(self, sigmas: Floats, walks: Floats) -> tuple[Regressions, Floats]:
        """Also the precision of a constant."""
        variances = sigmas[:, None, None] ** 2 + walks[:, None] ** 2 * np.maximum(self._values, 0)
        variances = variances.reshape(-1, len(self._values))
        products = (1 / variances @ self._products).reshape(-1, 3, 3)
        return Regressions.of(products, np.log(variances).sum(axis=1)), products[:, 0, 0]


def fit(broods: Broods, points: Lattice) -> Fit:
    n, scale, spread = len(broods), broods.typical, max(float(broods.log_ratios.std()), 1e-3)
    columns = np.array([np.ones(n), -broods.parents / scale, broods.log_ratios])
    forward, backward = _Walk(broods.years - broods.years[0], columns), _Walk(broods.years[-1] - broods.years, columns)

    def log_likelihood(sigmas: Floats, walks: Floats) -> Floats:
        fitted, precision = forward.regressions(sigmas, walks)
        return np.asarray(-(n * np.log(2 * np.pi) + fitted.log_determinant + np.log1p(precision) + fitted.squares) / 2)

    sigmas, walks = _SIGMAS * spread, _WALKS * spread
    sigma, walk = best_point(log_likelihood, [sigmas, walks])
    # Walking back from the latest brood makes the intercept that brood's productivity.
    best, every = backward.regressions(sigma, walk)[0].coefficients, backward.regressions(sigmas, walks)[0]
    cells = points.cells(every.log_volume - (every.log_determinant + every.squares) / 2)
    intercepts, slopes = points.intercepts_and_slopes(every, cells, 1.0)
    return Fit(
        MODEL,
        Curves("ricker", best[:, 0], best[:, 1] / scale, sigma, np.zeros(1)),
        Curves("ricker", intercepts, slopes / scale, sigmas[cells // len(walks)], np.zeros(len(cells))),
        float(log_likelihood(sigma, walk)[0]),
        n_parameters=4,
        is_at_bound=bool(best[0, 1] <= 0),
        sigma_walk=float(walk[0]),
        walk_draws=walks[cells % len(walks)],
    )


def productivity(broods: Broods, fitted: Fit) -> tuple[Floats, Floats]:
    """Each brood's smoothed log_alpha and its standard error, at the fitted variances."""
    walk = fitted.sigma_walk**2 * _shared_years(broods.years - broods.years[0])
    precision = np.linalg.inv(walk + fitted.best.sigma[0] ** 2 * np.eye(len(broods)))
    design = np.column_stack([np.ones(len(broods)), -broods.parents / broods.typical])
    covariance, gain = np.linalg.inv(design.T @ precision @ design), walk @ precision
    coefficients = covariance @ design.T @ precision @ broods.log_ratios
    left = np.array([1.0, 0.0]) - gain @ design
    variance = np.diag(walk - gain @ walk + left @ covariance @ left.T)
    return left @ coefficients + gain @ broods.log_ratios, np.sqrt(np.maximum(variance, 0))
