"""Find each model's best variances.

The likelihood has several peaks, and local searches stall where the process variance is zero. So both
dimensions are scanned, ends included, and then refined. For each value of ``own``, one eigendecomposition
makes every value of ``shared`` cost next to nothing.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from viability.methods.jit import kernel
from viability.methods.multistock.likelihood import Counts, Spectrum, Weighted, log_likelihood
from viability.methods.series import Floats

MOST_SHARED = 1e6
_OWN_SCAN = (0.0, 0.001, 0.004, 0.012, 0.03, 0.06, 0.11, 0.18, 0.28, 0.42, 0.6, 0.8, 1.0)
_NEGATIVE_SCAN = np.array([1.0, 0.9, 0.7, 0.4, 0.1])
_SHARED_SCAN = np.concatenate(([0.0], np.geomspace(1e-4, MOST_SHARED, 36)))
_GOLDEN = (math.sqrt(5) - 1) / 2
_NEAR_PEAK = 6.0  # deviance; a peak of the scan this close to the best may be the higher once refined


@dataclass(frozen=True)
class Model:
    drift_per_stock: bool = True
    is_correlated: bool = True
    shared_effect: tuple[float, ...] = ()
    """The years' weights in one more drift that all stocks share."""
    steps_from: int | None = None
    """The first column in which each stock has a second drift of its own."""
    has_year_effects: bool = False
    """Free effects leave nothing for a correlation to explain, so they need ``is_correlated`` off."""

    def n_effects(self, counts: Counts) -> int:
        """The parameters other than variances."""
        n_steps = 0 if self.steps_from is None else int(counts.span(self.steps_from).sum())
        n_shared = counts.n_year_effects if self.has_year_effects else bool(self.shared_effect)
        return int(counts.n_stocks * (1 + self.drift_per_stock) + n_steps + n_shared)


@dataclass(frozen=True)
class Peak:
    own: float
    shared: float
    scale: float
    """Own process plus non-process variance."""
    log_likelihood: float
    effect: float
    effect_se: float
    is_converged: bool

    @property
    def sigma2_process(self) -> float:
        return self.scale * (self.own + self.shared)

    @property
    def sigma2_nonprocess(self) -> float:
        return self.scale * (1 - self.own)

    @property
    def correlation(self) -> float:
        return self.shared / (self.own + self.shared) if self.own + self.shared > 0 else math.nan


@kernel
def _deviance(
    shared: float, terms: Floats, squares: float, n_free: int, restricted: bool
) -> tuple[float, float, float, float]:
    """Also the residual squares, and the shared effect with its precision.

    The rows of ``terms``: the eigenvalues, the counts and the effect in their basis, and the determinant's values.
    An ``n_free`` of 0 means that the variances are true ones, with no scale left to fit.
    """
    precision, crossed, determinant, log_determinant = 0.0, 0.0, 1.0, 0.0
    for j in range(terms.shape[1]):
        shrink, factor = 1 + shared * terms[0, j], 1 + shared * terms[3, j]
        if shrink < 1e-9 or factor < 1e-9:
            return 1e300, squares, 0.0, 0.0
        squares -= shared * terms[1, j] ** 2 / shrink
        precision += terms[0, j] * terms[2, j] ** 2 / shrink
        crossed += terms[2, j] * terms[1, j] / shrink
        determinant *= factor
        if j % 16 == 15:
            log_determinant, determinant = log_determinant + math.log(determinant), 1.0
    effect = crossed / precision if precision > 0 else 0.0
    squares = max(squares - effect * crossed, 1e-300)
    if restricted and precision > 0:
        determinant *= precision
    if n_free == 0:
        return squares + log_determinant + math.log(determinant), squares, effect, precision
    return n_free * math.log(squares) + log_determinant + math.log(determinant), squares, effect, precision


@kernel
def _best_shared(scan: Floats, terms: Floats, squares: float, n_free: int, restricted: bool) -> float:
    best, lowest = 0, math.inf
    for j in range(len(scan)):
        deviance = _deviance(scan[j], terms, squares, n_free, restricted)[0]
        if deviance < lowest:
            best, lowest = j, deviance
    low, high = scan[max(best - 1, 0)], scan[min(best + 1, len(scan) - 1)]
    for _ in range(32):
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        is_left = (
            _deviance(left, terms, squares, n_free, restricted)[0]
            < _deviance(right, terms, squares, n_free, restricted)[0]
        )
        low, high = (low, right) if is_left else (left, high)
    is_better = _deviance((low + high) / 2, terms, squares, n_free, restricted)[0] < lowest - 1e-10
    return float((low + high) / 2 if is_better else scan[best])


