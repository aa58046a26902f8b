"""Every curve, with independent and with autocorrelated errors: its maximum likelihood, and its posterior.

References
----------
The posterior of the Ricker curve with autocorrelated errors has the priors that the Alaska Department of Fish and
Game uses for escapement goals: flat in log_alpha, beta > 0, sigma and phi within 0.98 of zero.
"""

from collections.abc import Sequence

import numpy as np

from viability.methods.recruitment import drift
from viability.methods.recruitment.curves import Broods, Curves, Fit, Shape, crowding
from viability.methods.recruitment.grids import Autocorrelation, Lattice, Regressions, best_point, lattice
from viability.methods.series import Floats

_PHIS = {"": np.zeros(1), "_ar1": np.linspace(-0.98, 0.98, 50)}
_DENSITIES = 96
_BEVERTON_HOLT_REACH = np.log(1e4)
FEWEST_IN_ERA = 5


def fit_all(broods: Broods, n_draws: int, era_starts: Sequence[int] = (), for_yield: bool = True) -> list[Fit]:
    """From the best AICc to the worst. The parents must not all be equal."""
    points, eras = lattice(n_draws), _earlier_eras(broods, era_starts)
    finer = lattice(4 * n_draws) if for_yield else points  # a yield profile is read to the nearest 1%
    fits = [drift.fit(broods, points)]
    for errors, phis in _PHIS.items():
        fits.append(_ricker(f"ricker{errors}", broods, [], phis, finer))
        if eras:
            fits.append(_ricker(f"ricker_eras{errors}", broods, eras, phis, finer))
        for shape in ("beverton_holt", "hockey_stick", "constant"):
            fits.append(_saturating(f"{shape}{errors}", shape, broods, phis, points))
    return sorted(fits, key=lambda fit: round(fit.aicc(len(broods)), 6))


def _earlier_eras(broods: Broods, starts: Sequence[int]) -> list[Floats]:
    """A column for each era but the last. An era with too few broods joins its neighbour."""
    cuts = [0]
    for cut in np.searchsorted(broods.years, sorted(starts)).tolist():
        if min(cut - cuts[-1], len(broods) - cut) >= FEWEST_IN_ERA:
            cuts.append(cut)
    era = np.searchsorted(cuts, np.arange(len(broods)), "right") - 1
    columns = [(era == number).astype(np.float64) for number in range(len(cuts) - 1)]
    is_separable = np.linalg.matrix_rank([np.ones(len(broods)), broods.parents, *columns]) == len(columns) + 2
    return columns if is_separable else []


def _sigma(best: Regressions, n: int, n_in_curve: int, is_correlated: bool) -> Floats:
    """As each is usually published: unbiased for independent errors, and else at the maximum likelihood."""
    return np.sqrt(best.squares / (n if is_correlated else n - n_in_curve))


def _ricker(model: str, broods: Broods, eras: list[Floats], phis: Floats, points: Lattice) -> Fit:
    n, scale = len(broods), broods.typical
    columns = np.array([np.ones(n), -broods.parents / scale, *eras, broods.log_ratios])
    n_in_curve, is_correlated = len(columns) - 1, len(phis) > 1

    def regressions(phis: Floats) -> Regressions:
        errors = Autocorrelation(broods.years, phis)
        return Regressions.of(errors.product(columns[:, None], columns[None]).T, errors.log_determinant)

    every = regressions(phis)
    (phi,) = best_point(lambda phis: regressions(phis).log_likelihood(n), [phis], every.log_likelihood(n))
    best, cells = regressions(phi), points.cells(every.log_posterior(n))
    sigmas = np.sqrt(every.squares[cells] / points.chi_squared(n - n_in_curve - 1))
    intercepts, slopes = points.intercepts_and_slopes(every, cells, sigmas)
    intercept, slope = best.coefficients[:, 0], best.coefficients[:, 1]
    return Fit(
        model,
        Curves("ricker", intercept, slope / scale, _sigma(best, n, n_in_curve, is_correlated), phi),
        Curves("ricker", intercepts, slopes / scale, sigmas, phis[cells]),
        float(best.log_likelihood(n)[0]),
        n_in_curve + 1 + is_correlated,
        is_at_bound=bool(slope[0] <= 0),
    )


