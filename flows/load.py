"""Read, check and store count files."""

from collections.abc import Sequence

import polars as pl
from prefect import flow
from prefect.runtime import flow_run

from viability import intake, quality
from viability._load_summary import describe_load, describe_reading
from viability._progress import say
from viability._settings import Settings
from viability.store import loads
from viability.store.changes import Changes, changes_from
from viability.store.database import Database

from .wiring import step

_ATTEMPTS = 5

read_sources = step(intake.read_sources)
write_load = step(loads.write_load)


@step
def check_counts(
    sources: list[intake.Source], present: loads.Present, settings: Settings, replace: bool
) -> tuple[Changes, pl.DataFrame]:
    rows, findings = quality.check_rows(intake.identify(sources, present.stocks, settings.load), settings.load)
    files = [
        {
            "source_file": source.name,
            "location": source.location,
            "sha256": source.sha256,
            "n_bytes": len(source.content),
            "content": source.content,
            "reading": "\n".join(source.reading),
        }
        for source in sources
    ]
    changes = changes_from(files, rows, present, replace)
    if changes.files.is_empty():
        return changes, findings.clear()
    of_rows = findings.filter(~pl.col("source_file").is_in(list(changes.repeated)).fill_null(False))
    of_revisions = quality.check_revisions(changes.rows, present.counts, changes.counts)
    of_series = quality.check_series(changes.counts).join(
        changes.rows, on="stock_id", how="semi", maintain_order="left"
    )
    return changes, pl.concat([of_rows, of_revisions, of_series])


def load_files(files: Sequence[str], database: Database, settings: Settings, replace: bool, label: str | None) -> int:
    """Give the version of the data that holds these files."""
    sources = read_sources(files, settings.load)
    for source in sources:
        say(describe_reading(source.name, source.reading))
    attempts_left = _ATTEMPTS
    while True:
        present = loads.read_present(database)
        changes, findings = check_counts(sources, present, settings, replace)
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
def load_flow(files: list[str], database: Database, settings: Settings, replace: bool, label: str | None) -> int:
    return load_files(files, database, settings, replace, label)
