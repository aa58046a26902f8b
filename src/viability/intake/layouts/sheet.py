"""Find a grid's table: its header, and the rows of counts under it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import Picks
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.headers.words import header_key
from viability.intake.layouts.body import body_of, with_row_faults
from viability.intake.layouts.cells import is_missing
from viability.intake.layouts.header import header_of, with_row_above, without_footnotes
from viability.intake.layouts.paired_header import joined_headers, paired_header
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
    header_rows: tuple[int, ...] = ()
    left_out: tuple[str, ...] = ()
    """The names of the rows that were taken for something other than a stock."""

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

    def is_numeric(self, at: str) -> bool:
        return self.has_numbers(at) and not self.is_text(at)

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

    def header(self, at: str) -> str:
        return self.headers.get(at, f"column {int(at) + 1}")

    def quoted(self, columns: Sequence[str]) -> str:
        return listed(
            [f"'{self.headers[at][:60]}'" if at in self.headers else f"column {int(at) + 1}" for at in columns], 40
        )


def sheet_of(grid: Grid, picks: Picks) -> Sheet:
    """With the header that the grid seems to have."""
    index, has_years_across = header_of(grid, picks, grid.place)
    if not has_years_across and (paired := paired_header(grid, index)):
        lower, headers, groups = paired
        return replace(sheet_under(grid, tuple(grid.cells["row"][lower - 1 : lower + 1]), headers), groups=groups)
    rows = (grid.cells["row"][index],) if index >= 0 else ()
    written = _written(grid, rows[0]) if rows else {}
    if rows and not has_years_across and (joined := with_row_above(grid, rows[0], written)) != written:
        return sheet_under(grid, (rows[0] - 1, rows[0]), _without_marks(joined, False))
    return sheet_under(grid, rows, headers_under(grid, rows, has_years_across), has_years_across)


def _written(grid: Grid, row: int) -> dict[str, str]:
    cells = next(iter(grid.cells.filter(row=row).select(grid.columns).to_dicts()), {})
    return {at: " ".join(cell.split()) for at, cell in cells.items() if cell}


def _without_marks(headers: dict[str, str], has_years_across: bool) -> dict[str, str]:
    """A footnote's mark stays on a year, which it makes provisional, and where it tells two headers apart."""
    bare = {
        at: header if has_years_across and is_plausible_year(header) else without_footnotes(header)
        for at, header in headers.items()
    }
    n_alike = Counter(bare.values())
    return {at: header if n_alike[header] == 1 else headers[at] for at, header in bare.items()}


def headers_under(grid: Grid, rows: Sequence[int], has_years_across: bool) -> dict[str, str]:
    """Each column's header. A name in an upper row also stands over the blank cells to its right."""
    if len(rows) < 2:
        return _without_marks(_written(grid, rows[0]) if rows else {}, has_years_across)
    above, below = (headers_under(grid, some, has_years_across) for some in (rows[:-1], rows[-1:]))
    if has_years_across:
        return above | below
    return joined_headers(grid.columns, *([each.get(at, "") for at in grid.columns] for each in (above, below)))[0]


def sheet_under(grid: Grid, rows: tuple[int, ...], headers: dict[str, str], has_years_across: bool = False) -> Sheet:
    """``rows`` are those of the header."""
    place = grid.place_at(min(rows, default=0))
    widths = grid.cells.filter(pl.col("row").is_in(rows))["width"].to_list() or [grid.cells["width"].mode().min()]
    lower = replace(grid, cells=grid.cells.filter(~pl.col("row").is_in(rows[:-1])))
    body, passed_over = body_of(lower, max(rows, default=0), _written(grid, rows[0]) if len(rows) == 1 else headers)
    if body.is_empty():
        raise NoTableError(f"{place}: has a header but no rows under it. Check that it is complete.")
    if len(rows) > 1:
        passed_over += (f"The header is rows {' and '.join(map(str, rows))}.",)
    body = with_row_faults(grid, body, max(widths))
    return Sheet(grid, place, headers, body, has_years_across, passed_over, header_rows=rows)
