"""Cyclic salmon, whose years fall into lines that hardly mix: by their counts, or by the settings' entries."""

import numpy as np
import polars as pl

from viability._settings import Settings
from viability._settings.wsp import WspUnit
from viability.assess.series.containment import matching_wsp_unit
from viability.assess.series.panel import Panel
from viability.methods.series import Floats

_FEWEST_CYCLES = 4
_LEAST_REPEAT = 0.6  # correlation with one cycle before
_BEYOND_CHANCE = 5.0  # standard errors, since few and overlapping swings often look alike
_LEAST_SWING = 0.5  # standard deviation of the logs about their running mean


def cycle_years(counts: Floats, is_salmon: bool, generation_years: float) -> int:
    """The length of the cycle in some yearly counts, or 0 if large swings do not come back each generation.

    >>> cycle_years(np.tile([9000.0, 800, 30, 50], 6), True, 4), cycle_years(np.arange(1.0, 25), True, 4)
    (4, 0)
    """
    length = int(generation_years + 0.5)
    if not is_salmon or length < 2 or (counts > 0).sum() < _FEWEST_CYCLES * length:
        return 0
    logs = np.log(np.where(counts > 0, counts, np.nan))
    swings = logs[length - 1 :] - np.convolve(logs, np.full(length, 1 / length), "valid")
    pairs = np.array([swings[:-length], swings[length:]])
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    if pairs.shape[1] < 2 * length or pairs.std(axis=1).min() < _LEAST_SWING:
        return 0
    repeat = np.corrcoef(pairs)[0, 1]
    return length if repeat >= max(_LEAST_REPEAT, np.tanh(_BEYOND_CHANCE / np.sqrt(pairs.shape[1]))) else 0


def wsp_entries(panel: Panel, settings: Settings) -> dict[int, WspUnit]:
    """By unit id, the entry of each stock that gets a rapid status."""
    stocks = panel.units.filter(pl.col("n_counts") > 0, level="stock")
    every = {
        unit_id: WspUnit(stock=name) for unit_id, name in stocks["unit_id", "stock"].rows() if settings.wsp.all_stocks
    }
    return every | {
        unit_id: entry
        for entry in settings.wsp.units
        for unit_id in stocks["unit_id"].filter(matching_wsp_unit(stocks, entry))
    }


def cyclic_units(panel: Panel, settings: Settings) -> set[int]:
    """The ids of the stocks that the settings call cyclic."""
    entries = wsp_entries(panel, settings) if settings.wsp.units else {}
    return {unit_id for unit_id, entry in entries.items() if entry.is_cyclic}
