"""Find a grid's table: its header, and the rows of counts under it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import polars as pl

from viability._errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.aliases import alias_of, header_key
from viability.intake.grid import HEADER_SEARCH_ROWS, Grid
from viability.intake.values import is_missing
from viability.intake.years import is_plausible_year, read_year

TOTAL = r"(?i)\b((sub)?totals?|sum|all|combined|overall|average|mean|median)\b"
_ONLY_TOTAL = r"(?i)^(grand |sub)?(totals?|sum|average|mean|median|min|max)\b"
_FOOTNOTE = re.compile(
    r"(?<!\S)(\d{1,2}|[a-z])/(?!\w)|\[(\d{1,2}|[a-z])\]|[*\u2020\u2021\u00b9\u00b2\u00b3\u2074-\u2079]+(?=\s|$)"
)
_NUMBER_LIKE = r"^[-+<>~]? ?[.,]?[0-9][-+0-9.,eE '\u00a0\u202f]*%?$"
_KEY_COLUMNS = ("stock", "year", "count")


class NoTableError(ViabilityError):
    """Nothing here looks like counts, as on a workbook's sheet of notes."""


def listed(items: Sequence[object], most: int) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest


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
        if found:
            raise ViabilityError(f"{self.place}: has several columns called '{wanted}'. Rename all but one.")
        raise NoTableError(
            f"{self.place}: has no column '{wanted}'. Give {option} one of: {self.quoted(list(self.headers))}."
        )

    def quoted(self, columns: Sequence[str]) -> str:
        return listed(
            [f"'{self.headers[at][:60]}'" if at in self.headers else f"column {int(at) + 1}" for at in columns], 40
        )


def without_footnotes(header: str) -> str:
    return " ".join(_FOOTNOTE.sub("", header).split()) or header


