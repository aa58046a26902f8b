"""A report, once every run that it draws on is checked."""

from dataclasses import replace
from pathlib import Path

from viability.report import writing
from viability.report.page import Choice
from viability.report.page.other_runs import bears_on
from viability.report.records.choices import earlier_run
from viability.store.database import Database
from viability.store.guard import Guard
from viability.store.statements import Connection, rows, value


def write_report(database: Database, choice: Choice, path: Path | None, template: Path | None = None) -> Path:
    if path:
        writing.check_destination(path)
    with database.reading(in_little_memory=True) as connection:
        run_id = _checked_run(connection, choice)
    # By its number, so that a run written meanwhile cannot take its place.
    return writing.write_report(database, replace(choice, run=str(run_id)), path, template)


def _checked_run(connection: Connection, choice: Choice) -> int:
    guard = Guard(connection)
    run = guard.run(choice.run or _newest_assessment(connection))
    if run["kind"] == "assessment":
        if earlier := earlier_run(connection, run, choice.since):
            remedy = f", or compare with no other run: `viability report --run {run['run_id']} --since {run['run_id']}`"
            guard.require([earlier["run_id"]], remedy=remedy)
        if tests := [each for each in rows(connection, "report.companions") if bears_on(connection, each, run)]:
            guard.require([each["run_id"] for each in tests])
    return int(run["run_id"])


def _newest_assessment(connection: Connection) -> str | None:
    newest = value(connection, "runs.newest", kind="assessment")
    return None if newest is None else str(newest)
