"""The estimates and risks of some units. No result depends on which others share the chunk."""

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.columns import Parts, growth_rate, numbers
from viability.assess.evidence.trends.estimates import estimate_rows, fit_cases
from viability.assess.evidence.trends.method_cases import MethodCases
from viability.assess.evidence.trends.risks import risk_rows
from viability.assess.evidence.trends.starts import starts_of
from viability.assess.evidence.trends.support import integrated_rows, support_rows
from viability.assess.series.harvest import gains_if_unfished, yearly_harvest_rates
from viability.assess.series.panel import Panel
from viability.assess.series.windows import Cases
from viability.methods.fits import Options
from viability.methods.registry import METHODS

_MOVING_DRAWS = 128


def unit_results(panel: Panel, windows: Cases, settings: Settings, options: Options) -> Parts:
    """Estimates and risks for every window, hatchery effectiveness and method. ``settings`` are resolved."""
    starts, method_cases = starts_of(panel, windows), MethodCases(panel, windows, settings)
    gains = gains_if_unfished(yearly_harvest_rates(panel), windows)
    estimates, risks = [], []
    for name in (name for name in METHODS if name in (settings.estimators.methods or ())):
        method, fitted = METHODS[name], fit_cases(name, method_cases.cases_for(name), options)
        # Recruits that a file gives are already counted before the fishery.
        unfished = fitted.fits.mu + (np.nan if method.takes == "recruits" else gains[fitted.cases.window])
        estimates.append(estimate_rows(fitted).with_columns(numbers(lambda_unfished=growth_rate(unfished))))
        if not method.gives_risks:
            continue
        named, moving = fitted.usable(named=True), fitted.usable(named=False)
        draws = named.draw(options, settings.risk.draws)
        central = draws if method.is_predictive else named.point
        moving_central = moving.draw(options, _MOVING_DRAWS) if method.is_predictive else moving.point
        risks += [
            risk_rows(named, starts, central, draws, settings),
            risk_rows(moving, starts, moving_central, None, settings),
        ]
        if method.has_data_support:
            yield from support_rows(named, starts, settings, options)
            yield "integrated_risks", integrated_rows(named, panel, options)
    yield from (("estimates", pl.concat(estimates)), ("risks", pl.concat(risks)))
