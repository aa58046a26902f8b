"""Read, check and store files of counts and goals."""

from collections.abc import Callable, Sequence

from prefect.runtime import flow_run

from viability._base.progress import say
from viability._settings import LoadSettings, Settings
from viability.pipelines import loading
from viability.quality import expectations  # noqa: F401 (slow, so imported while the server boots)
from viability.store import loads
from viability.store.database import Database

from .wiring import command_flow, step

_ATTEMPTS = 5

ReadAhead = Callable[[], loading.Sources] | None

write_load = step(loads.write_load)
check_load = step(loading.check_load)


@step
def read_sources(files: Sequence[str], settings: LoadSettings, read: ReadAhead) -> loading.Sources:
    return read() if read else loading.read_aloud(files, settings)


def load_sources(
    sources: loading.Sources, database: Database, settings: Settings, replace: bool, label: str | None
) -> int:
    """Give the version of the data that holds these files."""
    attempts_left = _ATTEMPTS
    while True:
        present = loads.read_present(database)
        checked = check_load(sources, present, settings, replace)
        load_id = present.load_id
        try:
            if parts := checked.parts():
                details = {
                    "replaces_all": replace and checked.has_new_counts,
                    "goals_set_aside": checked.goals.set_aside,
                    "ages_set_aside": checked.ages.set_aside,
                    "label": label,
                    "settings": settings.load.model_dump_json(),
                    "flow_run_id": flow_run.id,
                }
                load_id = write_load(database, present.load_id, details, parts).number
        except loads.OutOfDateError:
            attempts_left -= 1
            if not attempts_left:
                raise
        else:
            say(checked.description(database.path, load_id))
            return load_id


@command_flow("load")
def load_flow(
    files: list[str], database: Database, settings: Settings, replace: bool, label: str | None, read: ReadAhead = None
) -> int:
    return load_sources(read_sources(files, settings.load, read), database, settings, replace, label)
