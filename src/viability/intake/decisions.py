"""A table of the analyst's decisions, one to a row. What each says is checked elsewhere."""

import re

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.where import rows_where
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.layouts.header import without_footnotes
from viability.intake.layouts.plain import gives_units, only_grid, plain_sheet, without_rows
from viability.intake.layouts.sheet import Sheet
from viability.intake.sources.fetch import fetch
from viability.model.decisions import KINDS, OPTIONS
from viability.user_sql import expression_of

_NEEDED = ("kind", "name", "reason")
_COLUMNS = (*_NEEDED, "esu", "run_timing", "level", *OPTIONS)
_ALSO = {"decision": "kind", "stock": "name", "population": "name", "text": "reason", "years": "year"}


def _name(header: str) -> str:
    name = "_".join(re.findall(r"[^\W_]+", header.lower())) or header
    return _ALSO.get(name, name)


def _bare(cell: str) -> str:
    """Without footnote marks, or the .0 that a frame gives to whole numbers in a column with blanks."""
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", without_footnotes(cell))


def _sheet(grid: Grid) -> Sheet:
    sheet = plain_sheet(grid, lambda texts: (len(set(map(_name, texts)) & set(_COLUMNS)),), "decisions")
    columns = {_name(header): at for at, header in sheet.headers.items()}
    if missing := [name for name in _NEEDED if name not in columns]:
        # With one header misspelt, this is still the sheet that was meant.
        error = NoTableError if len(missing) > 1 else ViabilityError
        raise error(f"{sheet.place}: has no column named {missing[0]}. Add it to the header.")
    outside = grid.cells.join(sheet.body, "row", "anti").filter(~pl.col("0").str.starts_with("#").fill_null(False))
    is_meant = pl.coalesce(columns["kind"], *grid.columns).str.contains(rf"(?i)^({'|'.join(KINDS)})([,;|\t]|$)")
    for row in outside.filter(is_meant)["row"].head(1):
        raise ViabilityError(f"{grid.place_at(row)}: is not a whole decision under the header. Complete or move it.")
    return without_rows(sheet, {"giving units": gives_units(sheet, columns["name"], grid.columns)}, "decisions")


def read_decisions(
    location: str, sheet_name: str | None = None, where: str | None = None
) -> tuple[list[dict[str, str]], tuple[str, ...]]:
    """Each with its `place` in the file; and a line on each kind of row that was left out."""
    file, picks = fetch(location, LoadSettings()), Picks(sheet=(sheet_name,) if sheet_name else (), where=where)
    grid, form = only_grid(file, picks, LoadSettings(), _sheet, "decisions", "--sheet")
    if sheet_name and not grid.sheet:
        raise ViabilityError(f"{file.name}: is not a workbook, so it has no sheets. Leave out --sheet.")
    sheet = rows_where(_sheet(grid), picks)
    names = {at: _name(header) for at, header in sheet.headers.items()}
    asked = set(map(_name, expression_of(where).columns if where else ()))
    for at, name in names.items():
        if name not in _COLUMNS and not asked & {name, f"column_{int(at) + 1}"}:
            raise ViabilityError(
                f"{sheet.place}: {sheet.quoted([at])} is no column of decisions. Use: {listed(_COLUMNS, 20)}."
            )
    decisions = []
    for cells in sheet.body.iter_rows(named=True):
        place, given = grid.place_at(cells["row"]), dict[str, str]()
        for name, cell in ((names.get(at, ""), cells[at]) for at in grid.columns if cells[at]):
            if not name or name in given:
                raise ViabilityError(
                    f"{place}: '{cell}' {f'is a second {name}' if name else 'has no header'}. Move or remove it."
                )
            given[name] = _bare(cell) if name in ("kind", "year", "level") else cell
        given = dict.fromkeys(_NEEDED, "") | {name: cell for name, cell in given.items() if name in _COLUMNS}
        decisions.append(given | {"kind": given["kind"].lower(), "bare_name": _bare(given["name"]), "place": place})
    return decisions, (form, *sheet.reading) if grid.sheet else sheet.reading
