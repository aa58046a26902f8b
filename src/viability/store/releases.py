"""This release and the earlier ones, each with its version and the format of the databases that it writes."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field

from viability._base.resources import SCHEMAS
from viability._base.rows import Row
from viability.store.schema import MIGRATIONS

_LISTED = tomllib.loads((SCHEMAS / "releases.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Release:
    version: str
    format: int
    new_defaults: Sequence[str] = field(default=(), compare=False)

    def __str__(self) -> str:
        return f"{self.version}, format {self.format}"


VERSION: str = _LISTED["current"]["version"]
RELEASED = tuple(Release(**entry) for entry in _LISTED["released"])


def history() -> list[Release]:
    """Oldest first, ending with this release."""
    current = Release(format=max(MIGRATIONS), **_LISTED["current"])
    return list(dict.fromkeys([*RELEASED, current]))


def release_name(run: Row) -> str:
    """Of the release that made a run. Two releases share a version, and the oldest runs recorded no format."""
    version, format_version = run["software_version"], run["format_version"]
    return str(Release(version, format_version) if format_version else version)


def release_that_brought(format_version: int) -> Release:
    for release in history():
        if release.format >= format_version:
            return release
    raise ValueError(f"there is no migration to format {format_version}")
