"""A reading as the text of a saved layout, with short comments."""

import json
import textwrap
from collections.abc import Iterator, Sequence

from viability._base.text import printable
from viability._settings.load import Picks
from viability.intake.columns.reading import Reading
from viability.intake.layouts.ranges import CellRange, letters_of
from viability.intake.layouts.sheet import Sheet

_ROLES = {
    "counts": """A column's role is year, stock (a name, or a part of one), count or unused; or a label: esu, mpg,
species, run_timing, survey_method; or another value, such as frac_wild, wild_count, hatchery_count, catch, recruits,
age_3, count_cv or count_se. With years across, the columns of years need not be listed.""",
    "goals": "A role is population, goal, goal_high, esu, mpg, species, run_timing, kept (for plans) or unused.",
}
_OF_THE_COLUMNS = {"stock", "year", "count", "name"}
_VALUES_SHOWN = 3


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> list[str]:
    return textwrap.wrap(printable(" ".join(text.split())), 118, initial_indent="# ", subsequent_indent="# ")


def layout_text(file_name: str, holds: str, tables: Sequence[list[str]], unused: Sequence[str], refusal: str) -> str:
    lines = _comment(f"How viability reads {file_name}. Correct it, and give it back with --layouts.")
    if refusal:
        lines += _comment(f"The file was refused, so this is only a start. {refusal.splitlines()[0]}")
    lines += [*_comment(_ROLES[holds]), "", f"file = {_toml(file_name)}  # among several files, those that it is for"]
    lines += [f"holds = {_toml(holds)}"] if holds != "counts" else []
    lines += [f"unused_sheets = {_toml(list(unused))}"] if unused else []
    return "\n".join([*lines, *(line for table in tables for line in ("", "[[tables]]", *table)), ""])


def table_lines(
    sheet: Sheet, cells: CellRange, picks: Picks, roles: dict[str, dict[str, str]], more: Sequence[str] = ()
) -> list[str]:
    """``roles`` has the keys of each column, but for its header."""
    top = min(sheet.header_rows, default=sheet.grid.cells["row"][0])
    lines = [f"sheet = {_toml(sheet.grid.sheet)}"] if sheet.grid.sheet else []
    lines += [
        f'range = "{cells._replace(top=top)}"  # its first cell; to close it, add a last column or row, as in A1:F40',
        f"header_rows = {list(sheet.header_rows)}",
        *more,
        *_options(picks, _OF_THE_COLUMNS),
        "columns = [",
    ]
    for at, keys in roles.items():
        found_by = (
            {"header": sheet.headers[at]} if at in sheet.headers else {"column": letters_of(cells.left + int(at))}
        )
        values = sheet.body[at].drop_nulls().unique(maintain_order=True).head(_VALUES_SHOWN)
        shown = printable(", ".join(value[:24] for value in values)) or "blank"
        lines.append(
            f"    {{ {', '.join(f'{key} = {_toml(text)}' for key, text in (found_by | keys).items())} }},  # {shown}"
        )
    return [*lines, "]"]


def _options(picks: Picks, skipped: set[str]) -> Iterator[str]:
    for name, value in picks.model_dump(exclude={"sheet", "errors", *skipped}).items():
        if value:
            yield f"{name} = {_toml(value)}"


def reading_lines(reading: Reading, cells: CellRange, picks: Picks) -> list[str]:
    sheet, roles = reading.sheet, reading.roles
    own = {at: {"role": "unused"} for at in roles.unused} | {at: {"role": role} for role, at in roles.others.items()}
    own |= {at: {"role": "stock"} for at in roles.stock} | ({roles.year: {"role": "year"}} if roles.year else {})
    for at in roles.count:
        is_plain = reading.stocks.get(at) == (sheet.header(at) if len(roles.count) > 1 else None)
        own[at] = {"role": "count"} | ({} if is_plain or at not in reading.stocks else {"stock": reading.stocks[at]})
        of = {"of": sheet.headers[at]} if len(roles.count) > 1 and at in sheet.headers else {}
        own |= {error: {"role": kind} | of for kind, error in reading.errors.get(at, {}).items()}
    # The parts of a name, and the columns of counts, are in the order in which they are used.
    order = sorted(own, key=int)
    for columns in (roles.stock, roles.count):
        for place, at in zip(sorted(map(order.index, columns)), columns, strict=True):
            order[place] = at
    more = [
        f"years_across = {_toml(bool(reading.years))}",
        f"name = {_toml(reading.name)}  # for counts that no column names",
        f"leave_out = {_toml(list(dict.fromkeys(sheet.left_out)))}  # the names of rows that are not stocks",
    ]
    lines = table_lines(sheet, cells, picks, {at: own[at] for at in order}, more)
    for role, at in roles.others.items():
        if at in roles.stock:  # a column can be a label and a part of the name too
            lines.insert(-1, f'    {{ column = "{letters_of(cells.left + int(at))}", role = "{role}" }},')
    return lines


def known_lines(reading: Reading, picks: Picks) -> list[str]:
    """``reading`` is a draft, for a user who does not want the known layout."""
    known = "is_known_layout = true  # its own rules apply; make this false to go by the columns below"
    lines = [line for line in reading_lines(reading, CellRange(), picks) if not line.startswith("name = ")]
    return [known, *_options(picks, set(Picks.model_fields) - _OF_THE_COLUMNS), *lines]
