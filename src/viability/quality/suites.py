"""Running a Great Expectations suite, and wording what fails it."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from string import Formatter
from typing import Any

import polars as pl

from viability._base.resources import SCHEMAS
from viability._base.tidy import FINDINGS

_IS_PREVIEW = ContextVar("is_preview", default=False)
_LONGEST_QUOTE = 200
_ROWS_AT_ONCE = 150_000  # bounds the memory that a long file takes
_SEVERITIES = {"critical": "error", "warning": "warning"}


@dataclass(frozen=True)
class Failure:
    """An expectation that was not met, and the positions of the rows that failed it."""

    column: str
    severity: str
    meta: Mapping[str, Any]
    arguments: Mapping[str, Any]
    positions: pl.Series

    def findings(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A finding for each row. The message's {fields} are the expectation's arguments or columns."""
        parts = []
        for literal, name, _, _ in Formatter().parse(self.meta["message"]):
            parts.append(pl.lit(literal))
            if name and name in self.arguments:
                value = self.arguments[name]
                parts.append(pl.lit(f"{value:g}" if isinstance(value, float) else str(value)))
            elif name:
                parts.append(pl.col(name).cast(pl.String).fill_null("").str.head(_LONGEST_QUOTE))
        return findings_of(rows, self.meta["rule"], pl.concat_str(parts), self.severity)


def findings_of(rows: pl.DataFrame, rule: str, message: pl.Expr, severity: str = "warning") -> pl.DataFrame:
    worded = rows.with_columns(severity=pl.lit(severity), rule=pl.lit(rule), message=message)
    return worded.select(pl.col(name).cast(dtype) for name, dtype in FINDINGS.items())


def collect_findings(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Errors first, then in the order of the files' rows."""
    return pl.concat([FINDINGS.to_frame(), *parts]).sort(
        "severity", "source_file", "sheet", "source_row", "rule", "stock_id", "message"
    )


@contextmanager
def previewing() -> Iterator[None]:
    """For a dry run: polars judges the same suites, with the same results, and spares the import."""
    token = _IS_PREVIEW.set(True)
    try:
        yield
    finally:
        _IS_PREVIEW.reset(token)


def run_suite(name: str, measures: pl.DataFrame, **parameters: Any) -> list[Failure]:
    """The failures in the suite's order. NULL and NaN pass every range check."""
    suite = json.loads((SCHEMAS / "expectations" / f"{name}.json").read_text(encoding="utf-8"))
    # An expectation costs more to set up than to run, and most files leave most columns blank.
    blank = {column.name for column in measures if not column.count()}
    expectations = suite["expectations"] = [
        each for each in suite["expectations"] if not (each["type"] in _IN_POLARS and each["kwargs"]["column"] in blank)
    ]
    if not expectations:
        return []
    arguments = [
        {
            key: parameters[value["$PARAMETER"]] if isinstance(value, dict) else value
            for key, value in each["kwargs"].items()
        }
        for each in expectations
    ]
    is_row_by_row = all(each["type"] in _IN_POLARS for each in expectations)
    if _IS_PREVIEW.get() and is_row_by_row:
        failing = [
            _IN_POLARS[each["type"]](measures[given["column"]], given).arg_true().to_list()
            for each, given in zip(expectations, arguments, strict=True)
        ]
    else:
        from viability.quality.expectations import failing_rows

        failing, size = [[] for _ in expectations], _ROWS_AT_ONCE if is_row_by_row else max(measures.height, 1)
        for start in range(0, measures.height, size):
            for rows, more in zip(failing, failing_rows(suite, measures.slice(start, size), parameters), strict=True):
                rows += (start + row for row in more)
    return [
        Failure(given["column"], _SEVERITIES[each["severity"]], each["meta"], given, pl.Series(rows, dtype=pl.UInt32))
        for each, given, rows in zip(expectations, arguments, failing, strict=True)
        if rows
    ]


def _out_of_range(column: pl.Series, limits: Mapping[str, Any]) -> pl.Series:
    values = column.cast(pl.Float64).fill_nan(None)
    low, high = limits.get("min_value", -math.inf), limits.get("max_value", math.inf)
    is_low: pl.Series = values <= low if limits.get("strict_min") else values < low
    is_high: pl.Series = values >= high if limits.get("strict_max") else values > high
    return is_low | is_high


_IN_POLARS: dict[str, Callable[[pl.Series, Mapping[str, Any]], pl.Series]] = {
    "expect_column_values_to_be_between": _out_of_range,
    "expect_column_values_to_be_in_set": lambda column, given: ~column.is_in(given["value_set"]),
}
