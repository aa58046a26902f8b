"""Rows to standard output as a table, CSV or JSON."""

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from viability._base.text import printable, spreadsheet_safe, table_lines
from viability.cli.pipes import noticing_closed_pipe


def write_as_utf8() -> None:
    """For output that a program reads. Redirected, it would otherwise follow Windows' code page."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")


@noticing_closed_pipe()
def print_rows(columns: Sequence[str], rows: Iterable[Sequence[object]], style: str = "table") -> None:
    if style != "table":
        write_as_utf8()
    if style == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        cell = _terminal_cell if sys.stdout.isatty() else _csv_cell
        writer.writerow(map(cell, columns))
        writer.writerows(map(cell, row) for row in rows)
    elif style == "json":
        names = list(_distinct(columns))
        separator = "\n"
        sys.stdout.write("[")
        for row in rows:
            sys.stdout.write(separator + json.dumps(dict(zip(names, map(_json_cell, row), strict=True)), default=str))
            separator = ",\n"
        print("\n]")
    else:
        print("\n".join(table_lines(columns, list(rows))))


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return spreadsheet_safe(value) if isinstance(value, str) else value


def _terminal_cell(value: object) -> object:
    """A terminal obeys escape codes, whereas a file or a program needs the exact text."""
    cell = _csv_cell(value)
    return printable(cell) if isinstance(cell, str) else cell


def _json_cell(value: object) -> object:
    if isinstance(value, list):
        return list(map(_json_cell, value))
    if isinstance(value, float) and not math.isfinite(value):  # JSON has no such numbers
        return str(value)
    return float(value) if isinstance(value, Decimal) else value


def _distinct(columns: Sequence[str]) -> Iterator[str]:
    seen: set[str] = set()
    for name in columns:
        while name in seen:
            name += "_1"
        seen.add(name)
        yield name
