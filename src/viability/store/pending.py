"""A run's results on their way into the database, held compressed until one transaction writes them."""

import json
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from io import BytesIO
from itertools import chain
from pathlib import Path
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO, Any
from uuid import uuid4

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import shell_word
from viability.store import ledger
from viability.store.database import Database, OnlyInLogError
from viability.store.memory import release_freed_memory
from viability.store.provenance import software, stamp
from viability.store.schema import MIGRATIONS
from viability.store.statements import rows, statement, value

_IN_MEMORY_BYTES = 8_000_000


class PendingRun:
    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._archive = zipfile.ZipFile(spool, "w")

    def add(self, tables: Mapping[str, pl.DataFrame]) -> None:
        for table, frame in tables.items():
            packed = BytesIO()
            frame.rechunk().write_parquet(packed, compression="lz4", statistics=False)
            self._archive.writestr(f"{len(self._archive.filelist):07}.{table}.parquet", packed.getvalue())
        release_freed_memory()

    def write(self, database: Database, details: Mapping[str, Any]) -> ledger.Sealed:
        """``details`` are the run's columns, and the digest of the load that it rests on."""
        self._archive.writestr(
            "run.json", json.dumps({**details, **software(), **stamp(), "format_version": max(MIGRATIONS)}, default=str)
        )
        self._archive.close()
        release_freed_memory()
        try:
            return _write_archive(database, self._spool)
        except OnlyInLogError:
            raise
        except ViabilityError as error:
            raise ViabilityError(f"{error}\n{self._set_aside(database)}") from None
        finally:
            release_freed_memory()

    def close(self) -> None:
        """Left open by a failed run, the archive would try to finish itself after its spool is gone."""
        with suppress(OSError):
            self._archive.close()

    def _set_aside(self, database: Database) -> str:
        """Keep the results where `viability resume` can take them up, and say what became of them."""
        for folder in (database.path.parent, Path(gettempdir())):
            path = folder / f"{database.path.name}.pending-{uuid4().hex[:8]}.zip"
            try:
                self._spool.seek(0)
                with path.open("wb") as saved:
                    shutil.copyfileobj(self._spool, saved)
            except OSError:
                with suppress(OSError):
                    path.unlink()
            else:
                command = f"viability resume {shell_word(path)} --db {shell_word(database.path)}"
                return f"The computed results are safe in {path}. To write them: {command}"
        return "There was no room to keep the computed results either, so the command must be run again."


def resume(database: Database, path: Path) -> ledger.Sealed:
    try:
        with path.open("rb") as saved:
            sealed = _write_archive(database, saved)
    except (zipfile.BadZipFile, KeyError):
        raise ViabilityError(f"{path}: is not a whole set of pending results. Run the command again.") from None
    path.unlink()
    return sealed


def _write_archive(database: Database, packed: IO[bytes]) -> ledger.Sealed:
    with zipfile.ZipFile(packed) as archive:
        record = json.loads(archive.read("run.json"))
        if record["software_digest"] != software()["software_digest"]:
            raise ViabilityError("These results were computed by another release. Run the command again.")
        load_digest = record.pop("load_digest")
        record["created_at"] = datetime.fromisoformat(record["created_at"])
        with database.writing() as connection:
            connection.execute(statement("ledger.spare_memory"))
            if value(connection, "loads.digest", load_id=record["load_id"]) != load_digest:
                raise ViabilityError(f"{database.path}: does not hold the data that these results rest on. Check --db.")
            made = {name: record.get(name) for name in ("created_at", "flow_run_id", "settings")}
            for row in rows(connection, "runs.made_at", **made):  # an earlier attempt that was cut off after its commit
                return ledger.Sealed(row["run_id"], row["digest"], row["results_digest"], is_new=False)
            return ledger.append(connection, "run", chain([("runs", pl.DataFrame([record]))], _parts(archive)))


def _parts(archive: zipfile.ZipFile) -> Iterator[ledger.Part]:
    for name in archive.namelist():
        if name.endswith(".parquet"):
            yield name.split(".")[1], pl.read_parquet(archive.read(name))


@contextmanager
def pending_run() -> Iterator[PendingRun]:
    with SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool, closing(PendingRun(spool)) as pending:
        yield pending
