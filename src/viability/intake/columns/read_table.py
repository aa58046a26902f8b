"""A grid to its tables of counts, by a known layout or by guesses."""

from dataclasses import replace

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.advice import advised_table
from viability.intake.columns.decide import proposed
from viability.intake.columns.file_rows import Part
from viability.intake.columns.kept import with_kept
from viability.intake.columns.reading import carried_out
from viability.intake.columns.where import rows_where
from viability.intake.formats.grid import Grid
from viability.intake.headers.words import names_a_species
from viability.intake.layouts.body import body_of, with_row_faults
from viability.intake.layouts.known.matching import Match, match_of, without_private_columns
from viability.intake.layouts.known.reading import can_follow, known_table
from viability.intake.layouts.ranges import CellRange
from viability.intake.layouts.sheet import Sheet, sheet_of
from viability.intake.layouts.side_by_side import side_by_side
from viability.intake.layouts.table import NAME_JOINT, Table


def read_tables(grid: Grid, picks: Picks, own_name: str, settings: LoadSettings) -> list[Part]:
    """``own_name`` is that of the file or sheet, for counts that name no stock."""
    if picks.year or picks.count or not (blocks := side_by_side(grid)):
        return [_read_table(grid, picks, own_name, settings)]
    parts = [_beside_others(grid, cells, title, picks, own_name, settings) for cells, title in blocks]
    names = [(each.picks.species, name) for each in parts for name in each.table.cells["stock"].unique()]
    years = [set(each.table.cells["year"]) for each in parts]
    if len(set(names)) < len(names) and len(set().union(*years)) < sum(map(len, years)):
        raise ViabilityError(
            f"{grid.place}: has tables side by side with the same stocks and years. Give each a title above it."
        )
    return parts


def _beside_others(grid: Grid, cells: CellRange, title: str, picks: Picks, name: str, settings: LoadSettings) -> Part:
    """Its title is its species, or else the start of its stocks' names."""
    is_species = names_a_species(title) and not picks.species
    picks = picks.model_copy(update={"species": title}) if is_species else picks
    part = _read_table(cells.of_grid(grid), picks, name if is_species else title or name, settings)
    if title and not is_species and (reading := part.reading) and not part.table.is_one_stock:
        stocks = {at: reading.stocks.get(at, "").removeprefix(title + NAME_JOINT) for at in reading.counts}
        reading = replace(
            reading, stocks={at: NAME_JOINT.join(filter(None, [title, own])) for at, own in stocks.items()}
        )
        part = part._replace(table=replace(part.table, cells=carried_out(reading, picks).cells), reading=reading)
    line = f"The table in {cells}" + (f", under the title '{title}':" if title else ":")
    return part._replace(table=replace(part.table, reading=(line, *part.table.reading)), cells=cells)


def _read_table(grid: Grid, picks: Picks, own_name: str, settings: LoadSettings) -> Part:
    match = match_of(grid, settings)
    if match and can_follow(match, picks):
        return Part(grid, _known_table(grid, match, picks), picks)
    public = without_private_columns(grid, match) if match else grid

    def tried(other: Picks) -> Table:
        if match and can_follow(match, other):
            return _known_table(grid, match, other)
        return carried_out(proposed(rows_where(sheet_of(public, other), other), other, own_name), other)

    error_share = 0 if settings.strict else settings.max_error_share
    table, reading = advised_table(rows_where(sheet_of(public, picks), picks), picks, own_name, error_share, tried)
    return Part(grid, table, picks, reading)


def _known_table(grid: Grid, match: Match, picks: Picks) -> Table:
    if not (picks.where or picks.keep):
        return known_table(grid, match, picks)
    public = without_private_columns(grid, match)
    body = with_row_faults(public, body_of(public, match.row, match.headers)[0], match.width)
    sheet = Sheet(public, grid.place, match.headers, body, False, ())
    kept = rows_where(sheet, picks.model_copy(update={"absent": None}))
    cells = grid.cells.join(body.join(kept.body, "row", "anti"), "row", "anti", maintain_order="left")
    table = with_kept(known_table(replace(grid, cells=cells), match, picks), kept, picks)
    return replace(table, reading=(*table.reading, *kept.reading))
