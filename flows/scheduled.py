"""The annual run as a deployment on the user's own Prefect server."""

from pathlib import Path
from typing import Any

from prefect import flow, get_client
from prefect.client.schemas.filters import DeploymentFilter, DeploymentFilterName, FlowFilter, FlowFilterName
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from viability._base.addresses import in_full
from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._settings import Settings, read_settings, with_changes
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
    load: dict[str, Any] | None = None,
    only: str | None = None,
) -> None:
    """Load, check, assess and report. The files and the settings are read afresh each time."""
    settings = read_settings(Path(config)) if config else Settings()
    settings = with_changes(settings, {f"load.{name}": value for name, value in (load or {}).items()})
    settings = with_changes(settings, {"only": only or settings.only})
    on_cluster(run_flow, scheduler and in_full(scheduler))(
        files, Database(Path(database), wait_seconds), settings, False, label, None, None
    )


def _switches(name: str) -> tuple[bool, bool]:
    """Whether someone has paused the deployment, and whether its schedule is on. Registering it again resets both."""
    with get_client(sync_client=True) as client:
        found = client.read_deployments(
            flow_filter=FlowFilter(name=FlowFilterName(any_=[scheduled_run.name])),
            deployment_filter=DeploymentFilter(name=DeploymentFilterName(any_=[name])),
        )
    schedules = [schedule.active for deployment in found for schedule in deployment.schedules]
    return any(deployment.paused for deployment in found), any(schedules) or not schedules


def serve(name: str, cron: str, timezone: str, parameters: dict[str, Any]) -> None:
    """Register the deployment, and carry out its runs until interrupted."""
    on_cluster(run_flow, parameters["scheduler"])  # so that a missing Dask shows now
    is_paused, is_active = _switches(name)
    try:
        schedule = Cron(cron, timezone=timezone, active=is_active)
        scheduled_run.to_deployment(name, schedule=schedule, entrypoint_type=EntrypointType.MODULE_PATH)
    except ValueError:
        raise ViabilityError(
            f"'{cron}' in {timezone}, named '{name}', is not a schedule. Give --cron five fields such as "
            '"0 6 1 3 *", --timezone a zone such as America/Los_Angeles, and --name plain words.'
        ) from None
    if is_paused or not is_active:
        say(f"The deployment '{name}' is paused, and stays so until you resume it in Prefect.")
    scheduled_run.serve(
        name,
        paused=is_paused,
        schedule=schedule,
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
        limit=1,
        # So that a run which falls due during a restart is late, not lost.
        pause_on_shutdown=False,
    )
