"""A user's own SQL, which may only read this database."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import duckdb
import duckdb.func

from viability._base.errors import ViabilityError
from viability.store.statements import Connection

_READING_WORD = re.compile(r"\s*(select|from|with|pivot)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


def run_query(connection: Connection, text: str, parameters: Mapping[str, object] | None = None) -> Answer:
    """``connection`` comes from ``Database.reading``, and must stay open until the rows are read."""
    try:
        if not _is_one_reading_query(connection, text):
            raise ViabilityError("sql: give exactly one query that reads, such as SELECT, DESCRIBE or SUMMARIZE.")
        result = connection.execute(text, parameters)
    except duckdb.Error as error:
        raise _refusal(error) from None
    return Answer([description[0] for description in result.description], _fetched(result))


def add_list_functions(
    connection: Connection, functions: Mapping[str, Callable[..., Any]], result_types: Mapping[str, str]
) -> None:
    """Register vectorised functions of a list of years and a list of counts that give a struct."""
    parameters: list[Any] = [duckdb.sqltype("INTEGER[]"), duckdb.sqltype("DOUBLE[]")]
    result = duckdb.struct_type({name: duckdb.sqltype(kind) for name, kind in result_types.items()})
    for name, function in functions.items():
        connection.create_function(name, function, parameters, result, type=duckdb.func.PythonUDFType.ARROW)


def _is_one_reading_query(connection: Connection, text: str) -> bool:
    # COPY is refused wherever it stands, since DuckDB lets a connection write to its own file's path.
    keywords = (start for start, kind in duckdb.tokenize(text) if kind == duckdb.token_type.keyword)
    if any(re.match(rb"copy\b", text.encode()[start : start + 5], re.IGNORECASE) for start in keywords):
        return False
    kinds = [part.type for part in connection.extract_statements(text)]
    is_pivot = kinds == [duckdb.StatementType.MULTI] and bool(_READING_WORD.match(text))
    return is_pivot or kinds == [duckdb.StatementType.SELECT]


def _fetched(result: Connection) -> Iterator[tuple[Any, ...]]:
    try:
        while some := result.fetchmany(10_000):
            yield from some
    except duckdb.Error as error:
        raise _refusal(error) from None


def _refusal(error: duckdb.Error) -> ViabilityError:
    if isinstance(error, duckdb.PermissionException):
        return ViabilityError("sql: a query can read this database and no other file. Use a DuckDB client for that.")
    if isinstance(error, duckdb.OutOfMemoryException):
        return ViabilityError("sql: the query ran out of memory. Ask for less at once, or use a DuckDB client.")
    if mistake := re.search(r"UDF: ValueError: (.*)", str(error)):
        return ViabilityError(f"sql: {mistake[1]}.")
    return ViabilityError(f"sql: {error}")
