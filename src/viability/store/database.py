"""Open the database file, for no longer than one read or write takes."""

import os
import re
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from viability._base.drafts import can_write_beside, drafts_beside
from viability._base.errors import ViabilityError
from viability._base.processors import thread_count
from viability._base.rows import Row
from viability._base.shortages import shortage_behind
from viability.store import locks, schema
from viability.store.interrupts import committing, plain_interrupts, stopping_queries
from viability.store.statements import Connection, literal, rows, statement, value

_CONFIG: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_persistent_secrets": False,
    "python_enable_replacements": False,
    "memory_limit": "1500MB",
}
# Without this, DuckDB 1.x clients could not open the file.
_WRITABLE = "STORAGE_VERSION 'v1.0.0'"
# A large write goes straight into the file, so a checkpoint that fails within its commit leaves nothing in the log.
_COMMITTED = re.compile(r"COMMIT succeeded")
_empty_files: dict[tuple[tuple[Path, ...], bool], bytes] = {}
_making_empty_file = threading.Lock()


class HeldError(ViabilityError):
    """Another process has the file open."""


class OnlyInLogError(ViabilityError):
    """The write is committed, and must not be repeated."""


@dataclass(frozen=True)
class Database:
    path: Path
    wait_seconds: float = 30.0
    """How long to wait for another process to let go of the file."""
    shown_as: Path | None = None
    """For a draft: the file that it is to become."""

    def exists(self) -> bool:
        return self.path.exists()

    def require(self) -> None:
        if not self.exists():
            raise ViabilityError(
                f"{self.path}: there is no such database. Make it with `viability run FILE`, or give --db."
            )

    @contextmanager
    def reading(self, in_little_memory: bool = False) -> Iterator[Connection]:
        """A connection that can neither write nor touch any other file."""
        self.require()
        with self._explained("read"):
            with self._attached(self.path, "READ_ONLY") as connection:
                if self._version(connection) == max(schema.MIGRATIONS):
                    if in_little_memory:
                        connection.execute(statement("schema.little_memory"))
                    connection.execute(statement("schema.lock_down"))
                    yield connection
                    return
                is_writable = os.access(self.path, os.W_OK) and not publication_of(connection)
                may_upgrade = is_writable and can_write_beside(self.path)
            if not may_upgrade:
                with self._upgraded_aside() as connection:
                    yield connection
                return
            with self.writing():
                pass
        with self.reading() as connection:
            yield connection

    @contextmanager
    def _upgraded_aside(self) -> Iterator[Connection]:
        with TemporaryDirectory(prefix="viability-") as folder:
            aside = Path(shutil.copyfile(self.path, Path(folder) / "upgraded.duckdb"))
            if self._log.exists():
                shutil.copyfile(self._log, f"{aside}.wal")
            with self._attached(aside, _WRITABLE) as connection:
                schema.migrate(connection, self._version(connection))
            with Database(aside, shown_as=self.path).reading() as connection:
                yield connection

    def publication(self) -> Row | None:
        """What this is a published copy of, if it is one."""
        with self._explained("read"), self._attached(self.path, "READ_ONLY") as connection:
            return publication_of(connection)

    @contextmanager
    def writing(self, is_draft: bool = False) -> Iterator[Connection]:
        """One transaction: on any error, nothing is written. Creates or upgrades the file first."""
        with self._explained("written"):
            if not self.exists():
                self._create()
            elif not os.access(self.path, os.W_OK):
                self.require_original()
            with self._attached(self.path, _WRITABLE) as connection:
                self._refuse_copy(publication_of(connection))
                if (version := self._version(connection)) < max(schema.MIGRATIONS):
                    self._back_up(connection, version)
                    schema.migrate(connection, version)
                connection.begin()
                yield connection
                if is_draft:  # any failure leaves nothing
                    connection.commit().execute(statement("schema.checkpoint"))
                    return
                with committing():
                    self._commit(connection)

    def require_original(self) -> None:
        if self.exists():
            self._refuse_copy(self.publication())

    def _refuse_copy(self, record: Row | None) -> None:
        if record:
            raise ViabilityError(f"{self.path}: is a read-only copy. Give {record['copy_of']} as --db.")

    def _commit(self, connection: Connection) -> None:
        """DuckDB's own checkpoint, when it closes the file, fails without a word."""
        is_committed = False
        try:
            connection.commit()
            is_committed = True
            connection.execute(statement("schema.checkpoint"))
        except duckdb.Error as error:
            if not is_committed and not _COMMITTED.search(str(error)):
                raise
            raise OnlyInLogError(
                f"{self.path}: the newest entry is written, but only in {self._log.name} "
                f"({str(error).splitlines()[0]}). A copy of the database without that file would lack it. "
                "Make free space on the disk, then run `viability verify`, which moves it in and names it."
            ) from None

    def has_log(self) -> bool:
        """A writer at work has one too. While this process is reading, there is no such writer."""
        return self._log.exists()

    def take_in_log(self) -> None:
        """Move what a crash or a full disk left in the write-ahead log into the file itself."""
        if self.exists() and self.has_log():
            with self.writing():
                pass

    def prepare(self) -> None:
        """Do the slow part of making a new database ahead of need, on a spare core. It writes nothing here."""
        if not self.exists():
            # A failure recurs, and is reported, when the file is needed.
            ThreadPoolExecutor(1).submit(self._blank_file)

    def _blank_file(self) -> bytes:
        from viability.store.blanks import blank_file  # which commands that only read can do without

        return blank_file(self._empty_file)

    def _empty_file(self, needs_comments: bool = True) -> bytes:
        """The comments take most of the time."""
        migrations = tuple(schema.MIGRATIONS.values())
        with _making_empty_file:
            key = migrations, needs_comments or (migrations, True) in _empty_files
            if key not in _empty_files:
                with TemporaryDirectory(prefix="viability-") as folder:
                    with self._attached(path := Path(folder) / "empty.duckdb", _WRITABLE) as connection:
                        connection.execute(statement("schema.for_scratch_file"))
                        schema.migrate(connection, 0, needs_comments)
                        connection.execute(statement("schema.checkpoint"))
                    _empty_files[key] = path.read_bytes()
            return _empty_files[key]

    def _create(self) -> None:
        """Built aside and then put in place, so that a crash leaves no half-made file."""
        with drafts_beside(self.path) as folder:
            draft = folder / "draft.duckdb"
            with draft.open("wb") as file:
                file.write(self._blank_file())
                file.flush()
                os.fsync(file.fileno())
            if self._log.exists() and not self.exists():
                raise ViabilityError(
                    f"{self._log}: this is the write-ahead log of a database that is gone. "
                    f"Put {self.path.name} back beside it, or delete it."
                )
            try:
                self.path.hardlink_to(draft)  # unlike a rename, never replaces a file made meanwhile
            except OSError:
                if not self.exists():  # a file system without hard links
                    draft.rename(self.path)

    @property
    def _log(self) -> Path:
        return self.path.with_name(f"{self.path.name}.wal")

    def _back_up(self, connection: Connection, version: int) -> None:
        connection.execute(statement("schema.checkpoint"))
        backup = self.path.with_name(f"{self.path.name}.format-{version}.backup")
        if backup.exists():
            backup = backup.with_suffix(f".{time.time_ns()}.backup")
        # Copied by DuckDB: closing a second handle on the file here would release its lock.
        with drafts_beside(self.path) as folder:
            partial = folder / "backup.duckdb"
            connection.execute(statement("schema.back_up", path=literal(os.fspath(partial)), options=_WRITABLE))
            partial.rename(backup)
        print(
            f"Upgrading {self.path} to format {max(schema.MIGRATIONS)}. The old file is kept as {backup}.",
            file=sys.stderr,
        )

    def _version(self, connection: Connection) -> int:
        if not value(connection, "schema.is_ours"):
            raise ViabilityError(f"{self.path}: is a DuckDB file, but not one that viability made. Give another --db.")
        version = max((row[0] or 0 for row in connection.execute(statement("schema.migrations")).fetchall()), default=0)
        if version > max(schema.MIGRATIONS):
            raise ViabilityError(
                f"{self.path}: has format {version}, and this release reads up to {max(schema.MIGRATIONS)}. "
                "Install a newer release of viability."
            )
        if not migrations_are_whole(connection):
            raise ViabilityError(f"{self.path}: its table migrations was edited. Restore the file from a backup.")
        return int(version)

    @contextmanager
    def _attached(self, path: Path, options: str) -> Iterator[Connection]:
        # Attached under a fixed name, so that a file called latest.duckdb cannot shadow a schema.
        attach = statement("schema.attach", path=literal(os.fspath(path.absolute())), options=options)
        with (
            TemporaryDirectory(prefix="viability-") as spill,
            duckdb.connect(config=_CONFIG | {"temp_directory": spill, "threads": thread_count()}) as connection,
            stopping_queries(connection.interrupt),
        ):
            self._when_free(connection, path, attach)
            yield connection

    def _when_free(self, connection: Connection, path: Path, attach: str) -> None:
        started, announced, is_second_try = time.monotonic(), False, False
        while True:
            try:
                connection.execute(attach)
                return
            except duckdb.IOException as error:
                if not locks.is_held(path, str(error)):
                    if is_second_try or not locks.may_be_held(str(error)):
                        raise
                    is_second_try = True  # the holder may have let go just now
                    continue
                waited, holder = time.monotonic() - started, locks.holder_in(str(error))
            if waited >= self.wait_seconds:
                raise HeldError(
                    f"{self.path}: is held by {holder}; waited {self.wait_seconds:g} s. Even a read-only connection "
                    "blocks writing. Ask for it to be closed and try again, or give a longer --wait. "
                    "`viability publish` makes a copy that colleagues can keep open."
                )
            if waited > 1 and not announced:
                print(f"Waiting for {self.path}, which is held by {holder}.", file=sys.stderr)
                announced = True
            time.sleep(0.1)

    @contextmanager
    def _explained(self, verb: str) -> Iterator[None]:
        try:
            with plain_interrupts():
                yield
        except (duckdb.OperationalError, duckdb.FatalException, OSError) as error:
            cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
            if "not a valid DuckDB" in cause or (self.path.is_file() and self.path.stat().st_size == 0):
                raise ViabilityError(f"{self.path}: is not a DuckDB database. Give another --db.") from None
            shortage = shortage_behind(error)
            raise ViabilityError(
                f"{self.shown_as or self.path}: could not be {verb} ({cause}). What it held is unchanged. "
                f"{shortage or 'Check the path, its permissions and the free space on the disk.'}"
            ) from None


@contextmanager
def empty_database(needs_comments: bool = False) -> Iterator[Connection]:
    """The present format, to compare with. On disk, since storing a view changes how it prints."""
    with TemporaryDirectory(prefix="viability-") as folder:
        reference = Database(Path(folder) / "empty.duckdb")
        reference.path.write_bytes(reference._empty_file(needs_comments))
        with reference.writing(is_draft=True) as connection:
            yield connection


def publication_of(connection: Connection) -> Row | None:
    found = rows(connection, "publication.record") if value(connection, "publication.is_possible") else []
    return found[0] if found else None


def migrations_are_whole(connection: Connection) -> bool:
    """Whether the recorded migrations are the first so many, and no later one's table is there already."""
    applied = connection.execute(statement("schema.migrations")).fetchall()
    known = [(number, path.stem) for number, path in schema.MIGRATIONS.items()]
    pending = "".join(path.read_text(encoding="utf-8") for path in list(schema.MIGRATIONS.values())[len(applied) :])
    to_create = set(re.findall(r"CREATE TABLE _store\.(\w+)", pending))
    return applied == known[: len(applied)] and not (to_create and to_create & set(schema.stored_tables(connection)))
