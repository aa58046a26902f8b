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
OF = "_of"
"""Where a subject has it, the key of its members. Several subjects can then share them."""
AS_OF = "_as_of"
"""Where a subject has it, the last year that it sees, from which years_back is counted."""


@dataclass(frozen=True)
class Entry:
    """One expression of a plan, and where a fault in it lies."""

    place: str
    expression: Expression


def entry_of(origin: str, prefix: str, owner: Measure | Rating, key: str) -> Entry:
    section = prefix + ("measures" if isinstance(owner, Measure) else "ratings")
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
        expression.require_columns([name for name in (*subjects, *members) if not name.startswith("_")])
        if not expression.is_aggregate and (name := next((c for c in expression.columns if c not in subjects), None)):
            raise SqlError(f"{name} has a value for each {member_noun}, so it needs an aggregate, such as max({name})")
    except SqlError as error:
        raise refusal(entry.place, error) from None
    if not expression.is_aggregate:
        return f"SELECT {KEY}, {expression.sql} AS value FROM s"
    # Inside an aggregate a name that both have is the member's, and outside it is the subject's.
    both = {name: f"_own_{name}" for name in expression.columns if name in members and name in subjects}
    own = {KEY: KEY} | {name: name for name in expression.columns if name not in members} | both
    theirs = {name: f"members.{quoted(name)}" for name in expression.columns if name in members}
    matches = f"members.{KEY} = s.{OF if OF in subjects else KEY}"
    if AS_OF in subjects:
        matches += f" AND members.year <= s.{AS_OF}"
        theirs |= {"years_back": f"s.{AS_OF} - members.year"}
    columns = [f"s.{quoted(name)} AS {quoted(alias)}" for name, alias in own.items()]
    columns += [f"{value} AS {quoted(name)}" for name, value in theirs.items()]
    rows = f"SELECT {', '.join(columns)} FROM members JOIN s ON {matches}"
    keys = ", ".join(map(quoted, own.values()))
    return f"SELECT {KEY}, {expression.with_outer_names(both).sql} AS value FROM ({rows}) GROUP BY {keys}"


def evaluated(
    subjects: pl.DataFrame,
    members: pl.DataFrame,
    member_noun: str,
    measures: dict[str, Entry],
    others: Sequence[Entry],
) -> tuple[pl.DataFrame, list[pl.Series]]:
    """The subjects, which are in the order of their keys, with each measure as a column; and the others' values."""
    # DuckDB takes NaN for larger than any number, which would pass a test for it.
    finite = "CASE WHEN v.value::VARCHAR IN ('nan', '-nan', 'inf', '-inf') THEN NULL ELSE v.value END"
    known, statements = list(subjects.columns), ["CREATE TABLE s AS FROM subjects"]
    for name, entry in measures.items():
        joined = f"s LEFT JOIN ({_values(entry, known, members.columns, member_noun)}) AS v USING ({KEY})"
        kept = f"s.* EXCLUDE ({quoted(name)})" if name in known else "s.*"
        statements.append(f"CREATE OR REPLACE TABLE s AS SELECT {kept}, {finite} AS {quoted(name)} FROM {joined}")
        known.append(name)
    queries = [_values(entry, known, members.columns, member_noun) for entry in others]
    apart = [f"SELECT v.value FROM s LEFT JOIN ({each}) AS v USING ({KEY}) ORDER BY {KEY}" for each in queries]
    entries = [*measures.values(), *others]
    read = {KEY, OF, AS_OF, "year", *(name for entry in entries for name in entry.expression.columns)}
    frames = {"subjects": subjects, "members": members}
    tables = {
        name: frame.select(each for each in frame.columns if each in read or each in measures)
        for name, frame in frames.items()
    }
    last = f"FROM s ORDER BY {KEY}"
    # Most of the time goes in starting each statement, so the plain expressions are asked for together.
    is_plain = [not entry.expression.is_aggregate for entry in others]
    together = ", ".join([KEY, *(entry.expression.sql + f' AS "{n}"' for n, entry in enumerate(others) if is_plain[n])])
    rest = [each for n, each in enumerate(apart) if not is_plain[n]]
    try:
        *results, plain, measured = evaluate(tables, [*statements, *rest, f"SELECT {together} {last}", last])
    except SqlError as error:
        place = error.statement
        if place >= len(statements):  # to find which
            try:
                evaluate(tables, [*statements, *apart])
            except SqlError as own:
                error, place = own, own.statement
        raise refusal(entries[min(max(place - 1, 0), len(entries) - 1)].place, error) from None
    of_members = (each["value"] for each in results[len(statements) :])
    values = [plain[str(n)] if is_plain[n] else next(of_members) for n in range(len(others))]
    return subjects.with_columns(measured[name] for name in measures), values


def deciding(conditions: Sequence[Entry], values: Sequence[pl.Series]) -> tuple[np.ndarray, np.ndarray]:
    """For each subject, the first condition that is not false, or one beyond the last; and whether it is true."""
    for entry, value in zip(conditions, values, strict=True):
        if value.dtype != pl.Boolean and value.count():
            raise refusal(entry.place, SqlError("it must be true or false, as a comparison such as x >= 1 is"))
    codes = np.array([*(value.cast(pl.Int8).fill_null(-1).to_numpy() for value in values), np.full(len(values[0]), -1)])
    first = (codes != 0).argmax(axis=0)
    return first, codes[first, np.arange(len(first))] == 1
