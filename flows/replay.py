"""Compute a stored run again, and compare."""

import json

from prefect import flow

from viability._settings import settings_from
from viability.assess import assess
from viability.store.comparison import Comparison, compare_run
from viability.store.database import Database
from viability.store.runs import find_run

from .assess import read_data
from .wiring import spread, thread_pool


@flow(name="viability-replay", task_runner=thread_pool(), validate_parameters=False, persist_result=False)
def replay_flow(database: Database, run_id: int) -> list[Comparison]:
    with database.reading() as connection:
        run = find_run(connection, str(run_id))
    settings = settings_from(json.loads(run["settings"]), f"run {run_id}")
    return compare_run(database, run_id, assess(read_data(database, run["load_id"]).counts, settings, spread))
