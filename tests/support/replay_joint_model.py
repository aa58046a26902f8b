"""Replay the joint model of the working folder's first run, with no Prefect server. Exits as `replay` does."""

import sys
from pathlib import Path

from viability.assess import assess
from viability.report.records.replay import is_reproduced, replay_lines
from viability.store.comparison import compare_run
from viability.store.database import Database
from viability.store.loads import read_data
from viability.store.run_settings import stored_settings
from viability.store.runs import find_run

STAGES = ["fit_joint_models"]


def replayed(change=lambda counts: counts):
    database = Database(Path("viability.duckdb"))
    with database.reading() as connection:
        run = find_run(connection, "1")
    settings = stored_settings(run)
    return run, compare_run(database, run, assess(change(read_data(database).counts), settings, only=STAGES))


if __name__ == "__main__":
    run, comparisons = replayed()
    print(*replay_lines(run, comparisons, 1e-6), sep="\n")
    sys.exit(not is_reproduced(comparisons, 1e-6))
