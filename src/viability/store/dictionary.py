"""The data dictionary, which can be read without importing DuckDB."""

import tomllib
from functools import cache
from typing import Any

from viability._base.resources import SCHEMAS


@cache
def dictionary() -> dict[str, Any]:
    """The files of schemas/dictionary/ as one, in the order that its index gives."""
    paths = sorted((SCHEMAS / "dictionary").glob("*.toml"))
    files = {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}
    merged = files.pop("index")
    for subject in dict.fromkeys([*merged.pop("subjects"), *files]):
        _merge(merged, files[subject])
    return merged


def _merge(merged: dict[str, Any], more: dict[str, Any]) -> None:
    for name, item in more.items():
        if isinstance(item, dict):
            _merge(merged.setdefault(name, {}), item)
        elif isinstance(item, list):
            merged.setdefault(name, []).extend(item)
        elif merged.setdefault(name, item) is not item:
            raise ValueError(f"the dictionary declares {name} twice")


def answer_tables() -> dict[str, str]:
    """The table behind each view of the newest review."""
    return dict(dictionary()["answers"])
