"""The annual status run: load, check and assess."""

from prefect import flow

from viability._settings import Settings
from viability.assess import resolve_settings
from viability.store.database import Database

from .assess import assess_data
from .load import load_files
from .wiring import thread_pool


@flow(name="viability-run", task_runner=thread_pool(), validate_parameters=False, persist_result=False)
def run_flow(files: list[str], database: Database, settings: Settings, replace: bool, label: str | None) -> int:
    settings = resolve_settings(settings)
    load_id = load_files(files, database, settings, replace, label)
    return assess_data(database, settings, load_id, label)
