"""Find a grid's table: its header, and the rows of counts under it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import Picks
from viability.intake.aliases import header_key
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.layouts.body import body_of, with_row_faults
from viability.intake.layouts.cells import is_missing
from viability.intake.layouts.header import header_of, with_row_above, without_footnotes
from viability.intake.layouts.paired_header import paired_header
from viability.intake.layouts.years import is_plausible_year

_NUMBER_LIKE = r"^[-+<>~]? ?[.,]?[0-9][-+0-9.,eE '\u00a0\u202f]*%?$"


@dataclass(frozen=True)
class Sheet:
    """Columns are named by position, as in the grid."""

    grid: Grid
    place: str
    headers: dict[str, str]
    body: pl.DataFrame
    """With ``row_fault`` beside the grid's columns."""
    has_years_across: bool
    reading: tuple[str, ...]
    groups: dict[str, str] = field(default_factory=dict)
    """Under a two-row header, the name that stands above each column."""
    witnesses: tuple[int, ...] = ()
    """Rows that --where left out for their species, and that stay only to show which surveys were made."""

    @cached_property
    def _tallies(self) -> dict[str, tuple[int, int]]:
        """For each column, how many of its first cells are given, and how many of those look like numbers."""
        sample = self.body if self.body.height * self.body.width < 2_000_000 else self.body.gather_every(50)
        given = sample.select(pl.when(~is_missing(pl.col(at))).then(at).alias(at) for at in self.grid.columns)
        numbers = given.select(pl.all().str.contains(_NUMBER_LIKE).sum()).row(0)
        return dict(zip(given.columns, zip(given.count().row(0), numbers, strict=True), strict=True))

    def is_empty(self, at: str) -> bool:
        return self._tallies[at][0] == 0

    def has_numbers(self, at: str) -> bool:
        return self._tallies[at][1] > 0

    def is_text(self, at: str) -> bool:
        given, numbers = self._tallies[at]
        return 2 * numbers < given

    def find(self, wanted: str, option: str) -> str:
        """The column that an option names."""
        exact = [at for at, header in self.headers.items() if header == wanted]
        found = exact or [
            at for at, header in self.headers.items() if header_key(header) == header_key(without_footnotes(wanted))
        ]
        if len(found) == 1:
            return found[0]
        if not found and wanted.isdecimal() and str(int(wanted) - 1) in self.grid.columns:
            return str(int(wanted) - 1)
        if found:
            raise ViabilityError(
                f"{self.place}: has several columns called '{wanted}'. Give its number, counting from 1."
            )
        raise NoTableError(
            f"{self.place}: has no column '{wanted}'. Give {option} one of: {self.quoted(list(self.headers))}."
        )

    def quoted(self, columns: Sequence[str]) -> str:
        return listed(
            [f"'{self.headers[at][:60]}'" if at in self.headers else f"column {int(at) + 1}" for at in columns], 40
        )


def sheet_of(grid: Grid, picks: Picks) -> Sheet:
    place = f"{grid.name}, sheet {grid.sheet}" if grid.sheet else grid.name
    index, has_years_across = header_of(grid, picks, place)
    if not has_years_across and (paired := paired_header(grid, index)):
        return _under_two_rows(grid, place, *paired)
    row, width, *cells = grid.cells.row(index) if index >= 0 else (0, grid.cells["width"].mode().min())
    written = {str(at): " ".join(cell.split()) for at, cell in enumerate(cells) if cell}
    joined = written if has_years_across else with_row_above(grid, row, written)
    bare = {
        at: header if has_years_across and is_plausible_year(header) else without_footnotes(header)
        for at, header in joined.items()
    }
    n_alike = Counter(bare.values())
    headers = {at: header if n_alike[header] == 1 else joined[at] for at, header in bare.items()}
    place += f", row {row}" if row else ""
    body, passed_over = body_of(grid, row, written)
    if body.is_empty():
        raise NoTableError(f"{place}: has a header but no rows under it. Check that it is complete.")
    if joined != written:
        passed_over += (f"The names in row {row} start in the row above.",)
    return Sheet(grid, place, headers, with_row_faults(grid, body, int(width)), has_years_across, passed_over)


def _under_two_rows(grid: Grid, place: str, index: int, headers: dict[str, str], groups: dict[str, str]) -> Sheet:
    """`index` is that of the lower row."""
    upper, row = grid.cells["row"][index - 1 : index + 1]
    place += f", row {upper}"
    body, passed_over = body_of(replace(grid, cells=grid.cells.filter(pl.col("row") != upper)), row, headers)
    if body.is_empty():
        raise NoTableError(f"{place}: has a header but no rows under it. Check that it is complete.")
    width = max(grid.cells["width"][index - 1 : index + 1])
    reading = (*passed_over, f"The header is rows {upper} and {row}.")
    return Sheet(grid, place, headers, with_row_faults(grid, body, width), False, reading, groups)
