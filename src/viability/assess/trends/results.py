"""Assess some units. No result depends on which others share the chunk."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.columns import growth_rate, numbers
from viability.assess.conclusions.cautions import with_cautions
from viability.assess.conclusions.criteria import criteria_rows
from viability.assess.conclusions.status import status_rows
from viability.assess.models.recruitment.tables import Recruitment
from viability.assess.series.harvest import gains_if_unfished, yearly_harvest_rates
from viability.assess.series.panel import Panel
from viability.assess.series.windows import Cases, cut_windows
from viability.assess.trends.estimates import estimate_rows, fit_cases
from viability.assess.trends.evidence import Evidence
from viability.assess.trends.indicators import indicator_rows
from viability.assess.trends.method_cases import MethodCases, with_diagnostics
from viability.assess.trends.risks import risk_rows
from viability.assess.trends.starts import starts_of
from viability.assess.trends.support import integrated_rows, support_rows
from viability.methods.fits import Options
from viability.methods.registry import METHODS

Tables = dict[str, pl.DataFrame]
Parts = Iterable[tuple[str, pl.DataFrame]]
_MOVING_DRAWS = 128


def assess_stocks(panel: Panel, settings: Settings, options: Options) -> Tables:
    windows, diagnostics = with_diagnostics(cut_windows(panel, settings), options)
    results = [("diagnostics", diagnostics), *unit_results(panel, windows, settings, options)]
    return gathered([*results, *_conclusions(panel, windows, dict(results), settings, options)], panel.units)


def unit_results(panel: Panel, windows: Cases, settings: Settings, options: Options) -> Parts:
    """Windows by scenarios by methods. ``settings`` are resolved."""
    starts, scenarios = starts_of(panel, windows), MethodCases(panel, windows, settings)
    gains = gains_if_unfished(yearly_harvest_rates(panel), windows)
    estimates, risks = [], []
    for name in (name for name in METHODS if name in (settings.estimators.methods or ())):
        method, fitted = METHODS[name], fit_cases(name, scenarios.cases_for(name), options)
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


def _conclusions(panel: Panel, windows: Cases, results: Tables, settings: Settings, options: Options) -> Parts:
    evidence = Evidence(panel, windows, settings, options)
    statuses = status_rows(panel, results["estimates"], results["risks"], evidence, settings)
    statuses = with_cautions(statuses, panel, yearly_harvest_rates(panel), settings, options)
    yield from (("stock_status", statuses), ("indicators", indicator_rows(panel)))
    recruitment = Recruitment(panel, settings, evidence)
    evidence.projected = recruitment.by_rule
    yield from recruitment.tables()
    yield from criteria_rows(panel.units, statuses, evidence, settings)


def gathered(parts: Parts, units: pl.DataFrame) -> Tables:
    """Unit by unit, so that chunks laid end to end give the same tables however they were cut."""
    frames = defaultdict(list)
    for name, frame in parts:
        frames[name].append(frame)
    place = pl.col("unit_id").replace_strict(units["unit_id"], range(units.height), return_dtype=pl.Int64)
    return {
        name: pl.concat(each, how="diagonal").rechunk().sort(place, maintain_order=True)
        for name, each in frames.items()
    }
