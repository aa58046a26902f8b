"""DFO's files of metric specifications and of cycle benchmarks, as entries of the settings."""

import csv
import io
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._settings.wsp import WspUnit, plain_id
from viability.intake.formats.encodings import decode

_SWITCHES = {
    "absolute_abundance": "AbsAbdMetric",
    "relative_abundance": "AbdMetric",
    "long_term_trend": "LongTrendMetric",
    "percent_change": "ShortTrendMetric",
}
_COLUMNS = {
    "generation_years": "Avg_Gen",
    "lower_benchmark": "RelAbd_LBM",
    "upper_benchmark": "RelAbd_UBM",
    "dominant_year": "Cycle",
    "trend_generations": "TrendNumGen",
    "trend_extra_years": "TrendExtraYears",
    "long_term_minimum": "LongTrendMinYears",
}
# Each metric's own benchmarks: the start of their columns' names, and what turns them into the settings' units.
_OWN_BENCHMARKS = {
    "absolute_abundance": ("absolute_benchmarks", "AbsAbd", 1),
    "long_term_trend": ("long_term_benchmarks", "LongTrend", 100),
    "percent_change": ("change_benchmarks", "PercChange", 1),
}
_ONLY_VALUES: dict[str, dict[str, tuple[str, ...]]] = {
    "percent_change": {"TrendLog": ("TRUE", "T", "1")},
    "long_term_trend": {"AvgType": ("geomean",), "AvgRecentExcl": ("FALSE", "F", "0")},
    "relative_abundance": {"RelAbd_AvgData": ("regular",)},
}
_TRUTH = {"TRUE": True, "T": True, "1": True, "FALSE": False, "F": False, "0": False}


@dataclass(frozen=True)
class _Row:
    place: str
    cells: dict[str, str]

    @property
    def id(self) -> str:
        return plain_id(self.text("CU_ID"))

    def text(self, column: str) -> str:
        text = self.cells.get(column.lower(), "").strip()
        return "" if text.upper() == "NA" else text

    def mistake(self, column: str, remedy: str) -> ViabilityError:
        found = f"is '{self.text(column)}'" if self.text(column) else "is missing"
        return ViabilityError(f"{self.place}: {column} {found}. {remedy}.")

    def truth(self, column: str) -> bool:
        if (text := self.text(column).upper()) not in _TRUTH:
            raise self.mistake(column, "Give TRUE or FALSE")
        return _TRUTH[text]

    def switch(self, column: str) -> bool:
        if not self.text(column):
            say(f"Warning: {self.place}: {column} is missing, and is taken as FALSE.")
            return False
        return self.truth(column)

    def number(self, column: str) -> float | None:
        if not self.text(column):
            return None
        try:
            number = float(self.text(column))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.mistake(column, "Give a plain number, or NA")
        return number

    def whole(self, column: str) -> int:
        if (number := self.number(column)) is None or not number.is_integer():
            raise self.mistake(column, "Give a whole number")
        return int(number)


def read_wsp_units(specs: Path, cycles: Path | None = None) -> list[WspUnit]:
    lines = _rows(cycles, ("Cycle", "cyc", "RelAbd_LBM", "RelAbd_UBM"), "cycle benchmarks") if cycles else None
    needed = (*_SWITCHES.values(), "Avg_Gen", "RelAbd_LBM", "RelAbd_UBM")
    units: dict[str, WspUnit] = {}
    for row in _rows(specs, needed, "metric specifications"):
        unit = _unit(row, lines)
        if units.setdefault(row.id, unit) != unit:
            raise ViabilityError(f"{row.place}: an earlier row specifies this unit differently. Keep one of them.")
    return list(units.values())


