"""Whether a database's tables, views and macros are defined as shipped."""

import re
from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import duckdb
from platformdirs import user_cache_path

from viability.store import schema
from viability.store.database import empty_database
from viability.store.digest import sha256_of
from viability.store.provenance import own_files_digest
from viability.store.statements import Connection, statement

_MARKS = re.compile(r"""'[^']*'|"[^"]*"|[][(),]""")


class Definitions(NamedTuple):
    tables: dict[str, str]
    views: dict[str, str]


def _in_order(text: str) -> str:
    """DuckDB prints an EXCLUDE or REPLACE list in no fixed order: even a comment on the view can change it."""
    for opening in reversed(list(re.finditer(r"(?:EXCLUDE|REPLACE) \(", text))):
        depth, ends = 0, [opening.end() - 1]
        for mark in _MARKS.finditer(text, ends[0]):
            depth += {"(": 1, "[": 1, ")": -1, "]": -1}.get(mark[0], 0)
            if not depth or (depth == 1 and mark[0] == ","):
                ends.append(mark.start())
            if not depth:
                entries = sorted(text[start + 1 : end].strip() for start, end in pairwise(ends))
                text = text[: opening.end()] + ", ".join(entries) + text[mark.start() :]
                break
    return text


def definitions_in(connection: Connection) -> Definitions:
    views = connection.execute(statement("ledger.view_definitions")).fetchall()
    return Definitions(
        dict(connection.execute(statement("ledger.table_definitions")).fetchall()),
        {name: _in_order(text) for name, text in views},
    )


@cache
def _shipped(migrations: tuple[Path, ...]) -> Definitions:
    with empty_database() as reference:
        return definitions_in(reference)


def expected_definitions(found: Definitions, may_remember: bool) -> Definitions:
    """Making the shipped ones takes seconds, so an empty file in the user's cache records that some matched them."""
    migrations = tuple(schema.MIGRATIONS.values())
    if not may_remember:
        return _shipped(migrations)
    name = sha256_of([own_files_digest(), duckdb.__version__, len(migrations), found])
    record = user_cache_path("viability", appauthor=False) / "definitions" / name
    with suppress(OSError):
        if record.exists():
            return found
    shipped = _shipped(migrations)
    if found.tables == shipped.tables and found.views.items() >= shipped.views.items():
        with suppress(OSError):  # then it is only slower
            record.parent.mkdir(parents=True, exist_ok=True)
            record.touch()
    return shipped
