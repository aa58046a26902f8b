"""A run's results on their way into the database, held compressed until one transaction writes them."""

import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import polars as pl

from viability.store import ledger
from viability.store.database import Database
from viability.store.provenance import software, stamp

_IN_MEMORY_BYTES = 200_000_000


class PendingRun:
    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._archive = zipfile.ZipFile(spool, "w")

    def add(self, tables: Mapping[str, pl.DataFrame]) -> None:
        for table, frame in tables.items():
            packed = BytesIO()
            frame.rechunk().write_parquet(packed, compression="lz4", statistics=False)
            self._archive.writestr(f"{len(self._archive.filelist):07}.{table}.parquet", packed.getvalue())

    def write(self, database: Database, details: Mapping[str, Any]) -> ledger.Sealed:
        self._archive.close()
        record = {**details, **software(), **stamp()}
        with zipfile.ZipFile(self._spool) as archive, database.writing() as connection:
            return ledger.append(connection, "run", chain([("runs", pl.DataFrame([record]))], _parts(archive)))


def _parts(archive: zipfile.ZipFile) -> Iterator[ledger.Part]:
    for name in archive.namelist():
        if name.endswith(".parquet"):
            yield name.split(".")[1], pl.read_parquet(archive.read(name))


@contextmanager
def pending_run() -> Iterator[PendingRun]:
    with SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
        yield PendingRun(spool)
