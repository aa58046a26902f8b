"""A table of the analyst's decisions, one to a row. What each says is checked elsewhere."""

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import LoadSettings
from viability.intake.formats.detect import single_grid
from viability.intake.formats.grid import Grid
from viability.intake.formats.workbooks import WORKBOOK_MARKS, workbook_grids
from viability.intake.layouts.body import with_row_faults
from viability.intake.sources.fetch import fetch
from viability.model.decisions import OPTIONS

_NEEDED = ("kind", "name", "reason")
_COLUMNS = (*_NEEDED, "esu", "run_timing", "level", *OPTIONS)
_ALSO = {"decision": "kind", "stock": "name", "population": "name", "text": "reason", "years": "year"}


def _grid(location: str) -> Grid:
    settings = LoadSettings()
    file = fetch(location, settings)
    if not file.content.startswith(WORKBOOK_MARKS):
        return single_grid(file.content, file.name, settings.picks_for(file.name), settings)[0]
    found = workbook_grids(file.content, file.name, (), settings)
    filled = [grid for grid in found.grids if grid.cells.height]
    if found.faults or len(filled) != 1:
        raise ViabilityError(
            next(iter(found.faults.values()), f"{file.name}: must have one sheet. Save the decisions alone.")
        )
    return filled[0]


def read_decisions(location: str) -> list[dict[str, str]]:
    """Each with its `place` in the file."""
    grid = _grid(location)
    if grid.cells.height < 2:
        raise ViabilityError(
            f"{grid.name}: has no decisions. Give a header, such as kind,name,year,reason, and rows under it."
        )
    row, width, *headers = grid.cells.row(0)
    names = ["_".join((header or "").lower().replace("-", " ").split()) for header in headers]
    names = [_ALSO.get(name, name) for name in names]
    for header, name in zip(headers, names, strict=True):
        if header and name not in _COLUMNS:
            raise ViabilityError(
                f"{grid.name}, row {row}: '{header}' is no column of decisions. Use: {listed(_COLUMNS, 20)}."
            )
    if missing := [name for name in _NEEDED if name not in names]:
        raise ViabilityError(f"{grid.name}, row {row}: has no column named {missing[0]}. Add it to the header.")
    decisions = []
    for cells in with_row_faults(grid, grid.cells[1:], width).iter_rows(named=True):
        place = f"{grid.name}, row {cells['row']}"
        if cells["row_fault"]:
            raise ViabilityError(f"{place}: {cells['row_fault']}")
        given: dict[str, str] = {}
        for name, cell in ((name, cells[at]) for name, at in zip(names, grid.columns, strict=True) if cells[at]):
            if not name or name in given:
                raise ViabilityError(
                    f"{place}: '{cell}' {f'is a second {name}' if name else 'has no header'}. Move or remove it."
                )
            given[name] = cell
        decisions.append({"name": "", "reason": "", **given, "kind": given.get("kind", "").lower(), "place": place})
    return decisions
