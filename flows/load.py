"""Read, check and store count files."""

from collections.abc import Callable, Sequence

from prefect import flow
from prefect.runtime import flow_run

from viability import intake
from viability._base.progress import say
from viability._settings import LoadSettings, Settings
from viability.pipelines import loading
from viability.quality import expectations  # noqa: F401 (slow, so imported while the server boots)
from viability.report.load_summary import describe_load
from viability.store import loads
from viability.store.database import Database

from .wiring import step

_ATTEMPTS = 5

ReadAhead = Callable[[], list[intake.Source]] | None

write_load = step(loads.write_load)
check_counts = step(loading.check_counts)


@step
def read_sources(files: Sequence[str], settings: LoadSettings, read: ReadAhead) -> list[intake.Source]:
    return read() if read else loading.read_aloud(files, settings)


def load_files(
    files: Sequence[str], database: Database, settings: Settings, replace: bool, label: str | None, read: ReadAhead
) -> int:
    """Give the version of the data that holds these files."""
    database.prepare()
    sources = read_sources(files, settings.load, read)
    attempts_left = _ATTEMPTS
    while True:
        present = loads.read_present(database)
        changes, findings = check_counts(sources, present, settings.load, replace)
        load_id = present.load_id
        try:
            if not changes.files.is_empty():
                details = {
                    "replaces_all": replace,
                    "label": label,
                    "settings": settings.load.model_dump_json(),
                    "flow_run_id": flow_run.id,
                }
                parts = [
                    ("source_files", changes.files),
                    ("source_rows", changes.rows),
                    ("quality_findings", findings),
                ]
                load_id = write_load(database, present.load_id, details, parts).number
        except loads.OutOfDateError:
            attempts_left -= 1
            if not attempts_left:
                raise
        else:
            say(describe_load(database.path, load_id, changes, findings))
            return load_id


@flow(name="viability-load", validate_parameters=False, persist_result=False)
def load_flow(
    files: list[str], database: Database, settings: Settings, replace: bool, label: str | None, read: ReadAhead = None
) -> int:
    return load_files(files, database, settings, replace, label, read)
