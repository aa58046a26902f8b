"""A table of the shares at each age: by population and year, or fixed for a population, an ESU or a species."""

import hashlib
import re
from functools import partial

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted
from viability._base.tidy import AGE_ROWS, AGES
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.file_rows import Source
from viability.intake.columns.identity import renamed
from viability.intake.formats.grid import Grid, NoTableError
from viability.intake.goals.periods import years_in
from viability.intake.headers.classifier import classified
from viability.intake.layouts.cells import as_name, as_number
from viability.intake.layouts.plain import only_grid, plain_sheet
from viability.intake.layouts.sheet import Sheet
from viability.intake.sources.fetch import fetch
from viability.model.goals import plain_name

_AGE = re.compile(
    r"(?:(?:run|p|pct|percent|prop|proportion|share|frac)_?)?(?:age_?|a)?(\d{1,2})(?:_(?:returns|share))?"
)
_NAMES = {"stock": "population", "esu": "esu", "run_timing": "run_timing", "species": "species"}


def read_ages(settings: LoadSettings) -> list[Source]:
    """Read the files that the settings name. Each one's rows are an AGE_ROWS frame."""
    sources: list[Source] = []
    for location in dict.fromkeys(settings.ages):
        file = fetch(location, settings)
        if any(source.name == file.name for source in sources):
            raise ViabilityError(f"{file.name}: two files of ages have this name. Rename one, or give only the newer.")
        picks = settings.picks_for(file.name).model_copy(update={"sheet": ()})
        read = partial(_rows_of, picks=picks, settings=settings)
        grid, form = only_grid(file, picks, settings, read, "ages", "a file that has only")
        rows, reading = read(grid)
        sha256 = hashlib.sha256(file.content).hexdigest()
        sources.append(Source(file.name, file.location, file.content, sha256, (form, *reading), rows))
    return sources


def _age_in(header: str) -> int | None:
    return int(found[1]) if (found := _AGE.fullmatch(plain_name(header))) else None


def _role_of(header: str) -> str | None:
    if (age := _age_in(header)) is not None:
        return f"age_{age}"
    alias = classified(header).alias
    return (alias.column if alias.column == "year" else _NAMES.get(alias.column)) if alias else None


def _columns(sheet: Sheet) -> dict[str, str]:
    found: dict[str, str] = {}
    for at, header in sheet.headers.items():
        role = _role_of(header)
        if role == "year" and "brood" in header.casefold():
            raise ViabilityError(
                f"{sheet.place}: {sheet.quoted([at])} may be the year of the parents. Ages must be those of the fish "
                "that came back in each year. If they are, name the column year."
            )
        if role in found or (role and role.startswith("age_") and role not in AGES):
            raise ViabilityError(
                f"{sheet.place}: {sheet.quoted([at])} repeats another column, or is no age from 1 to {len(AGES)}. "
                "Give one column for each age, and one for each kind of name."
            )
        found |= {role: at} if role else {}
    if not (found.keys() & {*AGES} and found.keys() & {"population", "esu", "species"}):
        raise NoTableError(
            f"{sheet.place}: is no table of ages. Give a column of population, esu or species, perhaps one of year, "
            "and one for each age, such as age_3."
        )
    return found


def _rows_of(grid: Grid, picks: Picks, settings: LoadSettings) -> tuple[pl.DataFrame, list[str]]:
    sheet = plain_sheet(grid, lambda texts: (sum(bool(_role_of(text)) for text in texts),), "ages")
    columns, mark = _columns(sheet), picks.decimal_mark or "."

    def share(age: str) -> pl.Expr:
        if age not in columns:
            return pl.lit(None, pl.Float64)
        cell = pl.col(columns[age]).replace(list(picks.missing), None).str.strip_chars_end("% ")
        return as_number(cell.str.replace(",", mark, literal=True), mark)  # no share has thousands

    rows = sheet.body.select(
        *((as_name(pl.col(columns[name])) if name in columns else pl.lit("")).alias(name) for name in _NAMES.values()),
        *(share(age).alias(age) for age in AGES),
        year=years_in(sheet, columns.get("year")),
        source_file=pl.lit(grid.name),
        source_row="row",
    )
    rows = renamed(rows.rename({"population": "stock"}), settings).rename({"stock": "population"})
    total, n_read = pl.sum_horizontal(AGES), rows.height
    rows = rows.filter(total != 0)
    keys = pl.struct(pl.col(*_NAMES.values()).str.to_lowercase(), "year")
    is_whole = total.is_between(0.9 - 1e-9, 1.1 + 1e-9) | total.is_between(90, 110)
    faults = {
        "its shares are not numbers that add up to 1, or to 100. Correct them, or leave them all blank": (
            ~is_whole | (pl.min_horizontal(AGES) < 0)
        ),
        "names no population, ESU or species. Name one": pl.concat_str("population", "esu", "species") == "",
        "has a year but no population. An ESU or a species takes one row of fixed shares, with no year": (
            pl.col("year").is_not_null() & (pl.col("population") == "")
        ),
        "has the same names and year as an earlier row. Keep one of them": ~keys.is_first_distinct(),
    }
    for fault, is_wrong in faults.items():
        for row in rows.filter(is_wrong)["source_row"].head(1):
            raise ViabilityError(f"{grid.place_at(row)}: {fault}.")
    if rows.is_empty():
        raise NoTableError(f"{sheet.place}: has no shares under its header. Check that it is complete.")
    rows = rows.with_columns((pl.col(age).fill_null(0) / total).round(12) for age in AGES)
    unused = [at for at in sheet.headers if at not in columns.values()]
    blank = f", and {n_read - rows.height:,} with no shares, which are left out" if n_read > rows.height else ""
    reading = [
        *sheet.reading,
        f"Ages: {'; '.join(f'{role} from {sheet.quoted([at])}' for role, at in columns.items())}.",
        *([f"Columns left out: {sheet.quoted(unused)}."] if unused else []),
        f"{counted(rows.height, 'row')}{blank}.",
    ]
    return rows.select(AGE_ROWS.names()).cast(AGE_ROWS), reading
