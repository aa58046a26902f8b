"""A stock's fits, benchmarks, yield profiles and productivity, as rows."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from viability._base.flags import Flag, flag_codes
from viability._base.rows import Row
from viability.assess.evidence.models.recruitment.stocks import Stock
from viability.methods.recruitment import benchmarks, drift
from viability.methods.recruitment.curves import Fit, akaike_weights
from viability.methods.series import Floats

_ESCAPEMENTS = 40
_DOUBTFUL_SHARE = 0.1
_HIGHEST_LIKELY_RATE = 0.85


def _quantiles(draws: Floats, confidence: float) -> Floats:
    """For each row: the interval's lower end, the median and the upper end."""
    levels = np.array([(1 - confidence) / 2, 0.5, (1 + confidence) / 2])
    return np.sort(draws, axis=1)[:, (levels * draws.shape[1]).astype(int)]


def _widen(row: Row, names: Sequence[str]) -> int:
    """Widen each posterior interval, in place, to hold its maximum-likelihood estimate. Gives the flag if one grew."""
    outside = [name for name in names if row[name] < row[f"{name}_low"] or row[name] > row[f"{name}_high"]]
    for name in outside:
        row[f"{name}_low"] = min(row[f"{name}_low"], row[name])
        row[f"{name}_high"] = max(row[f"{name}_high"], row[name])
    return Flag.INTERVAL_WIDENED.when(outside)


def _flags(stock: Stock, fit: Fit, more: int = 0) -> str:
    may_not_replace = fit.best.shape != "constant" and (fit.draws.log_alpha <= 0).mean() > _DOUBTFUL_SHARE
    of_fit = Flag.CURVE_AT_BOUND.when(fit.is_at_bound) | Flag.MAY_NOT_REPLACE_ITSELF.when(may_not_replace)
    return flag_codes(stock.flags | more | of_fit)


def fit_rows(stock: Stock) -> Iterator[Row]:
    n = len(stock.broods)
    for rank, (fit, weight) in enumerate(zip(stock.fits, akaike_weights(stock.fits, n), strict=True), 1):
        names = ["sigma", "peak_recruits"]
        names += ["log_alpha", "beta"] if fit.best.shape != "constant" else []
        names += ["phi"] if fit.model.endswith("_ar1") else []
        ends = _quantiles(np.array([getattr(fit.draws, name) for name in names]), stock.settings.confidence).tolist()
        row: Row = {"model": fit.model, "curve": fit.best.shape, "n_broods": n, "status": "ok", "rank": rank}
        for name, (low, _, high) in zip(names, ends, strict=True):
            row |= {name: float(getattr(fit.best, name)[0]), f"{name}_low": low, f"{name}_high": high}
        widened = _widen(row, names)
        yield row | {
            "sigma_walk": fit.sigma_walk,
            "log_likelihood": fit.log_likelihood,
            "aicc": fit.aicc(n),
            "weight": float(weight),
            "includes_catch": stock.includes_catch,
            "present_harvest_rate": stock.harvest[0],
            "flags": _flags(stock, fit, widened),
        }


def _has_benchmarks(fit: Fit) -> bool:
    return fit.best.shape != "constant" and not fit.is_at_bound and fit.best.log_alpha[0] > 0


def preferred_fit(stock: Stock) -> Fit | None:
    """The best-ranked Ricker (1954) fit without drift, if it has benchmarks. Agencies' goals rest on that curve."""
    rickers = [fit for fit in stock.fits if fit.best.shape == "ricker" and fit.model != drift.MODEL]
    return rickers[0] if _has_benchmarks(rickers[0]) else None


def benchmark_rows(stock: Stock, may_be_preferred: bool) -> Iterator[Row]:
    """Smsy, Sgen, Umsy and the equilibrium for each curve. Without a catch, only the fished equilibrium is known."""
    preferred = preferred_fit(stock) if may_be_preferred and stock.includes_catch else None
    for fit in (fit for fit in stock.fits if fit.best.shape != "constant"):
        viable = fit.draws.take(np.flatnonzero(fit.draws.log_alpha > 0))
        for is_corrected in (False, True):
            row: Row = {"model": fit.model, "is_bias_corrected": is_corrected, "flags": _flags(stock, fit)}
            row["is_preferred"] = fit is preferred and is_corrected == stock.settings.recruitment.bias_correction
            if _has_benchmarks(fit) and len(viable.beta):
                best = benchmarks.benchmarks(fit.best, is_corrected)[:, 0].tolist()
                ends = _quantiles(benchmarks.benchmarks(viable, is_corrected), stock.settings.confidence).tolist()
                for name, value, (low, median, high) in zip(benchmarks.NAMES, best, ends, strict=True):
                    if stock.includes_catch or name not in benchmarks.NEED_CATCH:
                        row |= {name: value, f"{name}_low": low, f"{name}_median": median, f"{name}_high": high}
                parents = stock.broods.parents
                is_extreme = row.get("u_msy", 0) > _HIGHEST_LIKELY_RATE
                is_beyond = stock.includes_catch and not parents.min() <= best[0] <= parents.max()
                more = Flag.BEYOND_SPAWNERS_SEEN.when(is_beyond) | Flag.IMPLAUSIBLY_PRODUCTIVE.when(is_extreme)
                more |= _widen(row, [name for name in benchmarks.NAMES if name in row])
                row["flags"] = _flags(stock, fit, more)
            yield row


def yield_rows(stock: Stock) -> Iterator[Row]:
    """Yield profiles of the preferred curve, and of the Ricker with AR(1) errors, which Alaska's goals use."""
    is_corrected, preferred = stock.settings.recruitment.bias_correction, preferred_fit(stock)
    for fit in stock.fits if stock.includes_catch else ():
        if (fit is preferred or fit.model == "ricker_ar1") and _has_benchmarks(fit):
            least_step = 1.25 * benchmarks.benchmarks(fit.best, is_corrected)[-1, 0] / _ESCAPEMENTS
            steps = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(least_step))
            escapements = np.arange(_ESCAPEMENTS + 1) * steps[np.searchsorted(steps, least_step)]
            profile = benchmarks.yield_profile(fit.draws, is_corrected, escapements)
            names = ("escapement", "p_yield_70", "p_yield_80", "p_yield_90", "median_yield")
            for values in np.vstack([escapements, profile]).T.tolist():
                yield {"model": fit.model, "is_bias_corrected": is_corrected, **dict(zip(names, values, strict=True))}


def productivity_rows(stock: Stock) -> Iterator[Row]:
    (fit, smoothed, error), broods = stock.drifting, stock.broods
    half_width = error * ndtri((1 + stock.settings.confidence) / 2)
    seen = broods.log_ratios + fit.best.beta * broods.parents
    names = ("parents", "log_alpha_seen", "log_alpha", "log_alpha_low", "log_alpha_high")
    values = np.column_stack([broods.parents, seen, smoothed, smoothed - half_width, smoothed + half_width]).tolist()
    for year, each in zip(broods.years.tolist(), values, strict=True):
        yield {"year": year, **dict(zip(names, each, strict=True))}
