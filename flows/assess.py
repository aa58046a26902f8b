"""Assess the stored counts."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from math import ceil

import polars as pl

from viability._settings import Settings
from viability.assess import assess, resolve_settings
from viability.assess.stages import CHUNK_STOCKS
from viability.store import loads
from viability.store.database import Database
from viability.store.guard import COUNTS, Guard

from .wiring import command_flow, process_ahead, spread_over_processes, step, store_run

read_data = step(loads.read_data)


def _most_processes(n_stocks: int, settings: Settings) -> int:
    """A review alone, or a small region, is done before another process would have repaid its start."""
    return 1 if settings.only else ceil(n_stocks / CHUNK_STOCKS)


def preparing_to_assess(n_stocks: int, settings: Settings) -> AbstractContextManager[None]:
    return process_ahead(_most_processes(n_stocks, settings), assess.__module__)


def assessment(data: loads.Data, settings: Settings) -> Iterator[Mapping[str, pl.DataFrame]]:
    most = _most_processes(data.as_loaded["stock_id"].n_unique(), settings)
    with spread_over_processes(most, assess.__module__) as spread:
        yield from assess(data.as_loaded, settings, spread, goals=data.goals, decisions=data.decisions, ages=data.ages)


def assess_data(database: Database, settings: Settings, load_id: int | None, label: str | None) -> int:
    with database.reading() as connection:  # or edited counts would gain a sound digest
        Guard(connection).require([], COUNTS)
    data = read_data(database, load_id)
    settings = resolve_settings(settings, data.counts, data.goals)
    return store_run(database, "assessment", assessment(data, settings), settings, data, label)


@command_flow("assess")
def assess_flow(database: Database, settings: Settings, load_id: int | None, label: str | None) -> int:
    return assess_data(database, settings, load_id, label)
