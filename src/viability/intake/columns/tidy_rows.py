"""A table of text to tidy rows.

The rows have the columns of `tidy.COUNTS` but `stock_id`, and are not yet judged: the year is a
float, an unreadable number is NaN, each value has its text beside it as `<column>_text`, and
`row_fault` says why a whole row cannot be trusted. `row_hash` and `duplicates` serve to combine repeats.
"""

from collections.abc import Callable
from functools import partial

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted
from viability._base.tidy import AGES, IDENTITY, VALUES, with_free_blanks
from viability._settings.load import Picks
from viability.intake.columns.count_types import LOG_UNITS, with_count_type
from viability.intake.columns.counting_error import ERROR_COLUMNS, as_fraction, with_count_cv
from viability.intake.columns.occasions import with_occasions
from viability.intake.columns.origin import with_origin
from viability.intake.columns.wild_share import COUNT_COLUMNS, SHARE_COLUMNS, with_wild_share
from viability.intake.formats.grid import Grid
from viability.intake.layouts.cells import MARK_NAMES, as_name, as_number, find_decimal_mark
from viability.intake.layouts.table import Table
from viability.intake.layouts.years import year_columns

_NUMBERS = tuple(column for column, dtype in VALUES.items() if dtype == pl.Float64)
_ORIGINS = (*SHARE_COLUMNS[1:], *COUNT_COLUMNS)
_SHARES = (*SHARE_COLUMNS, *AGES, "count_cv", "count_alpha", "harvest_rate")
_LETTERED = r"^([0-9](?:[0-9.,]*[0-9])?) ?[(\[]?([a-z])(?:, ?[a-f])*[)\]/]?$"
_FISH = ("count", "catch", "recruits", "wild_broodstock", "wild_for_abundance", "wild_for_trend")


def tidy_rows(grid: Grid, table: Table, file_number: int, picks: Picks) -> tuple[pl.DataFrame, list[str]]:
    """The rows, and lines on how their values were read."""
    cells, on_origin = with_origin(table, picks, grid.name)
    given = cells.columns
    origins = _ORIGINS if any(column in given for column in _ORIGINS) else ()
    passing = (*origins, *(ERROR_COLUMNS if any(column in given for column in ERROR_COLUMNS) else ()))
    written = [column for column in (*_NUMBERS, *passing) if column in given and column not in table.numeric_columns]
    cells = _with_missing_codes(
        cells, [column for column in (*_NUMBERS, *passing) if column in given], picks, grid.name
    )
    cells, on_footnotes = _without_footnote_letters(cells, grid.place)
    mark = picks.decimal_mark or find_decimal_mark(cells, written, grid.name, grid.separator)
    names: dict[str, Callable[[pl.Expr], pl.Expr]] = dict.fromkeys((*IDENTITY, "mpg"), as_name)
    values: dict[str, Callable[[pl.Expr], pl.Expr]] = {
        "count_type": _as_count_type,
        "is_wild_only": _as_mark,
        "method_code": _as_code,
        "kept": lambda text: text,
    }
    for column in (*_NUMBERS, *passing):
        values[column] = partial(as_number, mark=mark if column in written else ".", is_share=column in _SHARES)
    readers = names | values
    cells = cells.with_columns(pl.lit(None, pl.String).alias(name) for name in readers if name not in cells)
    stated = {column: text for column, text in (("species", picks.species), ("esu", picks.esu)) if text}
    cells = cells.with_columns(pl.col(column).fill_null(text) for column, text in stated.items())
    rows = cells.select(
        pl.lit(file_number, pl.Int32).alias("file_number"),
        pl.lit(grid.name).alias("source_file"),
        pl.lit(grid.sheet, pl.String).alias("sheet"),
        pl.lit(picks.duplicates, pl.String).alias("duplicates"),
        "source_row",
        "source_column",
        "row_fault",
        "row_hash",
        *year_columns(cells["year"]),
        *(
            _read_column(cells[column], reader) if cells[column].count() else _blank(column, column in names)
            for column, reader in readers.items()
        ),
        pl.col("year", *values).name.suffix("_text"),
    )
    place = grid.place
    if picks.count_type in LOG_UNITS and not table.has_count:
        raise ViabilityError(
            f"{place}: the count is wild plus hatchery fish, and logarithms cannot be added. "
            "Give the counts themselves, or choose one column with --count."
        )
    rows, on_type = with_count_type(rows, picks.count_type, place)
    rows, lines = with_wild_share(rows, given, table.has_count, picks.share_units, grid.name)
    rows, on_error = with_count_cv(rows, given)
    rows, on_harvest = as_fraction(rows, "harvest_rate")
    lines += [*on_footnotes, *on_origin, *on_type, *on_error, *on_harvest]
    if picks.scale not in (None, 1):
        rows = rows.with_columns(pl.col(_FISH) * picks.scale)
        lines.append(f"Counts, catches and recruits are multiplied by {picks.scale:,}.")
    if picks.missing:
        lines.append(f"Read as missing: {', '.join(picks.missing)}.")
    if written:
        lines.insert(0, f"Numbers are read with a decimal {MARK_NAMES[mark]}.")
    if not picks.season_starts and cells["year"].unique().str.contains(r"[0-9]{4}\D+[0-9]{2}|[0-9]\D+[0-9]{4}").any():
        lines.append("A date counts as its year, and a season as the year in which it ends.")
    lines += [f"Where the file gives no {column}, it is '{text}'." for column, text in stated.items()]
    rows, on_occasions = with_occasions(rows, grid, table, picks)
    return with_free_blanks(rows.drop(*passing, *(f"{column}_text" for column in passing))), lines + on_occasions


