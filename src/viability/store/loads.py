"""Versions of the counts and goals: each load adds one, and none is ever changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.tidy import AGE_ROWS, COUNTS, GOALS, IDENTITY
from viability.patterns.exclusions import as_decided
from viability.store import ledger
from viability.store.database import Database
from viability.store.decisions import decisions_at, newest_decision
from viability.store.frames import frame, long_frame
from viability.store.memory import release_freed_memory
from viability.store.provenance import stamp
from viability.store.statements import Connection, rows, statement, value


@dataclass(frozen=True)
class Data:
    """The counts and goals as they stood after a load, and the decisions in force."""

    load_id: int
    digest: str
    as_loaded: pl.DataFrame
    goals: pl.DataFrame
    last_decision_id: int
    decisions: pl.DataFrame
    ages: pl.DataFrame

    @property
    def counts(self) -> pl.DataFrame:
        """Those that a method may use."""
        return as_decided(self.as_loaded, self.decisions)


@dataclass(frozen=True)
class Present:
    load_id: int
    counts: pl.DataFrame
    stocks: pl.DataFrame
    files: Mapping[tuple[str, str], int]
    """The load of each file of counts in force, by the digests of its bytes and of its rows."""
    withdrawn: Mapping[str, int]
    """The withdrawn loads, by the digests of their files."""
    locations: Mapping[tuple[int, str], str]
    """Where each file in force was read from, by its load and name."""
    goals: pl.DataFrame = field(default_factory=GOALS.to_frame)
    goal_files: Sequence[Row] = ()
    ages: pl.DataFrame = field(default_factory=AGE_ROWS.to_frame)
    age_files: Sequence[Row] = ()
    corrections: pl.DataFrame = field(default_factory=pl.DataFrame)
    """Those from returned workbooks, oldest first."""

    def repeats_among(self, files: Sequence[Mapping[str, Any]]) -> dict[str, int]:
        """The load that already holds each file that is in force: one that read the same rows from the same bytes."""
        loads = {file["source_file"]: self.files.get((file["sha256"], file["rows_digest"])) for file in files}
        return {name: load_id for name, load_id in loads.items() if load_id is not None}


class OutOfDateError(ViabilityError):
    """Another load was written between reading the present data and writing."""


def goals_at(connection: Connection, load_id: int) -> pl.DataFrame:
    """The goals in force after a load, oldest first."""
    return frame(connection, "loads.goals_at", load_id=load_id).select(GOALS.names())


def ages_at(connection: Connection, load_id: int) -> pl.DataFrame:
    return frame(connection, "loads.ages_at", load_id=load_id).select(AGE_ROWS.names())


def read_data(database: Database, load_id: int | None = None, last_decision_id: int | None = None) -> Data:
    """The newest, unless a load or a decision is named. Decision 0 comes before any."""
    release_freed_memory()
    with database.reading() as connection:
        newest = value(connection, "loads.newest")
        if load_id is not None and not 1 <= load_id <= newest:
            raise ViabilityError(f"{database.path}: has no load {load_id}. `viability loads` lists them.")
        load_id = load_id or newest
        digest = value(connection, "loads.digest", load_id=load_id)
        counts = long_frame(connection, "loads.counts", load_id=load_id)
        goals, ages = goals_at(connection, load_id), ages_at(connection, load_id)
        last_id = newest_decision(connection) if last_decision_id is None else last_decision_id
        decisions = decisions_at(connection, last_id)
    release_freed_memory()
    return Data(load_id, digest, counts, goals, last_id, decisions, ages)


def read_present(database: Database) -> Present:
    if not database.exists():
        nothing = pl.DataFrame(schema={"load_id": pl.Int32, **COUNTS})
        return Present(0, nothing, nothing.select("stock_id", *IDENTITY), {}, {}, {})
    with database.reading() as connection:
        load_id = value(connection, "loads.newest")
        files = connection.execute(statement("loads.files_in_force")).fetchall()
        return Present(
            load_id,
            long_frame(connection, "loads.counts", load_id=load_id),
            frame(connection, "loads.known_stocks"),
            {(sha256, rows_digest): load for sha256, rows_digest, load, _, _ in files},
            dict(connection.execute(statement("loads.files_withdrawn")).fetchall()),
            {(load, name): location for _, _, load, name, location in files},
            goals_at(connection, load_id),
            rows(connection, "loads.goal_files_in_force"),
            ages_at(connection, load_id),
            rows(connection, "loads.age_files_in_force"),
            frame(connection, "loads.corrections", load_id=load_id),
        )


def write_load(
    database: Database, after_load_id: int, details: Mapping[str, object], parts: Sequence[ledger.Part]
) -> ledger.Sealed:
    """Write a load that was checked against the data as they stood after ``after_load_id``."""
    release_freed_memory()
    with database.writing() as connection:
        if value(connection, "loads.newest") != after_load_id:
            raise OutOfDateError(f"{database.path}: another load was written meanwhile. Run the command again.")
        record = pl.DataFrame([{"kind": "load", **details, **stamp()}])
        return ledger.append(connection, "load", [("loads", record), *parts])
