"""Study the decline indicators, a condition to a task."""

from prefect import flow

from viability._settings import Settings
from viability.store.database import Database
from viability.studies.indicators import indicator_study

from .wiring import spread, store_run, thread_pool


@flow(name="viability-study-indicators", task_runner=thread_pool(), validate_parameters=False, persist_result=False)
def indicator_study_flow(database: Database, settings: Settings, label: str | None) -> int:
    return store_run(database, "study_indicators", indicator_study(settings, spread), settings, None, label)
