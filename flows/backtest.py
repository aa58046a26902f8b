"""Backtest the methods on the stored counts."""

from viability._settings import Settings
from viability.assess import resolve_settings
from viability.store.database import Database
from viability.studies.backtest import backtest

from .assess import read_data
from .wiring import command_flow, spread, store_run


@command_flow("backtest")
def backtest_flow(database: Database, settings: Settings, load_id: int | None, label: str | None) -> int:
    settings = resolve_settings(settings)
    data = read_data(database, load_id)
    return store_run(database, "backtest", backtest(data.counts, settings, spread), settings, data, label)
