"""The annual run as a deployment on the user's own Prefect server."""

from pathlib import Path
from typing import Any

from prefect import flow
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from viability._errors import ViabilityError
from viability._settings import Settings, read_settings
from viability.store.database import Database

from .cluster import on_cluster
from .run import run_flow


@flow(name="viability-scheduled-run", persist_result=False)
def scheduled_run(
    files: list[str],
    database: str,
    config: str | None = None,
    label: str | None = None,
    scheduler: str | None = None,
    wait_seconds: float = 30,
) -> None:
    """Load, check, assess and report. The files and the settings are read afresh each time."""
    settings = read_settings(Path(config)) if config else Settings()
    on_cluster(run_flow, scheduler)(files, Database(Path(database), wait_seconds), settings, False, label, None, None)


def serve(name: str, cron: str, timezone: str, parameters: dict[str, Any]) -> None:
    """Register the deployment, and carry out its runs until interrupted."""
    on_cluster(run_flow, parameters["scheduler"])  # so that a missing Dask shows now
    try:
        schedule = Cron(cron, timezone=timezone)
        scheduled_run.to_deployment(name, schedule=schedule, entrypoint_type=EntrypointType.MODULE_PATH)
    except ValueError:
        raise ViabilityError(
            f"'{cron}' in {timezone}, named '{name}', is not a schedule. Give --cron five fields such as '0 6 1 3 *', "
            "--timezone a zone such as America/Los_Angeles, and --name plain words."
        ) from None
    scheduled_run.serve(
        name,
        schedule=schedule,
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
        limit=1,
        # So that a run which falls due during a restart is late, not lost.
        pause_on_shutdown=False,
    )
