"""Check every stored row against the ledger, and the ledger against itself."""

import hashlib
import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from viability._base.rows import Row
from viability._base.text import counted
from viability.store import schema
from viability.store.database import migrations_are_whole, publication_of
from viability.store.definitions import definitions_in, expected_definitions
from viability.store.digest import (
    BOOKKEEPING,
    HASHED,
    Manifest,
    TableDigest,
    each_alone,
    entry_digest,
    results_digest,
    whole_numbers,
)
from viability.store.statements import Connection, identifier, literal, rows, statement

_ROWS_NAMED = 5
_DESCRIBING = ("stock", "population", "year", "source_file", "source_row", "tag", "signer", "label")


@dataclass(frozen=True)
class Verification:
    problems: list[str]
    entries: list[Row]
    n_rows: int
    copy: Row | None
    n_left_out: int
    """Entries of the chain whose rows a published copy does not have."""


def verify(connection: Connection, tables: Collection[str] | None = None, only_run: int | None = None) -> Verification:
    """Check the chain, and the rows of ``tables`` or of them all; with ``only_run``, no other run's."""
    checker = Checker(connection)
    problems = [*checker.frame_problems(), *checker.row_problems(tables, None if only_run is None else [only_run])]
    return Verification(problems, checker.entries, checker.n_rows, checker.copy, len(checker.left_out))


def _with_hashed_content(files: pa.RecordBatch) -> pa.RecordBatch:
    """A file's recorded SHA-256 is all of it that the digest takes in."""
    texts = files["sha256"].to_pylist()
    halves = [bytes.fromhex(text)[:16] if re.fullmatch("[0-9a-f]{64}", text or "") else None for text in texts]
    places = [_hashed_location(text or "") for text in files["location"].to_pylist()]
    for name, hashed in (("content", halves), ("location", places)):
        files = files.set_column(files.schema.names.index(name), name, pa.array(hashed, HASHED))
    return files


def _hashed_location(text: str) -> bytes:
    withheld = re.fullmatch("withheld:([0-9a-f]{64})", text)
    return (bytes.fromhex(withheld[1]) if withheld else hashlib.sha256(text.encode()).digest())[:16]


