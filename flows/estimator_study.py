"""Study the estimators on simulated stocks."""

from viability._settings import Settings
from viability.store.database import Database
from viability.studies.estimators import estimator_study

from .wiring import command_flow, spread, store_run


@command_flow("study-estimators")
def estimator_study_flow(database: Database, settings: Settings, label: str | None) -> int:
    return store_run(database, "study_estimators", estimator_study(settings, spread), settings, None, label)
