"""Which of a grid's rows is its header."""

import re
from collections.abc import Sequence
from itertools import pairwise

import polars as pl

from viability._settings.load import Picks
from viability.intake.formats.grid import HEADER_SEARCH_ROWS, Grid, NoTableError
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import header_key, is_unit
from viability.intake.layouts.comments import is_comment
from viability.intake.layouts.years import is_plausible_year, read_year

FOOTNOTE = re.compile(
    r"(?<!\S)(\d{1,2}|[a-z])/(?!\w)|\[(\d{1,2}|[a-z])\]|[*\u2020\u2021\u00b9\u00b2\u00b3\u2074-\u2079]+(?=\s|$)"
)


_KEY_COLUMNS = ("stock", "year", "count")


def without_footnotes(header: str) -> str:
    return " ".join(FOOTNOTE.sub("", header).split()) or header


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


def header_of(grid: Grid, picks: Picks, place: str) -> tuple[int, bool]:
    """The header's index among the grid's rows, or -1 for none; and whether it lists years."""
    top = [row[2:] for row in grid.cells.head(HEADER_SEARCH_ROWS).rows()]
    if not top:
        raise NoTableError(f"{place}: has only empty cells. Give a file with a header and counts.")
    # A line that starts with # is the header only where no other line is.
    if any(not is_comment(cells) and _is_plainly_a_header(cells) for cells in top):
        top = [(None,) * len(cells) if _is_only_a_comment(cells) else cells for cells in top]
    if picks.year and picks.year.isdecimal() and is_plausible_year(dict(enumerate(top[0], 1)).get(int(picks.year))):
        return -1, False
    picked = {header_key(without_footnotes(name)) for name in (*picks.stock, *picks.count, picks.year) if name}

    def merit(cells: Sequence[str | None]) -> tuple[int, int]:
        headers = [without_footnotes(cell) for cell in cells if cell]
        named = {alias.column for header in headers if (alias := classified(header).alias)}.intersection(_KEY_COLUMNS)
        if len(headers) < 2 or (not named and any(map(is_plausible_year, headers))):
            return -1, 0
        return len(named) + len(picked.intersection(map(header_key, headers))), len(headers)

    best = max(range(len(top)), key=lambda index: merit(top[index]))
    if best and all(is_unit(cell) for cell in top[best] if cell) and names_a_year(top[best - 1]):
        best -= 1
    across = next(
        (
            index
            for index, cells in enumerate(top)
            if _are_years_across(cells) and not _starts_like_a_neighbour(top, index)
        ),
        None,
    )
    first_dated = next(
        (index for index, cells in enumerate(top) if is_plausible_year(next(filter(None, cells), None))), len(top)
    )
    if (
        across is not None
        and not (picks.year or picks.count)
        and (across <= best or not names_a_year(top[best]))
        and across <= first_dated
    ):
        return across, True
    if merit(top[best])[0] < 0 and first_dated == len(top) and any(map(is_plausible_year, top[best])):
        year = next(number for number, cell in enumerate(top[best], 1) if is_plausible_year(cell))
        numbers = f", or number the columns, as in --stock 1 --year {year} --count {year + 1}"
        raise NoTableError(
            f"{place}: has no header row. Add one, such as stock,year,count{numbers if any(top[best][year:]) else ''}."
        )
    is_nameless = merit(top[best])[0] <= 0
    return (
        -1 if is_nameless and first_dated < len(top) and (merit(top[best])[0] < 0 or best > first_dated) else best
    ), False


def _is_plainly_a_header(cells: Sequence[str | None]) -> bool:
    given = [cell for cell in cells if cell]
    return len(given) > 1 and names_a_year(given) and not any(map(is_plausible_year, given))


def _is_only_a_comment(cells: Sequence[str | None]) -> bool:
    """A lone # heads a column of row numbers."""
    return is_comment(cells) and not (cells[0] == "#" and names_a_year(cells))


def names_a_year(cells: Sequence[str | None]) -> bool:
    return any(
        cell and (alias := classified(without_footnotes(cell)).alias) and alias.column == "year" for cell in cells
    )


def _starts_like_a_neighbour(top: Sequence[Sequence[str | None]], index: int) -> bool:
    """As "Alder,2002,2000" does in a long file with no header."""
    return (
        top[index][0] is not None
        and [cells[0] for cells in top[max(index - 1, 0) : index + 2]].count(top[index][0]) > 1
    )


def with_row_above(grid: Grid, row: int, headers: dict[str, str]) -> dict[str, str]:
    """Names of stocks that are spread over two rows, such as Alder above Creek, or above both Spring and Fall."""
    stocks = list(headers)[1:]
    above = [
        cells[at]
        for cells in grid.cells.filter(row=row - 1).to_dicts()
        if not is_comment([cells["0"]])
        for at in stocks
    ]
    are_names = all((alias := classified(headers[at]).alias) is None or alias.column == "stock" for at in stocks)
    if not are_names or sum(map(bool, above)) < 2 or not above[0]:
        return headers
    starts = pl.Series(above).forward_fill()
    return headers | {at: " ".join(f"{start} {headers[at]}".split()) for at, start in zip(stocks, starts, strict=True)}