def _are_years_across(cells: Sequence[str | None]) -> bool:
    years = [read_year(cell)[0] or 0 for cell in cells if cell and is_plausible_year(cell)]
    steps = sorted(later - earlier for earlier, later in pairwise(years))
    if (
        not steps
        or not 0 < abs(steps[len(steps) // 2]) <= 10
        or (is_plausible_year(next(filter(None, cells))) and len(years) < 3)
    ):
        return False
    n_other_numbers = sum(bool(cell and re.fullmatch(r"[\d.,]+", cell)) for cell in cells) - len(years)
    return n_other_numbers <= len(years) // 5


def _header_of(grid: Grid, picks: Picks, place: str) -> tuple[int, bool]:
    """The header's index among the grid's rows, or -1 for none; and whether it lists years."""
    top = [row[2:] for row in grid.cells.head(HEADER_SEARCH_ROWS).rows()]
    if not top:
        raise NoTableError(f"{place}: has only empty cells. Give a file with a header and counts.")
    picked = {header_key(without_footnotes(name)) for name in (*picks.stock, *picks.count, picks.year) if name}

    def merit(cells: Sequence[str | None]) -> tuple[int, int]:
        headers = [without_footnotes(cell) for cell in cells if cell]
        named = {alias.column for header in headers if (alias := alias_of(header))}.intersection(_KEY_COLUMNS)
        if len(headers) < 2 or (not named and any(map(is_plausible_year, headers))):
            return -1, 0
        return len(named) + len(picked.intersection(map(header_key, headers))), len(headers)

    best = max(range(len(top)), key=lambda index: merit(top[index]))
    across = next((index for index, cells in enumerate(top) if _are_years_across(cells)), None)
    names_a_year = any(
        cell and (alias := alias_of(without_footnotes(cell))) and alias.column == "year" for cell in top[best]
    )
    first_dated = next(
        (index for index, cells in enumerate(top) if is_plausible_year(next(filter(None, cells), None))), len(top)
    )
    if (
        across is not None
        and not (picks.year or picks.count)
        and (across <= best or not names_a_year)
        and across <= first_dated
    ):
        return across, True
    is_nameless = merit(top[best])[0] <= 0
    return (
        -1 if is_nameless and first_dated < len(top) and (merit(top[best])[0] < 0 or best > first_dated) else best
    ), False


def sheet_of(grid: Grid, picks: Picks) -> Sheet:
    place = f"{grid.name}, sheet {grid.sheet}" if grid.sheet else grid.name
    index, has_years_across = _header_of(grid, picks, place)
    row, width, *cells = grid.cells.row(index) if index >= 0 else (0, grid.cells["width"].mode().min())
    written = {str(at): " ".join(cell.split()) for at, cell in enumerate(cells) if cell}
    bare = {
        at: header if has_years_across and is_plausible_year(header) else without_footnotes(header)
        for at, header in written.items()
    }
    n_alike = Counter(bare.values())
    headers = {at: header if n_alike[header] == 1 else written[at] for at, header in bare.items()}
    place += f", row {row}" if row else ""
    body, passed_over = _body(grid, row, written)
    if body.is_empty():
        raise NoTableError(f"{place}: has a header but no rows under it. Check that it is complete.")
    return Sheet(grid, place, headers, _with_row_faults(grid, body, int(width)), has_years_across, passed_over)


def _body(grid: Grid, header_row: int, headers: dict[str, str]) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """The rows of counts, and a line on each kind of row that was passed over."""
    first, cells = pl.coalesce(grid.columns), pl.col(grid.columns)
    is_header = pl.all_horizontal(
        bool(headers), *(pl.col(at).eq_missing(header) for at, header in list(headers.items())[:3])
    )
    is_lone_text = (pl.sum_horizontal(cells.is_not_null()) == 1) & first.str.contains(r"\p{L}|^[-=_*#]+$")
    has_number = pl.any_horizontal(cells.str.contains(r"^\[?[-<]?[0-9][-0-9.,/ ]*\]?$").fill_null(False))
    # Under the last row with a number, a short lone name may be a stock that has no counts.
    is_note = ~has_number & (
        first.str.contains(r"(?i)^([*#\u2020]|\w{1,2}[/)] |notes?\b|source)|[:=]|^[-=_]+$|( \S+){5}")
        | (is_lone_text & ((pl.col("width") == 1) | (pl.col("row") > pl.col("row").shift().fill_null(0) + 1)))
    )
    is_footer = (is_note & (pl.col("row") > pl.col("row").filter(has_number).max())).fill_null(False).cum_max()
    kinds = grid.cells.select(
        "row",
        kind=pl.when(pl.col("row") < header_row)
        .then(pl.lit("above the header"))
        .when(pl.col("row") == header_row)
        .then(pl.lit("header"))
        .when(is_header)
        .then(pl.lit("repeating the header"))
        .when(is_footer | (is_lone_text & (first.str.starts_with("#") | (not header_row))))
        .then(pl.lit("holding only a note")),
    )
    passed_over = kinds.filter(pl.col("kind") != "header").group_by("kind", maintain_order=True).agg("row")
    lines = tuple(f"Rows left out, {kind}: {listed(rows, 10)}." for kind, rows in passed_over.rows())
    return grid.cells.filter(kinds["kind"].is_null()), lines


def without_rows(sheet: Sheet, where: pl.Expr, kind: str) -> Sheet:
    is_out = sheet.body.select(where.fill_null(False)).to_series()
    if not is_out.any():
        return sheet
    reading = (*sheet.reading, f"Rows left out, {kind}: {listed(sheet.body['row'].filter(is_out).to_list(), 10)}.")
    return Sheet(sheet.grid, sheet.place, sheet.headers, sheet.body.filter(~is_out), sheet.has_years_across, reading)


def without_totals_and_notes(sheet: Sheet, year: str, names: Sequence[str]) -> Sheet:
    """Rows whose year or whole name is a word such as Total, and closing rows with one cell of text."""
    is_total = pl.any_horizontal(
        pl.col(year).str.contains(_ONLY_TOTAL),
        *(pl.col(at).str.contains(r"(?i)^(grand |sub)?totals?$") for at in names[:1]),
    )
    cells = pl.col(sheet.grid.columns)
    is_lone_text = (pl.sum_horizontal(cells.is_not_null()) == 1) & pl.coalesce(sheet.grid.columns).str.contains(
        r"^\D*\p{L}{2}"
    )
    is_undated = ~pl.col(year).is_in(
        [text for text in sheet.body[year].tail(200).unique() if is_plausible_year(text)]
    ).fill_null(False)
    is_closing = (is_lone_text & is_undated).reverse().cum_min().reverse()
    return without_rows(without_rows(sheet, is_closing, "holding only a note"), is_total, "holding totals")


def _with_row_faults(grid: Grid, body: pl.DataFrame, header_width: int) -> pl.DataFrame:
    """Why a row's cells may not be under their headers, as when 1,234 is not quoted."""
    width = pl.col("width")
    is_last = pl.col("row").eq_missing(grid.unterminated_row)
    is_cut = body.select((is_last & (width < header_width)).any() & (is_last | (width >= header_width)).all()).item()
    if is_cut and body.height > 1:
        raise ViabilityError(
            f"{grid.name}, row {grid.unterminated_row}: the file ends in the middle of this row, so it was cut short. "
            "Get the whole file, or complete the row."
        )
    overflows = pl.any_horizontal(False, *(pl.col(column).is_not_null() for column in grid.columns[header_width:]))
    # Some programs end every row with a separator, and some never write trailing blanks.
    is_long = overflows | (width > pl.max_horizontal(header_width, width.mode().min()))
    writes_blanks = body.select(
        ((width >= header_width) & pl.col(grid.columns[header_width - 1]).is_null()).any()
    ).item()
    is_short = (width < header_width) & (is_last | writes_blanks)
    mismatch = pl.format(f"The row has {{}} cells but the header has {header_width}. ", width)
    return body.with_columns(
        row_fault=pl.when(is_long)
        .then(mismatch + "Put quotation marks around any value that holds the separator.")
        .when(is_short)
        .then(mismatch + "Add the missing cells, and check that the file is complete.")
    )
