"""Study the estimators on simulated stocks."""

from prefect import flow

from viability._settings import Settings
from viability.store.database import Database
from viability.studies.estimators import estimator_study

from .wiring import spread, store_run, thread_pool


@flow(name="viability-study-estimators", task_runner=thread_pool(), validate_parameters=False, persist_result=False)
def estimator_study_flow(database: Database, settings: Settings, label: str | None) -> int:
    return store_run(database, "study_estimators", estimator_study(settings, spread), settings, None, label)
