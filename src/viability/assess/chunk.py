"""Assess some units. No result depends on which others share the chunk."""

import polars as pl

from viability._settings import Settings
from viability.assess.estimates import chosen_methods, estimate_rows, fit_cases, method_options
from viability.assess.panel import Panel
from viability.assess.risks import risk_rows
from viability.assess.status import status_rows
from viability.assess.windows import cut_windows

Tables = dict[str, pl.DataFrame]


def assess_chunk(panel: Panel, settings: Settings) -> Tables:
    options = method_options(settings)
    cases = cut_windows(panel, settings)
    fitted = [fit_cases(method, cases, options) for method in chosen_methods(settings)]
    estimates = pl.concat(map(estimate_rows, fitted))
    risks = pl.concat(rows for each in fitted for rows in risk_rows(each, settings, options))
    tables = {
        "estimates": estimates,
        "risks": risks,
        "stock_status": status_rows(panel, estimates, risks, settings),
    }
    return {name: in_unit_order(rows, panel.units) for name, rows in tables.items()}


def in_unit_order(rows: pl.DataFrame, units: pl.DataFrame) -> pl.DataFrame:
    """Unit by unit, so that chunks laid end to end give the same table however they were cut."""
    place = pl.col("unit_id").replace_strict(units["unit_id"], range(units.height), return_dtype=pl.Int64)
    return rows.sort(place, maintain_order=True)