def _rows(path: Path, needed: tuple[str, ...], kind: str) -> list[_Row]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ViabilityError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf")):
        raise ViabilityError(f"{path}: is a workbook. Save the {kind} as CSV.")
    try:
        records = list(enumerate(csv.reader(io.StringIO(decode(content, str(path), None)[0], newline="")), 1))
    except csv.Error as error:
        raise ViabilityError(f"{path}: is not a table ({error}). Save the {kind} as CSV.") from None
    records = [(number, cells) for number, cells in records if "".join(cells).strip() and cells[0][:1] != "#"]
    header = [name.strip().lower() for name in records[0][1]] if records else []
    if absent := [name for name in ("CU_ID", *needed) if name.lower() not in header]:
        raise ViabilityError(f"{path}: has no column {', '.join(absent)}. Give DFO's file of {kind}, with commas.")
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise ViabilityError(f"{path}: has two columns named {twice[0]}. Keep one of them.")
    found = []
    for number, cells in records[1:]:
        row = _Row(f"{path}, row {number}", dict(zip(header, cells, strict=False)))
        if not any(map(row.text, header)):
            continue
        if len(cells) != len(header):
            raise ViabilityError(f"{row.place}: has {len(cells)} cells for {len(header)} columns. Check its commas.")
        if not row.id:
            raise row.mistake("CU_ID", "Give the unit's ID, or remove the row")
        found.append(_Row(f"{row.place} ({row.id})", row.cells))
    if not found and "Avg_Gen" in needed:
        raise ViabilityError(f"{path}: has no rows below its header. Give a row for each unit.")
    return found


def _unit(row: _Row, lines: list[_Row] | None) -> WspUnit:
    """Only the cells that a metric in use needs are read."""
    is_on = {metric: row.switch(column) for metric, column in _SWITCHES.items()}
    values: dict[str, Any] = {"id": row.id, **is_on}
    place = row.place
    if any(is_on.values()) or row.text("Avg_Gen"):
        values["generation_years"] = row.whole("Avg_Gen")
    for metric in filter(is_on.get, is_on):
        for column, spellings in _ONLY_VALUES.get(metric, {}).items():
            if row.text(column).upper() not in ("", *map(str.upper, spellings)):
                raise row.mistake(column, f"Only {spellings[0]} is supported, as in every approved status")
        if metric in _OWN_BENCHMARKS:
            name, start, factor = _OWN_BENCHMARKS[metric]
            given = zip((f"{start}_LBM", f"{start}_UBM"), WspUnit.model_fields[name].default, strict=True)
            values[name] = [
                usual if (number := row.number(column)) is None else round(number * factor, 9)
                for column, usual in given
            ]
    if is_on["percent_change"]:
        values |= {name: row.whole(_COLUMNS[name]) for name in ("trend_generations", "trend_extra_years")}
        values["smooth_percent_change"] = row.truth("TrendSmooth")
    if is_on["long_term_trend"]:
        values |= {"long_term_minimum": row.whole("LongTrendMinYears"), "smooth_long_term": row.truth("AvgSmooth")}
    if is_on["relative_abundance"]:
        values["is_cyclic"] = row.switch("Cyclic")
        if source := _dominant_line(row, lines) if values["is_cyclic"] else row:
            values |= {name: source.number(_COLUMNS[name]) for name in ("lower_benchmark", "upper_benchmark")}
            if source is not row:
                values["dominant_year"], place = source.whole("Cycle"), f"{place}, with {source.place}"
    try:
        return WspUnit.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        column = "".join(f"{_COLUMNS.get(str(name), name)} is {first['input']}: " for name in first["loc"][:1])
        raise ViabilityError(f"{place}: {column}{first['msg'].removeprefix('Value error, ').lower()}.") from None


def _dominant_line(row: _Row, lines: list[_Row] | None) -> _Row | None:
    own = [line for line in lines or () if line.id == row.id]
    found = [line for line in own if line.whole("cyc") == row.whole("Cyc_Dom")]
    if any(line.cells != found[0].cells for line in found):
        raise ViabilityError(f"{found[-1].place}: an earlier row gives this cycle line differently. Keep one of them.")
    if not found:
        remedy = "Give --wsp-cycles" if lines is None else "Add its dominant line to the file of cycle benchmarks"
        say(f"Warning: {row.place}: is cyclic but has no benchmarks, so its status may differ from DFO's. {remedy}.")
    return found[0] if found else None
