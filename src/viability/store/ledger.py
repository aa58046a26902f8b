"""Append a load, run or tag: its rows, and the entry that chains its digest to the one before."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import polars as pl
import pyarrow as pa

from viability._base.rows import Row
from viability.store.derived import formulas
from viability.store.digest import (
    BOOKKEEPING,
    Manifest,
    TableDigest,
    each_alone,
    entry_digest,
    results_digest,
    rows_in_a_batch,
)
from viability.store.statements import Connection, identifier, statement

Part = tuple[str, pl.DataFrame]


@dataclass(frozen=True)
class Sealed:
    number: int
    digest: str
    results_digest: str | None
    is_new: bool = True


def content_schema(connection: Connection, table: str) -> pa.Schema:
    """The table's columns, less its owner and its bookkeeping."""
    schema = connection.sql(statement("ledger.no_rows", table=identifier(table))).to_arrow_table().schema
    return pa.schema(field for field in list(schema)[1:] if field.name not in BOOKKEEPING)


def _without_derivable(frame: pl.DataFrame, table: str) -> pl.DataFrame:
    """NULL in place of each value that the views can work out exactly."""
    for name, formula in formulas(table).items():
        derived = frame.select(pl.sql_expr(formula)).to_series()
        if (frame[name].is_null() & derived.is_not_null()).any():
            raise ValueError(f"{table} would show a value in {name} where there is none")
        frame = frame.with_columns(pl.when(pl.col(name).ne_missing(derived)).then(name))
    return frame


def conformed(frame: pl.DataFrame, schema: pa.Schema, table: str) -> pa.Table:
    """The frame in the table's column order and types. Columns that it lacks are NULL."""
    if unknown := set(frame.columns) - set(schema.names):
        raise ValueError(f"{table} has no columns {sorted(unknown)}")
    if not_finite := [column.name for column in frame if column.dtype.is_float() and not column.is_finite().all()]:
        raise ValueError(f"{table} would get NaN or infinity in {not_finite}")
    given = _without_derivable(frame, table).to_arrow()
    columns = [
        given[field.name].cast(field.type) if field.name in frame.columns else pa.nulls(frame.height, field.type)
        for field in schema
    ]
    return pa.table(columns, schema=schema)


def _batches(frame: pl.DataFrame, schema: pa.Schema, table: str) -> Iterator[pa.RecordBatch]:
    """Converted one by one, since converting copies all text."""
    for rows in frame.iter_slices(rows_in_a_batch(len(schema))):
        yield from conformed(rows.rechunk(), schema, table).to_batches()


def _read_once(batch: pa.RecordBatch) -> pa.RecordBatchReader:
    """DuckDB holds on to what is registered until the commit. A spent reader holds no rows."""
    unread = [batch]
    return pa.RecordBatchReader.from_batches(batch.schema, (unread.pop() for _ in range(1)))


def _insert(connection: Connection, table: str, batch: pa.RecordBatch) -> None:
    connection.register("new_rows", _read_once(batch))
    connection.execute(statement("ledger.add_rows", table=identifier(table)))
    connection.unregister("new_rows")


def _entry(entry_id: int, kind: str, number: int, manifest: Manifest, previous_digest: str) -> Row:
    return {
        "entry_id": entry_id,
        "kind": kind,
        "subject_id": number,
        "manifest": json.dumps(manifest),
        "results_digest": results_digest(kind, manifest),
        "previous_digest": previous_digest,
        "digest": entry_digest(entry_id, kind, number, manifest, previous_digest),
    }


def append(connection: Connection, kind: str, parts: Iterable[Part]) -> Sealed:
    """Write the parts, in order, as the next ``kind``. The caller holds the transaction."""
    (head,) = connection.execute(statement("ledger.head"), {"kind": kind}).fetchall()
    last_entry, previous_digest, last_number = head
    number = last_number + 1
    digests: dict[str, TableDigest] = defaultdict(TableDigest)
    schemas: dict[str, pa.Schema] = {}

    # DuckDB takes in one batch while the next is digested. The connection is used by one thread at a time.
    with ThreadPoolExecutor(1) as inserter:
        inserting: Future[None] = inserter.submit(lambda: None)
        for table, frame in parts:
            if table not in schemas:
                schemas[table] = inserter.submit(content_schema, connection, table).result()
            for batch in _batches(frame, schemas[table], table):
                row_ids = np.arange(batch.num_rows) + digests[table].n_rows + 1
                bookkeeping = [np.full(batch.num_rows, number), row_ids, digests[table].add(batch, row_ids)]
                names = [*batch.schema.names, f"{kind}_id", *BOOKKEEPING]
                inserting.result()
                whole = pa.record_batch([*batch.columns, *bookkeeping], names=names)
                inserting = inserter.submit(_insert, connection, table, whole)
        inserting.result()
    manifest = {table: digest.summary() for table, digest in sorted(digests.items())}
    entry = _entry(last_entry + 1, kind, number, manifest, previous_digest)
    connection.execute(statement("ledger.add_entry"), entry)
    return Sealed(number, entry["digest"], entry["results_digest"])


def append_each(connection: Connection, kind: str, table: str, frame: pl.DataFrame) -> range:
    """Write each row as a ``kind`` of its own, as `append` would one by one, and give their numbers."""
    ((last_entry, digest, last_number),) = connection.execute(statement("ledger.head"), {"kind": kind}).fetchall()
    entries: list[Row] = []
    for batch in _batches(frame, content_schema(connection, table), table):
        checks, summaries = each_alone(batch)
        numbers = np.arange(batch.num_rows) + last_number + len(entries) + 1
        for number, summary in zip(numbers.tolist(), summaries, strict=True):
            entries.append(_entry(last_entry + len(entries) + 1, kind, number, {table: summary}, digest))
            digest = entries[-1]["digest"]
        columns = [*batch.columns, numbers, np.ones_like(numbers), checks]
        _insert(connection, table, pa.record_batch(columns, names=[*batch.schema.names, f"{kind}_id", *BOOKKEEPING]))
    if entries:
        _insert(connection, "ledger", pa.RecordBatch.from_pylist(entries))
    return range(last_number + 1, last_number + 1 + len(entries))
