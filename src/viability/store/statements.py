"""The SQL in sql/store/, by name, and the quoting of what cannot be a parameter."""

import re
from functools import cache
from typing import Any

import duckdb

from viability._base.resources import SQL
from viability._base.rows import Row

Connection = duckdb.DuckDBPyConnection


@cache
def _statements_in(file: str) -> dict[str, str]:
    text = (SQL / "store" / f"{file}.sql").read_text(encoding="utf-8")
    parts = re.split(r"^-- name: (\w+)\n", text, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def statement(name: str, /, **quoted: str) -> str:
    """The statement ``file.name``, with its {placeholders} filled by text that is already quoted."""
    file, _, key = name.partition(".")
    text = _statements_in(file)[key]
    return text.format(**quoted) if quoted else text


def identifier(*names: str) -> str:
    return ".".join('"' + name.replace('"', '""') + '"' for name in names)


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def rows(connection: Connection, name: str, /, **parameters: object) -> list[Row]:
    return rows_of(connection, statement(name), **parameters)


def rows_of(connection: Connection, text: str, /, **parameters: object) -> list[Row]:
    result = connection.execute(text, parameters)
    columns = [description[0] for description in result.description]
    texts = [name for name, kind, *_ in result.description if kind == "VARCHAR"]
    found: list[Row] = []
    shared: dict[str | None, str | None] = {}  # one copy of each text, or a large region's report holds millions
    while batch := result.fetchmany(10_000):
        for values in batch:
            found.append(row := dict(zip(columns, values, strict=True)))
            for name in texts:
                row[name] = shared.setdefault(row[name], row[name])
    return found


def value(connection: Connection, name: str, /, **parameters: object) -> Any:
    return connection.execute(statement(name), parameters).fetchall()[0][0]
