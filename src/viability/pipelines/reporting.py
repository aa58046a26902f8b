"""A report, once every run that it draws on is checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from viability._base.text import listed, wrapped
from viability.report import writing
from viability.report.page.other_runs import bears_on
from viability.report.records.choices import Choice, earlier_run
from viability.report.review.choosing import file_endings, populations_by, populations_named
from viability.report.review.reading import required_review
from viability.report.review.words import name_of
from viability.store.database import Database
from viability.store.guard import Guard
from viability.store.runs import find_run
from viability.store.statements import Connection, rows, value


def write_report(database: Database, choice: Choice, path: Path | None, template: Path | None = None) -> Path:
    if path:
        writing.check_destination(path)
    with database.reading(in_little_memory=True) as connection:
        run_id = _checked_run(connection, choice)
    # By its number, so that a run written meanwhile cannot take its place.
    return writing.write_report(database, replace(choice, run=str(run_id)), path, template)


def write_extracts(
    database: Database, choice: Choice, path: Path | None, template: Path | None, names: Sequence[str], by: str | None
) -> Iterator[str]:
    """A report of the named populations, or one for each value of a column. Gives a line for each."""
    with database.reading(in_little_memory=True) as connection:
        choice = replace(choice, run=str(_checked_run(connection, choice)))
        review = required_review(connection, find_run(connection, choice.run))
        chosen = {each["population_id"]: each for each in populations_named(review, names, choice.esus)}
        shares = populations_by(connection, review, by) if by else {}
    if not by:
        choice = replace(choice, population_ids=frozenset(chosen))
        yield f"Report: {writing.write_report(database, choice, path, template)}"
        return
    shares = {each: ids & chosen.keys() for each, ids in shares.items() if ids & chosen.keys()}
    whole = path or writing.default_path(database, choice)
    paths = {each: whole.with_stem(f"{whole.stem}-{ending}") for each, ending in file_endings(list(shares)).items()}
    for each in paths.values():  # so that none is written unless all can be
        writing.check_destination(each)
    for name, ids in shares.items():
        written = writing.write_report(database, replace(choice, population_ids=frozenset(ids)), paths[name], template)
        yield f"Report for {name}: {written}"
    if left := [name_of(each) for number, each in chosen.items() if not any(number in ids for ids in shares.values())]:
        yield from wrapped(f"These have no value for '{by}', and are in no report: {listed(left, 12)}.")


def update_document(database: Database, path: Path, run: str | None, since: str | None) -> list[str]:
    from viability.report.chapter.live.command import Edited

    edited = Edited(path)
    with database.reading(in_little_memory=True) as connection:
        earlier = edited.earlier_runs(connection)
        run_id = _checked_run(connection, choice := edited.choice(run, since))
        if earlier:
            Guard(connection).require([each["run_id"] for each in earlier])
    return list(edited.update(database, replace(choice, run=str(run_id))))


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
