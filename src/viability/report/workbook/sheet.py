"""A sheet that holds one table, in which text is always text and only a `Formula` is worked out."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

WHOLE, DECIMAL, FINE = "#,##0", "#,##0.0", "0.000"
TO_FILL = {"bg_color": "#FFF6CC", "border": 1, "border_color": "#D9D9D9"}
TEXT = {"align": "left", "indent": 1}
PROSE = {**TEXT, "text_wrap": True}
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DDE6F0", "bottom": 1}
_LINE_POINTS = 15


class Formula(NamedTuple):
    text: str
    value: float
    """Saved with it, for readers that work nothing out."""


Cell = str | float | Formula | None


class Column(NamedTuple):
    header: str
    width: int = 12
    number_format: str = "General"
    style: Mapping[str, object] = {}


def write_text(sheet: Any, row: int, place: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for ready-made markup
        sheet.write_rich_string(row, place, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, place, text, style)


def height_of(text: str, width: int) -> int:
    """Not every program fits a row to its wrapped text."""
    return _LINE_POINTS * (1 + len(text) // width)


class Table:
    def __init__(self, book: Any, name: str, columns: Mapping[str, Column], n_frozen: int) -> None:
        self.name, self.sheet, self._columns = name, book.get_worksheet_by_name(name), columns
        self._places = {key: place for place, key in enumerate(columns)}
        self._styles = {
            key: book.add_format({"valign": "top", "num_format": each.number_format, **each.style})
            for key, each in columns.items()
        }
        self.next_row = 2
        """As a spreadsheet numbers it."""
        for place, column in enumerate(columns.values()):
            self.sheet.set_column(place, place, column.width)
            header = book.add_format(_HEADER | (TEXT if "align" in column.style else {"align": "right"}))
            self.sheet.write_string(0, place, column.header, header)
        heights = (height_of(each.header, each.width - 2) for each in columns.values())
        self.sheet.set_row(0, max(2 * _LINE_POINTS, *heights))  # the filters' arrows need a line
        self.sheet.freeze_panes(1, n_frozen)
        self.sheet.repeat_rows(0)

    def add(self, **cells: Cell) -> None:
        row = self.next_row - 1
        for key, cell in cells.items():
            place, style = self._places[key], self._styles[key]
            if isinstance(cell, Formula):
                self.sheet.write_formula(row, place, cell.text, style, cell.value)
            elif cell is None or cell == "":
                self.sheet.write_blank(row, place, None, style)
            elif isinstance(cell, str):
                write_text(self.sheet, row, place, cell, style)
                if (column := self._columns[key]).style is PROSE and len(cell) >= column.width:
                    self.sheet.set_row(row, height_of(cell, column.width))
            else:
                self.sheet.write_number(row, place, cell, style)
        self.next_row += 1

    def here(self, key: str) -> str:
        """A cell of the row that is about to be added."""
        return f"{xl_col_to_name(self._places[key])}{self.next_row}"

    def cells(self, key: str, rows: Sequence[int]) -> str:
        """From the first of these rows to the last, for another sheet."""
        letter = xl_col_to_name(self._places[key])
        return f"{self.name}!${letter}${rows[0]}" + (f":${letter}${rows[-1]}" if len(rows) > 1 else "")

    def column(self, key: str) -> str:
        letter = xl_col_to_name(self._places[key])
        return f"{self.name}!${letter}:${letter}"

    def validate(self, key: str, rule: Mapping[str, object]) -> None:
        self.sheet.data_validation(1, self._places[key], max(self.next_row - 2, 1), self._places[key], rule)

    def show_as(self, key: str, test: str, style: Any) -> None:
        """In that style wherever the test holds, which has {0} for the cell."""
        first = f"{xl_col_to_name(place := self._places[key])}2"
        rule = {"type": "formula", "criteria": test.format(first), "format": style}
        self.sheet.conditional_format(1, place, max(self.next_row - 2, 1), place, rule)

    def allow_sorting(self) -> None:
        """Only for a sheet whose rows no formula refers to by position."""
        self.sheet.autofilter(0, 0, self.next_row - 2, len(self._columns) - 1)
