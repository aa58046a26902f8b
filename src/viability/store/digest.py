"""Digests of table content that depend on no library's hashing, file format or batch size.

Each value becomes 64-bit words: a number its IEEE or integer bits, text or bytes the first half
of its SHA-256. Each column's words, and which of its values are NULL, are hashed in row order.
A column that is NULL throughout is left out, so adding a column changes no earlier digest.
"""

import hashlib
import json
from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Words = NDArray[np.uint64]

BOOKKEEPING = ("row_id", "row_check")
HASHED = pa.binary(16)
"""The type of a column that has only the first half of each value's SHA-256."""
_CELLS_IN_A_BATCH = 3_000_000


def sha256_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def _text_words(values: Iterable[str | bytes | memoryview]) -> Words:
    halves = (hashlib.sha256(value.encode() if isinstance(value, str) else value).digest()[:16] for value in values)
    return np.frombuffer(b"".join(halves), "<u8").reshape(-1, 2)


def _without_copying(values: pa.LargeBinaryArray) -> list[memoryview]:
    _, ends, content = values.buffers()
    bounds = np.frombuffer(ends, np.int64, len(values) + 1, 8 * values.offset).tolist()
    return [memoryview(content or b"")[start:end] for start, end in pairwise(bounds)]


def _words(column: pa.Array) -> Words:
    """One row of words for each value that is not NULL."""
    present = column.drop_null() if column.null_count else column
    if pa.types.is_floating(present.type):
        # Adding zero turns -0.0 into 0.0; storage does not always keep them apart.
        numbers: Words = (present.to_numpy().astype("<f8") + 0.0).view("<u8")[:, None]
        return numbers
    if pa.types.is_integer(present.type) or pa.types.is_boolean(present.type) or pa.types.is_timestamp(present.type):
        integers: Words = present.cast(pa.int64()).to_numpy().astype("<i8").view("<u8")[:, None]
        return integers
    if present.type == HASHED:
        return np.frombuffer(b"".join(present.to_pylist()), "<u8").reshape(-1, 2)
    if pa.types.is_binary(present.type) or pa.types.is_large_binary(present.type):  # whole files
        return _text_words(_without_copying(present.cast(pa.large_binary())))
    encoded = present.dictionary_encode()
    halves: Words = _text_words(encoded.dictionary.to_pylist()).take(encoded.indices.to_numpy(), axis=0)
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
            present = column.is_valid().to_numpy(zero_copy_only=False)
            self._nulls.setdefault(name, hashlib.sha256()).update(present.tobytes())
            if present.any():
                words = _words(column)
                self._values.setdefault(name, hashlib.sha256()).update(words.tobytes())
                mixed = _mixed(words[:, 0] ^ _text_words([name])[0, 0])
                if column.null_count:
                    checks[present] += mixed
                else:
                    checks += mixed
        self.n_rows += batch.num_rows
        return (checks >> np.uint64(32)).astype(np.uint32)

    def summary(self) -> dict[str, int | str]:
        columns = {name: [self._nulls[name].hexdigest(), values.hexdigest()] for name, values in self._values.items()}
        return {"rows": self.n_rows, "sha256": sha256_of(columns)}


def rows_in_a_batch(n_columns: int) -> int:
    return _CELLS_IN_A_BATCH // n_columns
