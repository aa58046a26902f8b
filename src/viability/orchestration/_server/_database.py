"""Brings Prefect's database up to date, safely under a kill or a second command."""

import sqlite3
from contextlib import closing
from pathlib import Path

import prefect
from filelock import FileLock

_DATABASE = Path("prefect.db")  # Where `prefect server start` looks for it
_LOCK = Path("viability.lock")
_LAST_CHECK = Path("viability-schema.txt")
_WAIT_SECONDS = 120


def prepare_database() -> None:
    """Create or migrate the database, unless neither it nor Prefect has changed since the last check."""
    with (
        FileLock(_LOCK, timeout=_WAIT_SECONDS),
        closing(sqlite3.connect(_DATABASE, timeout=_WAIT_SECONDS)) as database,
    ):
        # Prefect would switch to this mode itself, but two servers doing so at once can fail.
        database.execute("PRAGMA journal_mode = WAL")
        if not _LAST_CHECK.exists() or _LAST_CHECK.read_bytes() != _versions(database):
            _migrate_atomically(database)
            _LAST_CHECK.write_bytes(_versions(database))


def _migrate_atomically(database: sqlite3.Connection) -> None:
    """Some migrations cannot be resumed, so they run on a copy, which comes back in one transaction."""
    from ._migrations import apply_migrations  # Slow to import and seldom needed

    with closing(sqlite3.connect("", isolation_level=None)) as copy:  # No name makes it temporary
        database.backup(copy)
        apply_migrations(copy)
        if _versions(copy) != _versions(database):
            copy.backup(database)


def _versions(database: sqlite3.Connection) -> bytes:
    has_schema = database.execute("PRAGMA table_info(alembic_version)").fetchall()
    revisions = database.execute("SELECT version_num FROM alembic_version").fetchall() if has_schema else []
    return " ".join([prefect.__version__, *(revision for (revision,) in revisions)]).encode()
