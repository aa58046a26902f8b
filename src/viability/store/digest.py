"""Digests of table content that depend on no library's hashing, file format or batch size.

Each value becomes 64-bit words: a number its IEEE or integer bits, text or bytes the first half
of its SHA-256. Each column's words, and which of its values are NULL, are hashed in row order.
A column that is NULL throughout is left out, so adding a column changes no earlier digest.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Manifest = Mapping[str, Mapping[str, int | str]]

BOOKKEEPING = ("row_id", "row_check")
HASHED = pa.binary(16)
"""The type of a column that has only the first half of each value's SHA-256."""
_CELLS_IN_A_BATCH = 3_000_000
_STORED_AS = {pa.float64(): "f8", pa.int64(): "i8", pa.int32(): "i4", pa.uint32(): "u4"}
"""The commonest types. Reading them directly is several times as fast as a cast by Arrow."""


def sha256_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def entry_digest(entry_id: int, kind: str, subject_id: int, manifest: Manifest, previous_digest: str) -> str:
    return sha256_of([entry_id, kind, subject_id, manifest, previous_digest])


def results_digest(kind: str, manifest: Manifest) -> str | None:
    """Leaves out the row that says who ran it and when."""
    return (
        sha256_of({table: summary for table, summary in manifest.items() if table != "runs"}) if kind == "run" else None
    )


def _numbers(column: pa.Array, dtype: str) -> NDArray[Any]:
    """With anything in place of a NULL. Arrow's own conversion imports pandas, which takes as long as `status` does."""
    if not (own := _STORED_AS.get(column.type)):
        column, own = column.cast(pa.from_numpy_dtype(np.dtype(dtype))), dtype
    numbers = np.frombuffer(column.buffers()[1] or b"", own, column.offset + len(column))[column.offset :]
    return numbers.astype(dtype, copy=False)


def _are_present(column: pa.Array) -> NDArray[np.bool_]:
    if column.null_count in (0, len(column)):
        return np.full(len(column), not column.null_count)
    bits = np.frombuffer(column.buffers()[0] or b"", np.uint8)
    return np.unpackbits(bits, count=column.offset + len(column), bitorder="little")[column.offset :].view(bool)


def whole_numbers(column: pa.Array, for_null: int) -> NDArray[np.int64]:
    return np.where(_are_present(column), _numbers(column, "i8"), for_null)


def _text_words(values: Iterable[str | bytes | memoryview]) -> Words:
    halves = (hashlib.sha256(value.encode() if isinstance(value, str) else value).digest()[:16] for value in values)
    return np.frombuffer(b"".join(halves), "<u8").reshape(-1, 2)


@cache
def _name_word(name: str) -> np.uint64:
    return np.uint64(_text_words([name])[0, 0])


def _without_copying(values: pa.LargeBinaryArray) -> list[memoryview]:
    _, ends, content = values.buffers()
    bounds = np.frombuffer(ends, np.int64, len(values) + 1, 8 * values.offset).tolist()
    return [memoryview(content or b"")[start:end] for start, end in pairwise(bounds)]


def _words(column: pa.Array, are_present: NDArray[np.bool_]) -> Words:
    """One row of words for each value that is not NULL."""
    kept = are_present if column.null_count else slice(None)
    if pa.types.is_floating(column.type):
        # Adding zero turns -0.0 into 0.0; storage does not always keep them apart.
        numbers: Words = (_numbers(column, "f8")[kept].astype("<f8", copy=False) + 0.0).view("<u8")[:, None]
        return numbers
    if pa.types.is_integer(column.type) or pa.types.is_boolean(column.type) or pa.types.is_timestamp(column.type):
        integers: Words = _numbers(column, "i8")[kept].astype("<i8", copy=False).view("<u8")[:, None]
        return integers
    present = column.drop_null() if column.null_count else column
    if present.type == HASHED:
        return np.frombuffer(b"".join(present.to_pylist()), "<u8").reshape(-1, 2)
    if pa.types.is_binary(present.type) or pa.types.is_large_binary(present.type):  # whole files
        return _text_words(_without_copying(present.cast(pa.large_binary())))
    encoded = present.dictionary_encode()
    halves: Words = _text_words(encoded.dictionary.to_pylist()).take(_numbers(encoded.indices, "i4"), axis=0)
    return halves


def _mixed(words: Words) -> Words:
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return words ^ (words >> np.uint64(31))


class TableDigest:
    """The digest of the rows that one load, run or tag has in one table, fed in order."""

    def __init__(self) -> None:
        self.n_rows = 0
        self._nulls: dict[str, hashlib._Hash] = {}
        self._values: dict[str, hashlib._Hash] = {}

    def add(self, batch: pa.RecordBatch, row_ids: NDArray[np.int64] | None = None) -> NDArray[np.uint32]:
        """Take in content columns, and give each row's checksum."""
        checks = _mixed(np.zeros(batch.num_rows, np.uint64) if row_ids is None else row_ids.astype(np.uint64))
        for name, column in zip(batch.schema.names, batch.columns, strict=True):
            present = _are_present(column)
            self._nulls.setdefault(name, hashlib.sha256()).update(present.tobytes())
            if column.null_count < len(column):
                words = _words(column, present)
                self._values.setdefault(name, hashlib.sha256()).update(words.tobytes())
                mixed = _mixed(words[:, 0] ^ _name_word(name))
                if column.null_count:
                    checks[present] += mixed
                else:
                    checks += mixed
        self.n_rows += batch.num_rows
        return (checks >> np.uint64(32)).astype(np.uint32)

    def summary(self) -> dict[str, int | str]:
        columns = {name: [self._nulls[name].hexdigest(), values.hexdigest()] for name, values in self._values.items()}
        return {"rows": self.n_rows, "sha256": sha256_of(columns)}


def each_alone(batch: pa.RecordBatch) -> tuple[NDArray[np.uint32], list[dict[str, int | str]]]:
    """The checksum and summary that each row has as its owner's only row: a TableDigest for each, but far sooner."""
    checks = TableDigest().add(batch, np.ones(batch.num_rows, np.int64))
    is_present = hashlib.sha256(b"\1").hexdigest()
    rows: list[dict[str, list[str]]] = [{} for _ in range(batch.num_rows)]
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        if places := np.flatnonzero(present := _are_present(column)).tolist():
            for place, words in zip(places, _words(column, present), strict=True):
                rows[place][name] = [is_present, hashlib.sha256(words.tobytes()).hexdigest()]
    return checks, [{"rows": 1, "sha256": sha256_of(columns)} for columns in rows]


def rows_in_a_batch(n_columns: int) -> int:
    return _CELLS_IN_A_BATCH // n_columns
