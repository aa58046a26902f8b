"""Study the decline indicators, a condition to a task."""

from viability._settings import Settings
from viability.store.database import Database
from viability.studies.indicators import indicator_study

from .wiring import command_flow, spread, store_run


@command_flow("study-indicators")
def indicator_study_flow(database: Database, settings: Settings, label: str | None) -> int:
    return store_run(database, "study_indicators", indicator_study(settings, spread), settings, None, label)
