"""A stored run as one self-contained HTML file. All text comes from the templates; the scripts draw and navigate."""

import base64
import gzip
import json
import os
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from viability._base.errors import ViabilityError
from viability.report.page import charts, curve_charts, power_charts, sparks, wording
from viability.report.page.contents import Choice, contents_of
from viability.report.studies import delisting, monitoring
from viability.store.database import Database

__all__ = ["Choice", "check_destination", "write_report"]

_HERE = Path(__file__).parent
_MARK = b'<meta name="generator" content="viability">'


def check_destination(path: Path) -> None:
    """Only an earlier report may be overwritten."""
    if not path.parent.is_dir():
        raise ViabilityError(f"{path}: its folder does not exist. Make it, or give another --out.")
    if path.is_dir():
        raise ViabilityError(f"{path}: is a folder. Give --out a file name that ends in .html.")
    if path.exists():
        with path.open("rb") as file:
            if (start := file.read(500)) and _MARK not in start:
                raise ViabilityError(f"{path}: exists, and is not a report. Remove it, or give another --out.")


def write_report(database: Database, choice: Choice, path: Path | None) -> Path:
    with database.reading(in_little_memory=True) as connection:
        contents = contents_of(connection, choice)
    path = path or database.path.with_name(f"{database.path.stem}-run-{contents['run']['run_id']}.html")
    check_destination(path)
    page = _environment().get_template("report.html").generate(contents, chart_data=[])
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.writelines(page)
        draft.replace(path)
    except OSError as error:
        raise ViabilityError(
            f"{path}: cannot be written ({error.strerror}). The run is stored; use `viability report --out FILE`."
        ) from None
    finally:
        draft.unlink(missing_ok=True)
    return path


class _RowsFirst(Environment):
    """Jinja tries an attribute before a key, and failing is slow."""

    def getattr(self, obj: Any, attribute: str) -> Any:
        return obj[attribute] if type(obj) is dict and attribute in obj else super().getattr(obj, attribute)


@cache
def _environment() -> Environment:
    environment = _RowsFirst(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        finalize=lambda value: "" if value is None else value,
    )
    environment.filters.update(wording.FILTERS)
    environment.globals.update(
        charts=charts, curve_charts=curve_charts, spark=sparks.spark, asset=_asset, plotly=_plotly, packed=_packed_json
    )
    environment.globals.update(power_charts=power_charts, monitoring=monitoring, delisting=delisting)
    return environment


def _asset(name: str) -> Markup:
    return Markup((_HERE / "static" / name).read_text(encoding="utf-8"))


def _packed(content: bytes) -> str:
    """For static/pages.js to inflate. Only what draws the charts is packed: the text stays plain HTML."""
    return base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()


def _packed_json(data: object) -> str:
    return _packed(json.dumps(data, separators=(",", ":"), allow_nan=False).encode())


@cache
def _plotly() -> str:
    return _packed((files("plotly") / "package_data" / "plotly.min.js").read_bytes())
