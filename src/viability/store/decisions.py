"""The analyst's decisions. Each is an entry in the ledger, and none is ever changed."""

from collections.abc import Callable, Sequence

import polars as pl

from viability._base.rows import Row
from viability.store import ledger
from viability.store.database import Database
from viability.store.frames import frame
from viability.store.provenance import stamp
from viability.store.releases import VERSION
from viability.store.statements import Connection, value


def decisions_at(connection: Connection, last_id: int) -> pl.DataFrame:
    """Those in force once that one had been made."""
    return frame(connection, "decisions.in_force", last_id=last_id)


def newest_decision(connection: Connection) -> int:
    return int(value(connection, "decisions.newest"))


def stamped(decision: Row) -> Row:
    made = stamp()
    return decision | {"decided_by": made["created_by"], "decided_at": made["created_at"]}


def write_decisions(database: Database, resolve: Callable[[Connection], Sequence[Row]]) -> list[Row]:
    """All or none. They are checked against the database in the very transaction that writes them."""
    database.require()
    with database.writing() as connection:
        made = list(map(stamped, resolve(connection)))
        table = pl.DataFrame(made, infer_schema_length=None).with_columns(software_version=pl.lit(VERSION))
        numbers = ledger.append_each(connection, "decision", "analyst_decisions", table) if made else ()
        return [decision | {"decision_id": number} for decision, number in zip(made, numbers, strict=True)]
