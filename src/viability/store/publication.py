"""A read-only copy for colleagues, so that their connections never hold the database itself."""

import os
import shutil
import stat
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from viability._base.drafts import drafts_beside
from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import counted, listed
from viability.store import schema
from viability.store.database import Database, HeldError, publication_of
from viability.store.guard import Guard
from viability.store.provenance import stamp
from viability.store.statements import Connection, identifier, literal, rows, statement, value

_LIMITED = ("run_id", "load_id")
_WRITE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


class NothingTaggedError(ViabilityError):
    """A copy of the tagged runs would be empty."""


@dataclass(frozen=True)
class Published:
    path: Path
    record: Row
    n_runs: int
    obstacle: str | None
    """Why the copy is not where it was asked for."""
    signed_left_out: tuple[int, ...] = ()
    """Runs that are signed but not tagged. The copy has their sign-offs, and not their results."""
    review_only: tuple[int, ...] = ()


def description(record: Row) -> str:
    runs = "the tagged runs" if record["is_tagged_only"] else "every run"
    sources = "with" if record["has_source_files"] else "without"
    return (
        f"a read-only copy of {record['copy_of']} as it was at {record['published_at']:%Y-%m-%d %H:%M} UTC: "
        f"{runs}, {sources} the source files"
    )


def review_only_runs(connection: Connection) -> tuple[int, ...]:
    return tuple(row["run_id"] for row in rows(connection, "publication.review_only"))


def review_only_words(run_ids: tuple[int, ...]) -> str:
    """With a space before them. Empty if there is no such run."""
    if not run_ids:
        return ""
    runs, them = (f"Run {run_ids[0]} has", "it") if len(run_ids) == 1 else (f"Runs {listed(run_ids, 10)} have", "them")
    return f" {runs} only the review, so the evidence's views have no rows for {them}."


def announcement(published: Published, out: Path) -> str:
    text = f"Published {counted(published.n_runs, 'run')} in {published.path}, {description(published.record)}."
    text += review_only_words(published.review_only)
    for run_id in published.signed_left_out:
        text += f" Run {run_id} is signed but not tagged, so only its sign-offs are there. Tag it to publish it."
    if published.obstacle:
        text += f" {out} could not be replaced ({published.obstacle}), so it is out of date: point colleagues here."
    return text


def publish(database: Database, out: Path, is_tagged_only: bool = False, has_source_files: bool = True) -> Published:
    database.require()
    check_destination(database, out)
    made = stamp()
    record = {
        "copy_of": os.fspath(database.path.absolute()) if has_source_files else database.path.name,
        "published_at": made["created_at"],
        "published_by": made["created_by"],
        "is_tagged_only": is_tagged_only,
        "has_source_files": has_source_files,
    }
    with drafts_beside(out) as folder:
        draft = Database(folder / "copy.duckdb", shown_as=out)
        # The reader's lock keeps writers out, so that the copy is of one moment.
        with database.reading() as original:
            if earlier := publication_of(original):
                raise ViabilityError(f"{database.path}: is itself {description(earlier)}. Give that database as --db.")
            guard = Guard(original)
            guard.require(
                [row["run_id"] for row in rows(original, "publication.tagged_runs")] if is_tagged_only else None
            )
            with draft.writing(is_draft=True) as connection:
                n_runs = _fill(connection, database.path, record)
                left_out = tuple(row["run_id"] for row in rows(connection, "signatures.of_absent_runs"))
                review_only = review_only_runs(connection)
        draft.path.chmod(stat.S_IMODE((out if out.exists() else draft.path).stat().st_mode) & ~_WRITE)
        obstacle = _swap_in(draft.path, out)
        path = draft.path.rename(_numbered(out)) if obstacle else out
    return Published(path, record, n_runs, obstacle, left_out, review_only)


def check_destination(database: Database, out: Path) -> None:
    """Only an earlier copy is ever replaced."""
    if not out.absolute().parent.is_dir():
        raise ViabilityError(f"{out}: its folder does not exist. Make it, or publish somewhere else.")
    if out.resolve() == database.path.resolve() or (out.exists() and not _is_copy(out)):
        raise ViabilityError(f"{out}: is not a published copy, so it will not be replaced. Publish to another file.")


def _is_copy(path: Path) -> bool:
    try:
        return path.is_file() and Database(path, 0).publication() is not None
    except HeldError:
        pass
    except ViabilityError:
        return False
    with TemporaryDirectory(prefix="viability-") as folder:
        try:
            return _is_copy(Path(shutil.copyfile(path, Path(folder) / "held.duckdb")))
        except PermissionError:  # Windows, which will not let it be replaced either
            return True


def _fill(connection: Connection, original: Path, record: Row) -> int:
    connection.execute(statement("publication.attach_original", path=literal(os.fspath(original.absolute()))))
    connection.execute(statement("publication.choose"), {"is_tagged_only": record["is_tagged_only"]})
    n_runs: int = value(connection, "publication.chosen")
    if record["is_tagged_only"] and not n_runs:
        raise NothingTaggedError(f"{original}: has no tagged run to publish. Name one with `viability tag N NAME`.")
    connection.execute(statement("publication.describe"), record)
    for table, (owner, *_) in schema.stored_tables(connection).items():
        if table not in ("migrations", "publication"):
            how = "source_files" if table == "source_files" else f"of_{owner}" if owner in _LIMITED else "whole"
            connection.execute(statement(f"publication.copy_{how}", table=identifier(table)))
    return n_runs


def _swap_in(draft: Path, out: Path) -> str | None:
    """Those who have the old copy open go on reading it. Gives the reason if the system refuses."""
    if out.with_name(f"{out.name}.wal").exists():  # DuckDB would apply that log to the new copy
        return "someone has written to it"
    mode = out.stat().st_mode if out.exists() else None
    try:
        if mode is not None and os.name == "nt":  # which never replaces a read-only file
            out.chmod(mode | stat.S_IWUSR)
        draft.replace(out)
    except OSError as error:
        if mode is None:
            raise
        if out.stat().st_mode != mode:
            out.chmod(mode)
        return error.strerror or str(error)
    return None


def _numbered(out: Path) -> Path:
    """After every earlier one, so that the highest number is the newest."""
    endings = (path.stem.removeprefix(f"{out.stem}-") for path in out.parent.iterdir() if path.suffix == out.suffix)
    first = max((int(ending) for ending in endings if ending.isdecimal() and len(ending) < 4), default=1) + 1
    return next(path for n in count(first) if not (path := out.with_stem(f"{out.stem}-{n}")).exists())
