"""What a stock's rapid status and its specifications mean for its own status."""

import polars as pl

from viability._settings import Settings
from viability._settings.wsp import WspUnit
from viability.assess.models.rapid_status.rows import latest_red_year
from viability.assess.series.containment import matching_wsp_unit
from viability.assess.series.panel import Panel


def _entries(panel: Panel, settings: Settings) -> dict[int, WspUnit]:
    stocks = panel.units.filter(pl.col("n_counts") > 0, level="stock")
    every = {
        unit_id: WspUnit(stock=name) for unit_id, name in stocks["unit_id", "stock"].rows() if settings.wsp.all_stocks
    }
    return every | {
        unit_id: entry
        for entry in settings.wsp.units
        for unit_id in stocks["unit_id"].filter(matching_wsp_unit(stocks, entry))
    }


def red_years(panel: Panel, settings: Settings) -> dict[int, int]:
    """By unit id, the last year with spawners of each stock that is Red then."""
    return {
        unit_id: year
        for unit_id, entry in (_entries(panel, settings) if settings.wsp.is_wanted else {}).items()
        if (year := latest_red_year(panel.part(panel.units.filter(unit_id=unit_id)), entry, settings))
    }


def cyclic_units(panel: Panel, settings: Settings) -> set[int]:
    entries = _entries(panel, settings) if settings.wsp.units else {}
    return {unit_id for unit_id, entry in entries.items() if entry.is_cyclic}
