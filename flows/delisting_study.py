"""Study the rule sets on simulated stocks."""

from viability._settings import Settings
from viability.assess import resolve_settings
from viability.store.database import Database
from viability.studies.delisting import delisting_study

from .wiring import command_flow, spread, store_run


@command_flow("study-delisting")
def delisting_study_flow(database: Database, settings: Settings, label: str | None) -> int:
    settings = resolve_settings(settings)
    return store_run(database, "study_delisting", delisting_study(settings, spread), settings, None, label)
