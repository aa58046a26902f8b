"""Rows to standard output as a table, CSV or JSON."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from viability._text import printable, spreadsheet_safe


def print_rows(columns: Sequence[str], rows: Iterable[Sequence[object]], style: str = "table") -> None:
    if style == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(_csv_cell, columns))
        writer.writerows(map(_csv_cell, row) for row in rows)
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


def table_lines(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """The header, a rule and the rows, aligned. Nothing is cut short."""
    cells = [[_table_cell(value) for value in row] for row in (columns, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    is_number = [any(_is_number(row[i]) for row in rows) for i in range(len(columns))]
    cells.insert(1, ["-" * width for width in widths[:-1]] + ["-" * len(cells[0][-1])])
    return [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, is_number, strict=True)
        ).rstrip()
        for row in cells
    ]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _table_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return "" if value is None else printable(str(value))


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    return spreadsheet_safe(value) if isinstance(value, str) else value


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
