"""A plan's measures and conditions at one level, as statements for DuckDB.

A level has subjects, which are populations or groups, and each subject has members: its years, or its populations.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.review import Measure, Rating
from viability.user_sql import Expression, SqlError, evaluate, expression_of, quoted

KEY = "_key"


@dataclass(frozen=True)
class Entry:
    """One expression of a plan, and where a fault in it lies."""

    place: str
    expression: Expression


def entry_of(origin: str, level: str, owner: Measure | Rating, key: str) -> Entry:
    section = ("group_" if level != "population" else "") + ("measures" if isinstance(owner, Measure) else "ratings")
    place = f"{origin}: [[{section}]] '{owner.name}', {key}"
    try:
        return Entry(place, expression_of(getattr(owner, key)))
    except SqlError as error:
        raise refusal(place, error) from None


def refusal(place: str, error: Exception) -> ViabilityError:
    words = str(error)
    return ViabilityError(f"{place}: {words}" + ("" if words.endswith((".", "?")) else ". Correct that entry."))


def _values(entry: Entry, subjects: Sequence[str], members: Sequence[str], member_noun: str) -> str:
    """A query of each subject's value. Within an aggregate, a column that both have is the member's."""
    expression = entry.expression
    try:
        expression.require_columns([name for name in (*subjects, *members) if name != KEY])
        if not expression.is_aggregate and (name := next((c for c in expression.columns if c not in subjects), None)):
            raise SqlError(f"{name} has a value for each {member_noun}, so it needs an aggregate, such as max({name})")
    except SqlError as error:
        raise refusal(entry.place, error) from None
    if not expression.is_aggregate:
        return f"SELECT {KEY}, {expression.sql} AS value FROM s"
    own = [KEY, *(quoted(name) for name in expression.columns if name not in members)]
    theirs = [f"members.{quoted(name)}" for name in expression.columns if name in members]
    rows = f"SELECT {', '.join([*(f's.{name}' for name in own), *theirs])} FROM members JOIN s USING ({KEY})"
    return f"SELECT {KEY}, {expression.sql} AS value FROM ({rows}) GROUP BY {', '.join(own)}"


def evaluated(
    subjects: pl.DataFrame,
    members: pl.DataFrame,
    member_noun: str,
    measures: dict[str, Entry],
    others: Sequence[Entry],
) -> tuple[pl.DataFrame, list[pl.Series]]:
    """The subjects with each measure as a column, and the values of the other entries."""
    # DuckDB takes NaN for larger than any number, which would pass a test for it.
    finite = "CASE WHEN v.value::VARCHAR IN ('nan', '-nan', 'inf', '-inf') THEN NULL ELSE v.value END"
    known, statements = list(subjects.columns), ["CREATE TABLE s AS FROM subjects"]
    for name, entry in measures.items():
        joined = f"s LEFT JOIN ({_values(entry, known, members.columns, member_noun)}) AS v USING ({KEY})"
        kept = f"s.* EXCLUDE ({quoted(name)})" if name in known else "s.*"
        statements.append(f"CREATE OR REPLACE TABLE s AS SELECT {kept}, {finite} AS {quoted(name)} FROM {joined}")
        known.append(name)
    for entry in others:
        values = _values(entry, known, members.columns, member_noun)
        statements.append(f"SELECT v.value FROM s LEFT JOIN ({values}) AS v USING ({KEY}) ORDER BY {KEY}")
    entries = [*measures.values(), *others]
    try:
        results = evaluate({"subjects": subjects, "members": members}, [*statements, f"FROM s ORDER BY {KEY}"])
    except SqlError as error:
        raise refusal(entries[min(max(error.statement - 1, 0), len(entries) - 1)].place, error) from None
    return results[-1], [each["value"] for each in results[1 + len(measures) : -1]]


def deciding(conditions: Sequence[Entry], values: Sequence[pl.Series]) -> tuple[np.ndarray, np.ndarray]:
    """For each subject, the first condition that is not false, or one beyond the last; and whether it is true."""
    for entry, value in zip(conditions, values, strict=True):
        if value.dtype != pl.Boolean and value.count():
            raise refusal(entry.place, SqlError("it must be true or false, as a comparison such as x >= 1 is"))
    codes = np.array([*(value.cast(pl.Int8).fill_null(-1).to_numpy() for value in values), np.full(len(values[0]), -1)])
    first = (codes != 0).argmax(axis=0)
    return first, codes[first, np.arange(len(first))] == 1