class Checker:
    def __init__(self, connection: Connection) -> None:
        self._intact: set[str] = set()
        self._connection = connection
        self._manifests: dict[tuple[str, int], Manifest] = {}
        self.entries: list[Row] = []
        self.n_rows = 0
        self.copy: Row | None = None
        self.left_out: set[tuple[str, int]] = set()

    def frame_problems(self, may_remember: bool = False) -> Iterator[str]:
        """Those of the tables' columns, the views and the chain. The rows can be checked only after these."""
        found, views = definitions = definitions_in(self._connection)
        expected, expected_views = expected_definitions(definitions, may_remember)
        self._intact = {table for table in found if found[table] == expected.get(table)}
        for table in sorted((found.keys() | expected.keys()) - self._intact):
            change = "was added" if table not in expected else "has other columns" if table in found else "is gone"
            yield f"{table}: the table {change}"
        if "ledger" not in self._intact:
            return
        yield from (
            f"{name}: the view or macro was changed or removed"
            for name, text in expected_views.items()
            if views.get(name) != text
        )
        if not migrations_are_whole(self._connection):
            yield "migrations: rows were edited, added or deleted"
        yield from self._chain_problems()
        if {"publication", "tags"} <= self._intact:
            yield from self._copy_problems()

    def row_problems(self, tables: Collection[str] | None, runs: Collection[int] | None) -> Iterator[str]:
        """None stands for all. The rows that belong to no run are checked whatever ``runs`` is."""
        if "ledger" not in self._intact:
            return
        owned = self._intact - {"ledger", "migrations", "publication"}
        wanted = [table for table in self._tables if table in owned and (tables is None or table in tables)]
        for table, present in self._owners(wanted).items():
            yield from self._table_problems(table, present, runs)

    def _quoted(self, table: str) -> dict[str, str]:
        return {"table": identifier(table), "owner": identifier(self._tables[table][0])}

    def _owners(self, tables: list[str]) -> dict[str, set[int]]:
        """The loads, runs or other entries that have rows in each table. One query is far quicker than one each."""
        found: dict[str, set[int]] = {table: set() for table in tables}
        if parts := [statement("ledger.owners_in", name=literal(table), **self._quoted(table)) for table in tables]:
            query = statement("ledger.owners", tables="UNION ALL ".join(parts))
            for table, number in self._connection.execute(query).fetchall():
                found[table].add(number)
        return found

    def _chain_problems(self) -> Iterator[str]:
        self.entries = rows(self._connection, "ledger.entries")
        previous: Row = {"entry_id": 0, "digest": ""}
        for entry in self.entries:
            place = f"ledger, entry {entry['entry_id']} ({entry['kind']} {entry['subject_id']})"
            if entry["previous_digest"] != previous["digest"] or entry["entry_id"] != (previous["entry_id"] or 0) + 1:
                yield f"{place}: does not follow entry {previous['entry_id']}; one was edited, added or deleted"
            previous = entry
            try:
                manifest = {table: dict(summary) for table, summary in json.loads(entry["manifest"]).items()}
            except (ValueError, TypeError, AttributeError):
                yield f"{place}: its manifest is unreadable"
                continue
            digest = entry_digest(
                entry["entry_id"], entry["kind"], entry["subject_id"], manifest, entry["previous_digest"]
            )
            self._manifests[entry["kind"], entry["subject_id"]] = manifest
            is_whole = entry["manifest"] == json.dumps(manifest) and entry["digest"] == digest
            if not is_whole or entry["results_digest"] != results_digest(entry["kind"], manifest):
                yield f"{place}: was edited"

    def _copy_problems(self) -> Iterator[str]:
        self.copy = publication_of(self._connection)
        if self.copy and self.copy["newest_digest"] != (self.entries[-1]["digest"] if self.entries else None):
            yield "ledger: does not end as it did when the copy was published"
        if self.copy and self.copy["is_tagged_only"]:
            tagged = {row["run_id"] for row in rows(self._connection, "publication.tagged_runs")}
            needed = max((row["load_id"] or 0 for row in rows(self._connection, "runs.listing")), default=0)
            self.left_out = {
                (kind, number)
                for kind, number in self._manifests
                if (kind == "run" and number not in tagged) or (kind == "load" and number > needed)
            }

    def _table_problems(self, table: str, present: set[int], runs: Collection[int] | None) -> Iterator[str]:
        kind, quoted = self._tables[table][0].removesuffix("_id"), self._quoted(table)
        sealed = {number for (of, number), manifest in self._manifests.items() if of == kind and table in manifest}
        sealed -= {number for of, number in self.left_out if of == kind}
        sound = self._sound_decisions(table, quoted) if kind == "decision" and present else set()
        for number in sorted((present | sealed) - sound, key=lambda number: number or 0):
            if kind == "run" and runs is not None and number not in runs:
                continue
            summary = self._manifests.get((kind, number), {}).get(table, {"rows": 0})
            query = statement("ledger.owned_rows", number="NULL" if number is None else f"{number:d}", **quoted)
            for problem in self._owned_problems(query, dict(summary)):
                yield f"{table}, {kind} {number}: {problem}"

    def _sound_decisions(self, table: str, quoted: dict[str, str]) -> set[int]:
        """There may be thousands, of one row each, so they are checked together. Any other is then looked at alone."""
        sound = set()
        for batch in self._connection.sql(statement("ledger.only_rows", **quoted)).to_arrow_reader(250_000):
            checks, summaries = each_alone(batch.drop_columns(["decision_id", *BOOKKEEPING]))
            are_checked = checks == whole_numbers(batch["row_check"], -1)
            for number, is_checked, summary in zip(batch[0].to_pylist(), are_checked, summaries, strict=True):
                if is_checked and summary == self._manifests.get(("decision", number), {}).get(table):
                    sound.add(number)
        self.n_rows += len(sound)
        return sound

    def _owned_problems(self, query: str, sealed: dict[str, int | str]) -> Iterator[str]:
        n_sealed, digest = int(sealed["rows"]), TableDigest()
        is_found = np.zeros(n_sealed + 1, bool)
        suspects: list[tuple[str, Row]] = []
        n_suspects = 0
        for batch in self._connection.sql(query).to_arrow_reader(250_000):
            if self.copy and not self.copy["has_source_files"] and "content" in batch.schema.names:
                batch = _with_hashed_content(batch)
            ids = whole_numbers(batch["row_id"], 0)
            checks = digest.add(batch.drop_columns([batch.schema.names[0], *BOOKKEEPING]), ids)
            is_added = (ids < 1) | (ids > n_sealed) | np.append(False, ids[1:] == ids[:-1])
            is_added |= is_found[np.where(is_added, 0, ids)]
            is_found[ids[~is_added]] = True
            stored_checks = whole_numbers(batch["row_check"], -1)
            wrong = np.flatnonzero(is_added | (checks != stored_checks))
            n_suspects += len(wrong)
            for i in wrong[: _ROWS_NAMED - len(suspects)]:
                change = "is not in the ledger: it was added" if is_added[i] else "was edited"
                suspects.append((change, batch.slice(i, 1).to_pylist()[0]))
        self.n_rows += digest.n_rows
        for change, row in suspects:
            yield f"row {row['row_id']} {change}{self._described(row)}"
        if n_suspects > len(suspects):
            yield f"and {counted(n_suspects - len(suspects), 'more row')}"
        if len(missing := np.flatnonzero(~is_found[1:]) + 1):
            listed = ", ".join(map(str, missing[:_ROWS_NAMED])) + (", ..." if len(missing) > _ROWS_NAMED else "")
            yield f"{counted(len(missing), 'row')} of {n_sealed:,} deleted: number {listed}"
        elif not n_suspects and digest.summary() != sealed:
            yield "rows were edited, and their checksums with them"

    def _described(self, row: Row) -> str:
        columns = [*schema.keys_among(row), *(column for column in _DESCRIBING if column in row)]
        facts = [
            self._unit_names.get(row[column], "unknown unit") if column == "unit_id" else f"{column} {row[column]}"
            for column in dict.fromkeys(columns)
            if row[column] is not None
        ]
        return f" ({', '.join(facts)})" if facts else ""

    @cached_property
    def _tables(self) -> dict[str, list[str]]:
        return schema.stored_tables(self._connection)

    @cached_property
    def _unit_names(self) -> dict[int, str]:
        return (
            dict(self._connection.execute(statement("ledger.unit_names")).fetchall()) if "units" in self._intact else {}
        )
