"""A stored run as one self-contained HTML file. All text comes from the templates; the scripts draw and navigate."""

import base64
import gzip
import json
import zlib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from viability._base.drafts import drafts_beside
from viability._base.errors import ViabilityError
from viability.model import decisions as decided
from viability.model import formats
from viability.report.page import charts, power_charts, wording
from viability.report.page.contents import contents_of
from viability.report.page.evidence import curve_charts, sparks
from viability.report.page.review import charts as review_charts
from viability.report.records.choices import Choice
from viability.report.review import (
    changes,
    columns,
    decisions,
    glossary,
    plan_words,
    summary,
    timelines,
    total_words,
    words,
)
from viability.report.studies import delisting, monitoring
from viability.store.database import Database

__all__ = ["Choice", "check_destination", "save", "write_report"]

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


def write_report(database: Database, choice: Choice, path: Path) -> Path:
    with database.reading(in_little_memory=True) as connection:
        contents = contents_of(connection, choice)
    return save(_environment().get_template("report.html").generate(contents, chart_data=_ChartData()), path)


def save(page: Iterable[str], path: Path) -> Path:
    check_destination(path)
    try:
        with drafts_beside(path) as folder:
            with (folder / "page").open("w", encoding="utf-8") as file:
                file.writelines(page)
            (folder / "page").replace(path)
    except OSError as error:
        raise ViabilityError(
            f"{path}: cannot be written ({error.strerror}). The run is stored; use `viability report --out FILE`."
        ) from None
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
        auto_reload=False,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        finalize=wording.as_written,
    )
    environment.filters.update(wording.FILTERS)
    environment.globals.update(
        charts=charts, curve_charts=curve_charts, spark=sparks.spark, asset=_asset, plotly=_plotly
    )
    environment.globals.update(power_charts=power_charts, monitoring=monitoring, delisting=delisting)
    environment.globals.update(
        words=words, summary=summary, columns=columns, formats=formats, review_charts=review_charts
    )
    environment.globals.update(decisions_on=decisions.decisions_on, decided=decided, timelines=timelines)
    environment.globals.update(glossary=glossary, causes_words=changes.causes_words, total_words=total_words)
    environment.globals.update(plan_words=plan_words)
    return environment


def _asset(name: str) -> Markup:
    return Markup((_HERE / "static" / name).read_text(encoding="utf-8"))


class _ChartData:
    """A JSON list, compressed as it grows, for static/pages.js to inflate. The page's text stays plain HTML."""

    def __init__(self) -> None:
        self._packer = zlib.compressobj(6, wbits=zlib.MAX_WBITS | 16)  # gzip
        self._packed = bytearray(self._packer.compress(b"["))
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def append(self, data: object) -> None:
        text = json.dumps(data, separators=(",", ":"), allow_nan=False)
        self._packed += self._packer.compress(f"{',' if self._length else ''}{text}".encode())
        self._length += 1

    def packed(self) -> str:
        return base64.b64encode(self._packed + self._packer.compress(b"]") + self._packer.flush()).decode()


@cache
def _plotly() -> str:
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(script, 6, mtime=0)).decode()