def _with_missing_codes(cells: pl.DataFrame, columns: list[str], picks: Picks, place: str) -> pl.DataFrame:
    cells = cells.with_columns(pl.col(columns).replace(list(picks.missing), None)) if picks.missing else cells
    coded = cells.filter(pl.col("count") == "-1")
    # Among days that are added up, -2 and -3 show that -1 is net passage too.
    is_net = picks.duplicates == "sum" and cells["count"].is_in(["-2", "-3", "-4"]).any()
    if coded.height > max(1, cells.height / 20) and not is_net and picks.count_type not in LOG_UNITS:
        raise ViabilityError(
            f"{place}, row {coded['source_row'][0]}: the count is -1, here and {coded.height - 1:,} more times. "
            "If that means no survey, as it does in TRIM's files, give --missing -1."
        )
    return cells


def _without_footnote_letters(cells: pl.DataFrame, place: str) -> tuple[pl.DataFrame, list[str]]:
    """Footnotes are lettered from a. Without an a, or with a k, m or t, the letters may be units."""
    letters = cells["count"].str.extract(_LETTERED, 2)
    if not (used := set(letters.drop_nulls())):
        return cells, []
    first = cells.filter(letters.is_not_null()).row(0, named=True)
    if "a" in used and not used & set("kmt"):
        how_many = counted(letters.count(), "count")
        line = f"Warning: the letter after {how_many}, as in '{first['count']}', is taken for a footnote's mark."
        return cells.with_columns(pl.col("count").str.replace(_LETTERED, "$1")), [line]
    if letters.count() > max(2, cells.height / 20):
        raise ViabilityError(
            f"{place}, row {first['source_row']}: a letter follows the count '{first['count']}' and others, and may be "
            "a unit. Write the counts as plain numbers."
        )
    return cells, []


def _read_column(column: pl.Series, reader: Callable[[pl.Expr], pl.Expr]) -> pl.Series:
    """Cells repeat a great deal, so each distinct text is read once."""
    cells = column.to_frame("text")
    distinct = cells.unique().lazy().with_columns(value=reader(pl.col("text"))).collect()
    return cells.join(distinct, "text", "left", nulls_equal=True, maintain_order="left")["value"].alias(column.name)


def _blank(column: str, is_name: bool) -> pl.Expr:
    """Most files lack most columns, and a reader costs more to set up than to run."""
    return (pl.lit("") if is_name else pl.lit(None, VALUES.get(column, pl.Float64))).alias(column)


def _as_count_type(text: pl.Expr) -> pl.Expr:
    return as_name(text).str.to_lowercase().replace("", None)


def _as_mark(text: pl.Expr) -> pl.Expr:
    return pl.when(text.str.contains(r"(?i)^(true|yes|1)$")).then(True)


def _as_code(text: pl.Expr) -> pl.Expr:
    return as_name(text).replace("", None)
