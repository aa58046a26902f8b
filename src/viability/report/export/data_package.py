"""An export's datapackage.json, by version 2 of the Data Package standard."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from viability._base.rows import Row
from viability.store import schema
from viability.store.dictionary import answer_tables

_PROFILE = "https://datapackage.org/profiles/2.0/{}.json"


def data_package(
    folder: Path, checksums: Mapping[str, str], run: Row, tables: Mapping[str, pl.DataFrame]
) -> dict[str, Any]:
    resources = []
    for path, digest in checksums.items():
        is_table = path.startswith("tables/") and path.endswith(".csv")
        name = Path(path).stem if is_table else re.sub(r"[^a-z0-9._-]", "-", path.lower())
        resource = {
            "$schema": _PROFILE.format("dataresource"),
            "name": name,
            "path": path,
            "bytes": (folder / path).stat().st_size,
            "hash": f"sha256:{digest}",
        }
        if is_table:
            resource |= _tabular(name, tables[name])
        elif path.startswith(("tables/", "sources/", "results.")):
            # The standard has no type for a plain file. Without a format, readers would guess from the name that
            # these are tables too, and judge an untidy source file as one instead of checking its bytes.
            resource["format"] = "bin"
        resources.append(resource)
    return {
        "$schema": _PROFILE.format("datapackage"),
        "name": f"viability-run-{run['run_id']}",
        "id": run["digest"],
        "title": run["label"] or f"Run {run['run_id']}",
        "created": f"{run['created_at']:%Y-%m-%dT%H:%M:%SZ}",
        "resources": resources,
    }


def _tabular(view: str, table: pl.DataFrame) -> dict[str, Any]:
    fields = [
        {"name": column, "type": _field_type(dtype), "description": schema.column_meaning(view, column)}
        for column, dtype in table.schema.items()
    ]
    # A review's view is described only by naming its twin, which a reader without the database cannot look up.
    twins = {stored: answer for answer, stored in answer_tables().items()}
    return {
        "type": "table",
        "description": schema.relation_meanings()[twins.get(view, view)],
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ","},
        "schema": {"fields": fields},
    }


def _field_type(dtype: pl.DataType) -> str:
    if dtype.is_numeric():
        return "integer" if dtype.is_integer() else "number"
    return "boolean" if dtype == pl.Boolean else "datetime" if dtype.is_temporal() else "string"
