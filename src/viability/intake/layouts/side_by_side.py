"""Tables that stand beside one another, each with its own column of years."""

from itertools import groupby

from viability.intake.formats.grid import HEADER_SEARCH_ROWS, Grid
from viability.intake.layouts.header import names_a_year
from viability.intake.layouts.ranges import CellRange


def side_by_side(grid: Grid) -> list[tuple[CellRange, str]]:
    """Each one's range and title. Empty unless blank columns part several that have the same header for the year."""
    top = grid.cells.head(HEADER_SEARCH_ROWS).rows()
    index = next((index for index, row in enumerate(top) if names_a_year(row[2:])), None)
    if index is None:
        return []
    header, below = top[index][2:], [row[2:] for row in top[index:]]
    runs = groupby(range(len(header)), lambda at: any(row[at] for row in below))
    blocks = [list(columns) for is_filled, columns in runs if is_filled]
    years = [[header[at].casefold() for at in block if names_a_year([header[at]])] for block in blocks]
    if len(blocks) < 2 or any(own != years[0] or len(own) != 1 for own in years):
        return []
    # A title over the first alone is that of the whole sheet.
    titles = [[cell for at in block if index and (cell := top[index - 1][2 + at])] for block in blocks]
    has_titles = all(len(own) == 1 for own in titles)
    return [
        (CellRange(block[0], top[index][0], None if block is blocks[-1] else block[-1]), own[0] if has_titles else "")
        for block, own in zip(blocks, titles, strict=True)
    ]
