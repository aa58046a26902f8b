"""Columns that are left out of storage where they follow from others, and put back when read."""

import tomllib
from functools import cache

from viability._base.resources import SCHEMAS
from viability.store.statements import identifier, statement


@cache
def formulas(table: str) -> dict[str, str]:
    return dict(tomllib.loads((SCHEMAS / "derived_columns.toml").read_text(encoding="utf-8")).get(table, {}))


def whole_rows(table: str) -> str:
    """What to select from, in place of the stored table."""
    rows = identifier("_store", table)
    # One at a time: DuckDB prints a longer REPLACE list in no fixed order, and `verify` compares the views' text.
    for column, formula in formulas(table).items():
        rows = statement("schema.with_derived_column", column=identifier(column), formula=formula, rows=rows)
    return rows
