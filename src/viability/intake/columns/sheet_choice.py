"""Which of a workbook's sheets hold the counts."""

import re
from pathlib import Path

from viability._base.errors import ViabilityError
from viability._base.text import listed, shell_word
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.file_rows import Part
from viability.intake.columns.read_table import read_tables
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.formats.workbooks import FEWEST_YEARS, workbook_grids
from viability.intake.headers.classifier import classified
from viability.intake.layouts.known.matching import match_of
from viability.intake.layouts.years import is_plausible_year
from viability.intake.sources.fetch import Fetched


def workbook_tables(file: Fetched, name: str, picks: Picks, settings: LoadSettings) -> tuple[list[Part], str]:
    found = workbook_grids(file.content, name, picks.sheet, settings)
    grids, left_out = found.grids, list(found.hidden)
    if found.faults and (picks.sheet or not grids):
        raise ViabilityError(next(iter(found.faults.values())))
    if not picks.sheet and (known := [grid for grid in grids if match_of(grid, settings)]):
        left_out += [str(grid.sheet) for grid in grids if grid.sheet not in {each.sheet for each in known}]
        grids = known
    tables: list[Part] = []
    refusals = []
    for grid in grids:
        if (
            len(grids) > 1
            and not picks.sheet
            and (classified(str(grid.sheet)).is_summary or classified(str(grid.sheet)).is_another_quantity)
        ):
            left_out.append(str(grid.sheet))
            continue
        try:
            tables += read_tables(grid, picks, str(grid.sheet), settings)
        except NoTableError as refusal:
            if picks.sheet:
                raise
            if len(grids) > 1 and has_years(grid):
                raise ViabilityError(f"{refusal} Or give --sheet for each of the other sheets.") from None
            refusals.append(refusal)
            left_out.append(str(grid.sheet))
    if found.faults and not tables:
        raise ViabilityError(found.faults[(found.with_years or list(found.faults))[0]])
    if not tables:
        raise refusals[0] if refusals else ViabilityError(f"{name}: has no visible sheet but of totals. Give --sheet.")
    read = [grid for grid in grids if any(each.grid.sheet == grid.sheet for each in tables)]
    sheets, cells = [str(grid.sheet) for grid in read], [each.table.cells for each in tables]
    # One header over the counts of every sheet says what was counted, and not where.
    names = {name for each in cells for name in (*each["stock"].unique(), *each["source_column"].unique())}
    if len(read) > 1 and len(names) == 1:
        named = ((grid, picks.model_copy(update={"name": grid.sheet})) for grid in read)
        tables = [part for grid, own in named for part in read_tables(grid, own, str(grid.sheet), settings)]
    is_one_each = all(each.table.is_one_stock for each in tables)
    choices = " ".join(f"--sheet {shell_word(sheet)}" for sheet in sheets)
    # The sheet that cannot be read may be the one that was meant, and another only a draft of it.
    if found.with_years and not (len(read) > 1 and is_one_each):
        raise ViabilityError(f"{found.faults[found.with_years[0]]} To load the rest without it, give {choices}.")
    if len(read) > 1 and not picks.sheet and not is_one_each:
        raise ViabilityError(
            f"{name}: has counts on several sheets. Give --sheet for each to read, choosing from {choices}."
        )
    if len(read) == 1 and (not picks.sheet or re.fullmatch(r"(?i)(sheet|tabelle|feuil|hoja|data) ?\d*", sheets[0])):
        tables = read_tables(read[0], picks, Path(file.name).stem, settings)
    skipped = f" Sheets left out, being hidden, totals or without counts: {listed(left_out, 20)}." if left_out else ""
    if len(read) > 1 and not is_one_each:
        skipped += " A name that is on several sheets is taken as one stock."
    return tables, f"A workbook. Sheets read: {listed(sheets, 20)}.{skipped}" + "".join(
        f" Warning, not read: {why}" for why in found.faults.values()
    )


def has_years(grid: Grid) -> bool:
    return any(sum(map(is_plausible_year, grid.cells[at].head(100).unique())) >= FEWEST_YEARS for at in grid.columns)