def peak_at(weighted: Weighted, own: float, model: Model, restricted: bool, scan: Floats | None = None) -> Peak:
    """The best fit with these weights, over the values of ``shared`` in and between ``scan``.

    With known errors, ``own`` and ``shared`` are true variances, and the scale is 1.
    """
    counts = weighted.counts
    spectrum, log_information = _less_effects(weighted, model)
    n_free = counts.n_counts - model.n_effects(counts) * restricted
    if scan is None:
        # The lowest is a correlation of -1 / (stocks - 1).
        scan = np.concatenate((-own / counts.n_stocks * _NEGATIVE_SCAN[: 5 * (own > 0)], _SHARED_SCAN))
        scan = scan if model.is_correlated and counts.can_correlate else np.zeros(1)
    arguments = (
        _terms(spectrum, model, spectrum.values if restricted else weighted.plain_values),
        spectrum.squares,
        n_free if counts.errors is None else 0,
        restricted,
    )
    shared = _best_shared(scan, *arguments)
    deviance, squares, effect, precision = _deviance(shared, *arguments)
    deviance += weighted.log_determinant + log_information * restricted
    if counts.errors is None:
        scale, height = squares / n_free, log_likelihood(deviance, n_free)
    else:
        scale, height = 1.0, -(deviance + n_free * math.log(2 * math.pi)) / 2
    effect_se = math.sqrt(scale / precision) if precision > 0 else math.nan
    return Peak(own, shared, scale, height, effect, effect_se, is_converged=True)


def _less_effects(weighted: Weighted, model: Model) -> tuple[Spectrum, float]:
    if model.steps_from is not None:
        return weighted.less_steps(model.steps_from)
    spectrum, log_information = weighted.less_drifts if model.drift_per_stock else weighted.less_starts
    if not model.has_year_effects:
        return spectrum, log_information
    known = spectrum.highest(weighted.counts.n_year_effects)
    values = np.maximum(spectrum.values[known], 1e-300)
    squares = spectrum.squares - float((spectrum.with_logs[known] ** 2 / values).sum())
    return replace(spectrum, squares=squares), log_information + float(np.log(values).sum())


def _terms(spectrum: Spectrum, model: Model, determinant_values: Floats) -> Floats:
    effect = spectrum.basis.T @ np.array(model.shared_effect) if model.shared_effect else np.zeros(len(spectrum.values))
    return np.array([spectrum.values, spectrum.with_logs, effect, determinant_values])


class Search:
    """Models of the same counts share the work of the scan."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self._scan = [Weighted.at(counts, own) for own in _OWN_SCAN]

    def best(self, model: Model, restricted: bool) -> Peak:
        scan = [peak_at(weighted, own, model, restricted) for weighted, own in zip(self._scan, _OWN_SCAN, strict=True)]
        tried, is_converged = list(scan), True

        def loss(own: float) -> float:
            tried.append(peak_at(Weighted.at(self.counts, own), own, model, restricted))
            return -tried[-1].log_likelihood

        heights = [peak.log_likelihood for peak in scan]
        for j, height in enumerate(heights):
            before, after = max(j - 1, 0), min(j + 1, len(scan) - 1)
            if height < max(heights[before], heights[after], max(heights) - _NEAR_PEAK / 2):
                continue
            low, high = _OWN_SCAN[before], _OWN_SCAN[after]
            if j in (before, after) and -loss(abs(_OWN_SCAN[j] - 1e-3 * (high - low))) <= height:
                continue  # still falling just inside the end, so the end is the peak
            result = minimize_scalar(loss, bounds=(low, high), method="bounded", options={"xatol": 2e-5 * (high - low)})
            is_converged &= bool(result.success)
        peak = max(tried, key=lambda each: each.log_likelihood)
        return Peak(**vars(peak) | {"is_converged": is_converged})
