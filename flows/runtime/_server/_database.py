"""Brings Prefect's database up to date, safely under a kill or a second command."""

import shutil
import sqlite3
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from pathlib import Path

import prefect
from filelock import FileLock
from prefect.server.database import provide_database_interface
from prefect.server.database.configurations import AioSqliteConfiguration
from prefect.server.database.dependencies import temporary_database_config

_DATABASE = Path("prefect.db")  # Where `prefect server start` looks for it
_LOCK = Path("viability.lock")
_LAST_CHECK = Path("viability-schema.txt")
_STAGING = Path("viability-migration")
_WAIT_SECONDS = 120


@asynccontextmanager
async def current_database() -> AsyncIterator[None]:
    """Use the home's database, migrating it only if it or Prefect changed since the last check."""
    with FileLock(_LOCK, timeout=_WAIT_SECONDS), closing(_connect(_DATABASE)) as database:
        if not _LAST_CHECK.exists() or _LAST_CHECK.read_bytes() != _versions(database):
            await _migrate(database)
            _LAST_CHECK.write_bytes(_versions(database))
    async with _used_by_prefect(_DATABASE):
        yield


async def _migrate(database: sqlite3.Connection) -> None:
    """Some migrations cannot be resumed, so they run on a copy, which comes back in one transaction."""
    if _STAGING.exists():
        shutil.rmtree(_STAGING)
    _STAGING.mkdir()
    with closing(_connect(_STAGING / _DATABASE)) as copy:
        database.backup(copy)
        async with _used_by_prefect(_STAGING / _DATABASE):
            await provide_database_interface().create_db()
        if _versions(copy) != _versions(database):
            copy.backup(database)
    shutil.rmtree(_STAGING)


@asynccontextmanager
async def _used_by_prefect(path: Path) -> AsyncIterator[None]:
    configuration = AioSqliteConfiguration(connection_url=f"sqlite+aiosqlite:///{path.as_posix()}")
    with temporary_database_config(configuration):
        yield
        await (await configuration.engine()).dispose()


def _connect(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=_WAIT_SECONDS)
    # Prefect would switch to this mode itself, but two servers doing so at once can fail.
    connection.execute("PRAGMA journal_mode = WAL")
    return connection


def _versions(database: sqlite3.Connection) -> bytes:
    has_schema = database.execute("PRAGMA table_info(alembic_version)").fetchall()
    revisions = database.execute("SELECT version_num FROM alembic_version").fetchall() if has_schema else []
    return " ".join([prefect.__version__, *(revision for (revision,) in revisions)]).encode()
