"""How a stored column is declared: as a field of a typed row, so that mypy checks its name and type too."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated, Any, TypeAlias, get_args, get_origin, get_type_hints

from viability.model.inputs import Input

NullWithOthers: TypeAlias = Any
"""None when a related column is, as an interval's ends are without an estimate. Test that column first."""

_SQL_TYPES = {str: "VARCHAR", int: "INTEGER", float: "DOUBLE", bool: "BOOLEAN", datetime: "TIMESTAMP"}


@dataclass(frozen=True)
class Column:
    meaning: str = ""
    """Its entry in the data dictionary. Without one, it means what it does in every view."""
    inputs: Input = Input.NONE
    """What its value rests on, besides the population's series."""
    title: str = ""
    """Its name within a sentence."""
    format: Callable[[Any], str] | None = None
    """Its value as people read it. `diff` reports a population whenever this text changes."""
    row_format: Callable[[Any], str] | None = None
    """In place of ``format``, where that needs the whole row."""
    change: str = "went from {} to {}"
    """How `diff` joins its earlier and later text."""
    style: str = "number"
    """How a plan's reason shows it: fish, percent or number."""
    term: str = ""
    definition: str = ""
    """Its term in the glossary, and the words there, with the run's limits in braces."""
    is_optional: bool = False
    """Whether the glossary leaves it out of a review in which no population has it."""
    sql_type: str = ""
    name: str = ""
    """These two come from the field, unless given."""

    @property
    def has_format(self) -> bool:
        return bool(self.format or self.row_format)

    def shown(self, row: Mapping[str, Any]) -> str:
        if row.get(self.name) is None:
            return ""
        return self.row_format(row) if self.row_format else (self.format or str)(row[self.name])


def columns_of(row_type: type) -> dict[str, Column]:
    """The columns of a typed row, by name and in order."""
    columns = {}
    for name, hint in get_type_hints(row_type, include_extras=True).items():
        kind, column = get_args(hint) if get_origin(hint) is Annotated else (hint, Column())
        sql_type = column.sql_type or _SQL_TYPES[next(iter(get_args(kind)), kind)]
        columns[name] = replace(column, name=name, sql_type=sql_type)
    return columns