def _log_densities(shape: Shape, broods: Broods) -> Floats:
    """The values of ln(beta x typical parents) to try. A hockey stick bends somewhere among the parents seen."""
    if shape == "constant":
        return np.zeros(1)
    if shape == "beverton_holt":
        return np.linspace(-_BEVERTON_HOLT_REACH, _BEVERTON_HOLT_REACH, _DENSITIES)
    ends = np.log(broods.typical / np.array([broods.parents.max(), broods.parents.min()]))
    return np.linspace(ends[0], ends[1], _DENSITIES)


def _log_prior(shape: Shape, log_densities: Floats) -> Floats:
    """Beverton-Holt's is flat in the share of its capacity that typical parents fill: its likelihood alone is often
    level out to an infinite productivity. The hockey stick's is flat in the log of its bend.
    """
    return np.asarray(-2 * np.logaddexp(log_densities / 2, -log_densities / 2) * (shape == "beverton_holt"))


def _saturating(model: str, shape: Shape, broods: Broods, phis: Floats, points: Lattice) -> Fit:
    """Given beta, only log_alpha is left, and it is a mean."""
    n, ones, relative = len(broods), np.ones(len(broods)), broods.parents / broods.typical
    n_in_curve, is_correlated = 1 + (shape != "constant"), len(phis) > 1

    def regressions(log_densities: Floats, phis: Floats) -> Regressions:
        errors = Autocorrelation(broods.years, phis)
        uncrowded = broods.log_ratios + crowding(shape, np.exp(log_densities)[:, None] * relative)
        products = np.empty((len(log_densities), len(phis), 2, 2))
        products[..., 0, 0], products[..., 1, 1] = errors.product(ones, ones), errors.product(uncrowded, uncrowded)
        products[..., 0, 1] = errors.product(uncrowded, ones)
        return Regressions.of(products.reshape(-1, 2, 2), np.tile(errors.log_determinant, len(log_densities)))

    def log_posterior(fitted: Regressions, log_densities: Floats) -> Floats:
        return fitted.log_posterior(n) + np.repeat(_log_prior(shape, log_densities), len(phis))

    tried = likely = _log_densities(shape, broods)
    every = regressions(tried, phis)
    at, phi = best_point(lambda *axes: regressions(*axes).log_likelihood(n), [tried, phis], every.log_likelihood(n))
    weights = log_posterior(every, tried)
    held = np.flatnonzero(weights > weights.max() - 12) // len(phis)
    if 0 < len(tried) - 1 > 2 * (held[-1] - held[0]):  # a sharp posterior would fall on a few cells
        likely = np.linspace(tried[max(held[0] - 1, 0)], tried[min(held[-1] + 1, len(tried) - 1)], _DENSITIES)
        every = regressions(likely, phis)
        weights = log_posterior(every, likely)
    best, cells = regressions(at, phi), points.cells(weights)
    sigmas = np.sqrt(every.squares[cells] / points.chi_squared(n - 2))
    betas = np.exp(likely[cells // len(phis)]) / broods.typical
    return Fit(
        model,
        Curves(
            shape, best.coefficients[:, 0], np.exp(at) / broods.typical, _sigma(best, n, n_in_curve, is_correlated), phi
        ),
        Curves(shape, points.intercepts(every, cells, sigmas), betas, sigmas, phis[cells % len(phis)]),
        float(best.log_likelihood(n)[0]),
        n_in_curve + 1 + is_correlated,
        is_at_bound=len(tried) > 1 and not tried[0] + 1e-3 < at[0] < tried[-1] - 1e-3,
    )
