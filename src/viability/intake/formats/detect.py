"""The grid of a file that is not a workbook, in whichever format its bytes show."""

from viability._settings.load import LoadSettings, Picks
from viability.intake.formats.delimited import SEPARATORS, grid_from_text
from viability.intake.formats.encodings import decode
from viability.intake.formats.grid import Grid


def single_grid(content: bytes, name: str, picks: Picks, settings: LoadSettings) -> tuple[Grid, str]:
    if content.startswith(b"PAR1"):
        from viability.intake.formats.parquet import parquet_grid  # slow to import

        return parquet_grid(content, name, settings), "Parquet, its rows numbered from 1."
    text, encoding = decode(content, name, picks.encoding)
    grid = grid_from_text(text, name)
    return grid, f"Text in {encoding}, separated by {SEPARATORS[str(grid.separator)]}."
