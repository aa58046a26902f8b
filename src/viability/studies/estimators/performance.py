"""Each method's estimates from one condition's series, against the truth."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from viability._base.reasons import Reason
from viability._base.rows import Row
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Fits, Options
from viability.methods.pooled import learn_prior
from viability.methods.registry import METHODS, Method
from viability.methods.risk import Event, probabilities
from viability.methods.series import Floats, Series
from viability.studies.estimators.diffusion import DECLINE, RISK_YEARS, Truth

_QUANTILES = {"q025": 0.025, "q25": 0.25, "median": 0.5, "q75": 0.75, "q975": 0.975}
_PRIOR_SERIES = 200
_DRAWS = 128
MEASURES = (
    *(f"mu_{name}" for name in ("bias", "rmse", *_QUANTILES, "coverage")),
    *(f"sigma2_{name}" for name in ("bias", *_QUANTILES)),
    *("risk_bias", "risk_median", "risk_mae"),
)


def performance(series: Series, truth: Truth, options: Options) -> Iterator[Row]:
    """A row for each method, without the measures that it does not give."""
    options = replace(options, pooled_prior=learn_prior(series.take(np.arange(min(len(series), _PRIOR_SERIES)))))
    for name, method in METHODS.items():
        if method.uses_recruits and series.recruits is None:
            continue
        fits = method.fit(series, options)
        fitted = np.flatnonzero(fits.reason == Reason.OK)
        row: Row = {"method": name, "n_replicates": len(series), "n_fitted": len(fitted)}
        if len(fitted):
            fits = fits.take(fitted)
            row |= _spread("mu", fits.mu, truth.mu)
            row["mu_rmse"] = math.sqrt(((fits.mu - truth.mu) ** 2).mean())
            row["mu_coverage"] = float(((fits.mu_low <= truth.mu) & (truth.mu <= fits.mu_high)).mean())
        if len(fitted) and method.gives_risks:
            risks = _risks(method, series.take(fitted), fits, options)
            row |= _spread("sigma2", fits.sigma2_process, truth.sigma2)
            row["risk_bias"], row["risk_median"] = float(risks.mean()) - truth.risk, float(np.median(risks))
            row["risk_mae"] = float(np.abs(risks - truth.risk).mean())
        yield row


def _spread(name: str, estimates: Floats, true_value: float) -> dict[str, float]:
    quantiles = np.quantile(estimates, list(_QUANTILES.values()))
    spread = {f"{name}_{level}": float(value) for level, value in zip(_QUANTILES, quantiles, strict=True)}
    return spread | {f"{name}_bias": float(estimates.mean()) - true_value}


def _risks(method: Method, series: Series, fits: Fits, options: Options) -> Floats:
    if method.is_predictive:
        draws = method.draw(series, fits, options, Strata(np.arange(len(series)), _DRAWS))
    else:
        draws = Draws(fits.mu[:, None], fits.sigma2_process[:, None], np.zeros((len(series), 1)))
    return np.asarray(probabilities(Event.FALLS_WITHIN, draws, DECLINE, RISK_YEARS).mean(axis=1))
