"""Which stocks get a rapid status, and by which entry of the settings."""

from collections.abc import Callable
from difflib import get_close_matches
from functools import partial

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._base.text import listed
from viability._settings import Settings
from viability._settings.wsp import WspUnit
from viability.assess.evidence.models.rapid_status.rows import rapid_status_rows
from viability.assess.series.containment import matching_wsp_unit
from viability.assess.series.panel import Panel
from viability.assess.series.units import describe_stocks

_NAMES_SHOWN = 8


def rapid_status_jobs(
    counts: pl.DataFrame, panel: Panel, settings: Settings, chunk_stocks: int
) -> list[Callable[[], pl.DataFrame]]:
    if not settings.wsp.is_wanted:
        return []
    # Names are checked against all years, whatever the as-of year.
    entries = _entries(describe_stocks(counts.sort("stock_id", "year"), settings), settings)
    units = panel.units.filter(pl.col("level") == "stock", pl.col("unit_id").is_in(list(entries)))
    last_year = panel.part(units).counts.select(pl.max("year")).item()
    return [
        partial(rapid_status_rows, panel.part(chunk), entries, settings, last_year)
        for chunk in units.iter_slices(chunk_stocks)
    ]


def _entries(stocks: pl.DataFrame, settings: Settings) -> dict[int, WspUnit]:
    entries: dict[int, WspUnit] = {}
    without_counts = []
    for entry in settings.wsp.units:
        found = stocks.filter(matching_wsp_unit(stocks, entry))
        place = f"settings: [[wsp.units]] entry '{entry.stock or entry.id}'"
        if found.height > 1:
            choices = "; ".join(", ".join(filter(None, row)) for row in found["stock", "esu", "run_timing"].rows())
            raise ViabilityError(f"{place} matches several stocks ({choices}). Give its stock, esu or run_timing.")
        if found.height:
            if entries.setdefault(found["stock_id"][0], entry) != entry:
                raise ViabilityError(f"{place} is the second for {found['stock'][0]}. Keep one of them.")
        elif entry.id:
            without_counts.append(entry.id)
        else:
            close = get_close_matches(entry.stock or "", stocks["stock"].to_list(), 1)
            hint = f"Did you mean '{close[0]}'?" if close and close[0] != entry.stock else "Correct or remove it."
            raise ViabilityError(f"{place} matches no stock being assessed. {hint}")
    others = {stock_id: name for stock_id, name in stocks["stock_id", "stock"].rows() if stock_id not in entries}
    if settings.wsp.units and not entries:
        raise ViabilityError(
            f"No stock's name begins with an ID of the rapid status specifications ({_listed(without_counts)}). "
            "Load those units' counts, or check the IDs."
        )
    if without_counts:
        say(f"Warning: no rapid status for units with specifications but no counts: {_listed(without_counts)}.")
    if settings.wsp.all_stocks:
        return entries | {stock_id: WspUnit(stock=name) for stock_id, name in others.items()}
    if others and any(entry.id for entry in settings.wsp.units):
        say(f"Warning: no rapid status for stocks without specifications: {_listed(list(others.values()))}.")
    return entries


def _listed(names: list[str]) -> str:
    return listed(names, _NAMES_SHOWN, "; ")
