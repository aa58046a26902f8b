"""What later releases have corrected or added, and so why an old run can differ from its replay."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from viability._base.resources import SCHEMAS
from viability.store import schema
from viability.store.releases import RELEASED, Release, release_that_brought

FIRST_RELEASED_FORMAT = RELEASED[0].format
_OF_ENTRY = ("units", "populations")
FIRST_FORMAT_WITH_ALL_ROWS = 27
"""From this format on, a replay must give the very rows that the run has. Earlier runs lack methods, risks and units
that were added with no record of which, so for them only a missing row is a difference."""


@dataclass(frozen=True)
class AffectedValues:
    """Some of the stored values that one correction can change."""

    correction: str
    tables: list[str]
    columns: list[str] | None = None
    """Without them: any column, and whether the row is there at all."""
    where: str = "TRUE"
    """SQL on the stored row, beside the replayed one with _fresh after each name."""
    follows: str | None = None
    """Only for units whose rows in this table differ."""
    units: str | None = None
    """Its own or its correction's query for the units that it bears on. It affects those, and no run without one."""
    is_run_wide: bool = False
    """In a run that has such a unit, it affects the others too, as whatever is learned from all stocks does."""
    populations: str | None = None
    """Like ``where``, but on the review's populations. It affects only their rows, and those of their ESUs' groups."""
    is_esu_wide: bool = False
    """It affects the other populations of those ESUs too, as a change to the joint model does."""
    is_wording: bool = False
    """Only text that both sides have. Such a difference is not laid to any other correction."""


@cache
def _listed() -> list[dict[str, Any]]:
    return list(tomllib.loads((SCHEMAS / "corrections.toml").read_text(encoding="utf-8"))["corrections"])


def descriptions() -> dict[str, str]:
    return {entry["name"]: " ".join(entry["description"].split()) for entry in _listed()}


def brought_by(release: Release) -> list[str]:
    """The names of the corrections that first came with this release."""
    return [entry["name"] for entry in _listed() if release_that_brought(entry["format"]) == release]


def affected_since(format_version: int) -> Iterator[AffectedValues]:
    for entry in _listed():
        if entry["format"] > format_version:
            for values in entry["reaches"]:
                yield AffectedValues(entry["name"], **{key: entry.get(key) for key in _OF_ENTRY} | values)


def _migrations_since(format_version: int) -> str:
    later = (path for number, path in schema.MIGRATIONS.items() if number > format_version)
    return "".join(path.read_text(encoding="utf-8") for path in later)


def columns_since(format_version: int, table: str) -> list[str]:
    return re.findall(rf"ALTER TABLE _store\.{table} ADD COLUMN (\w+)", _migrations_since(format_version))


def tables_since(format_version: int) -> list[str]:
    return re.findall(r"CREATE TABLE _store\.(\w+)", _migrations_since(format_version))
