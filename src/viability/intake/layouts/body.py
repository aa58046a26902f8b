"""Which of the rows under a header are counts."""

import re
from itertools import pairwise

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability.intake.formats.grid import CutShortError, Grid
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import is_unit
from viability.intake.layouts.comments import is_comment_row
from viability.intake.layouts.years import is_plausible_year

_HAS_NUMBER = r"^\[?[-<]?[0-9][-0-9.,/ ]*\]?$"


def body_of(grid: Grid, header_row: int, headers: dict[str, str]) -> tuple[pl.DataFrame, tuple[str, ...]]:
    """The rows of counts, and a line on each kind of row that was passed over."""
    first, cells = pl.coalesce(grid.columns), pl.col(grid.columns)
    is_header = pl.all_horizontal(bool(headers), *(pl.col(at).eq_missing(header) for at, header in headers.items()))
    is_lone_text = (pl.sum_horizontal(cells.is_not_null()) == 1) & first.str.contains(r"\p{L}|^[-=_*#]+$")
    has_number = pl.any_horizontal(cells.str.contains(_HAS_NUMBER).fill_null(False))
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
        .when(is_footer | is_comment_row(has_number) | (is_lone_text & (first.str.starts_with("#") | (not header_row))))
        .then(pl.lit("holding only a note")),
    )
    if headers:
        first_row = grid.cells.filter(kinds["kind"].is_null()).head(1).to_dicts()
        if first_row and _is_row_of_units(grid, first_row[0], headers):
            is_units = pl.col("row") == first_row[0]["row"]
            kinds = kinds.with_columns(kind=pl.when(is_units).then(pl.lit("giving units")).otherwise("kind"))
        _require_one_table(grid, kinds, headers)
    passed_over = kinds.filter(pl.col("kind") != "header").group_by("kind", maintain_order=True).agg("row")
    lines = tuple(f"Rows left out, {kind}: {listed(rows, 10)}." for kind, rows in passed_over.rows())
    return grid.cells.filter(kinds["kind"].is_null()), lines


def with_row_faults(grid: Grid, body: pl.DataFrame, header_width: int) -> pl.DataFrame:
    """Why a row's cells may not be under their headers, as when 1,234 is not quoted."""
    width = pl.col("width")
    is_last = pl.col("row").eq_missing(grid.unterminated_row)
    is_cut = body.select((is_last & (width < header_width)).any() & (is_last | (width >= header_width)).all()).item()
    if is_cut and body.height > 1:
        raise CutShortError(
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


def _require_one_table(grid: Grid, kinds: pl.DataFrame, headers: dict[str, str]) -> None:
    """A second table's counts would be filed under the first one's stocks or years."""
    rows = grid.cells.with_columns(kind=kinds["kind"], n_cells=pl.sum_horizontal(pl.col(grid.columns).is_not_null()))
    named = {at: alias.column for at, header in headers.items() if (alias := classified(header).alias)}
    keys = [at for at, column in named.items() if column == "year"] or list(headers)[:1]
    years = [at for at, header in headers.items() if is_plausible_year(header)][:4]
    is_another = (
        pl.any_horizontal(pl.col(at).str.to_lowercase() == headers[at].lower() for at in keys if at not in years)
        if set(keys) - set(years)
        else pl.lit(False)
    )
    if len(years) > 2:
        across = [pl.col(at).cast(pl.Int32, strict=False) for at in years]
        steps = ((later - earlier).abs() == 1 for earlier, later in pairwise(across))
        is_another |= pl.all_horizontal(across[0].is_between(1900, 2100), *steps) & pl.col("0").is_null()
    starts = pl.col("kind").is_null() & is_another
    if "stock" not in named.values() and not years:
        titles = rows.filter(kind="above the header").select(pl.coalesce(grid.columns)).to_series().to_list()
        is_new_title = (
            (pl.col("n_cells") == 1)
            & pl.coalesce(grid.columns).str.contains(r"\p{L}")
            & ~pl.coalesce(grid.columns).is_in(titles)
        )
        starts |= (pl.col("kind") == "repeating the header") & is_new_title.shift()
    if (found := rows.filter(starts)).height:
        sheet = f", sheet {grid.sheet}" if grid.sheet else ""
        raise ViabilityError(
            f"{grid.name}{sheet}, row {found['row'][0]}: a second table starts here. "
            "Save each as its own file or sheet."
        )


def _is_row_of_units(grid: Grid, cells: dict[str, str | None], headers: dict[str, str]) -> bool:
    """Of the first row under the header, when it has words alone and no year. Refuses one that extends the header."""
    words = [at for at in grid.columns if re.search(r"[^\W\d_]{3}|%", cells[at] or "") and cells[at] != "N/A"]
    named = {at: alias.column for at, header in headers.items() if (alias := classified(header).alias)}
    given = [text for at in grid.columns if (text := cells[at])]
    if any(re.match(_HAS_NUMBER, text) or is_plausible_year(text) for text in given):
        return False
    unknown = [text for text in given if not is_unit(text)]
    is_headed = all(at in headers for at in grid.columns if cells[at])
    if (
        is_headed
        and 2 * len(unknown) <= len(given)
        and not any(classified(each).is_quantity for each in unknown)
        and cells["0"] not in unknown
    ):
        return True
    if not words or cells["0"]:
        return False
    if all(at in named for at in words) or (
        len({cells[at] for at in words}) == 1 and all(at in headers for at in words)
    ):
        return True
    raise ViabilityError(
        f"{grid.name}, row {cells['row']}: the header goes on in this row. "
        "Join the two rows into one, with a name for each column."
    )
