"""Assess the stored counts."""

from prefect import flow

from viability._settings import Settings
from viability.assess import assess, resolve_settings
from viability.store import loads
from viability.store.database import Database

from .wiring import spread, step, store_run, thread_pool

read_data = step(loads.read_data)


def assess_data(database: Database, settings: Settings, load_id: int | None, label: str | None) -> int:
    data = read_data(database, load_id)
    settings = resolve_settings(settings, data.counts, data.goals)
    results = assess(data.as_loaded, settings, spread, goals=data.goals, decisions=data.decisions)
    return store_run(database, "assessment", results, settings, data, label)


@flow(name="viability-assess", task_runner=thread_pool(), validate_parameters=False, persist_result=False)
def assess_flow(database: Database, settings: Settings, load_id: int | None, label: str | None) -> int:
    return assess_data(database, settings, load_id, label)
