"""Keep the rows that meet a user's SQL condition on the file's own headers."""

import re
from collections import Counter
from dataclasses import replace
from difflib import get_close_matches

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import listed, printable, shell_word
from viability._settings.load import Picks
from viability.intake.columns.roles import NAMING
from viability.intake.columns.surveys import species_columns
from viability.intake.formats.grid import NoTableError
from viability.intake.headers.classifier import classified
from viability.intake.layouts.cells import as_name, as_number, find_decimal_mark, is_missing
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import year_columns
from viability.user_sql import Expression, SqlError, evaluate, expression_of, quoted


def rows_where(sheet: Sheet, picks: Picks) -> Sheet:
    """The sheet with the rows that meet the condition, and a line on the others."""
    if not picks.where:
        return sheet
    option = f"--where {printable(shell_word(picks.where))}"
    body = _with_names_from_above(sheet, picks)
    try:
        expression = expression_of(picks.where)
        if expression.is_aggregate:
            raise SqlError("it sums up many rows, and must be true or false of each one")
        columns = {name: _position(sheet, name, option) for name in expression.columns}
        values = [_values(sheet, body, at, name, expression, picks) for name, at in columns.items()]
        table = pl.DataFrame([*values, body["row"].alias(" row")])
        meets = _meets(table, expression)
        species = species_columns(sheet, picks) if picks.absent == "zero" and not sheet.has_years_across else []
        is_witness = _are_witnesses(table, expression, meets, [name for name, at in columns.items() if at in species])
    except SqlError as error:
        raise ViabilityError(
            f"{sheet.place}: {option} cannot be used: {str(error).rstrip('.')}. "
            "Write a condition such as Purpose = 'Advice' AND Year >= 2000."
        ) from None
    if not meets.any():
        held = "".join(
            f" {sheet.quoted([at])} has {listed([repr(text[:40]) for text in given], 8)}."
            for at in columns.values()
            if len(given := body[at].drop_nulls().unique(maintain_order=True))
        )
        raise NoTableError(f"{sheet.place}: no row meets {option}.{held} Check its spelling and capitals.")
    # A row whose cells have slipped cannot be judged by them, so it goes on to be reported.
    is_kept = meets.fill_null(False) | body["row_fault"].is_not_null()
    out = body["row"].filter(~is_kept)
    lines = [f"Rows kept where {picks.where}: {is_kept.sum():,} of {body.height:,}."]
    if len(out):
        lines.append(f"Rows left out, not meeting that condition: {_ranges(out)}.")
    if len(unknown := body["row"].filter(~is_kept & meets.is_null())):
        lines.append(f"Of those, left out for a blank or unreadable cell in the condition: {_ranges(unknown)}.")
    witnesses = tuple(body["row"].filter(is_witness & ~is_kept))
    return replace(sheet, body=body.filter(is_kept | is_witness), reading=(*sheet.reading, *lines), witnesses=witnesses)


def _meets(table: pl.DataFrame, expression: Expression) -> pl.Series:
    (answer,) = evaluate({"file": table}, [f'SELECT {expression.sql} FROM file ORDER BY " row"'])
    if (meets := answer.to_series()).dtype != pl.Boolean or len(meets) != table.height:
        raise SqlError("it is not true or false of each row")
    return meets


def _are_witnesses(table: pl.DataFrame, expression: Expression, meets: pl.Series, species: list[str]) -> pl.Series:
    """Rows of other species that would be kept if they were of a wanted one. So a limit on years still holds."""
    if not species or not meets.any():
        return pl.repeat(False, table.height, eager=True)
    wanted = table.filter(meets)
    as_wanted = table.with_columns(wanted[name].new_from_index(0, table.height) for name in species)
    is_wanted = table.select(species).hash_rows().is_in(wanted.select(species).hash_rows().implode())
    return _meets(as_wanted, expression).fill_null(False) & ~is_wanted


def name_in_sql(sheet: Sheet, at: str) -> str:
    """Without quotation marks where it can be, since those are awkward in a shell."""
    names = [name for name, each in _names(sheet).items() if each == at]
    written = {_bare(header).lower(): _bare(header) for header in sheet.headers.values()}
    for name in names[:-1]:
        try:
            if name.isidentifier() and expression_of(name).column == name:
                return written.get(name, name)
        except SqlError:  # a word of SQL, such as Group
            continue
    return quoted(sheet.headers[at]) if len(names) > 1 else names[-1]


def _bare(header: str) -> str:
    return re.sub(r"\W+", "_", header).strip("_")


def _names(sheet: Sheet) -> dict[str, str]:
    """Each column by its header, by that with _ for spaces and signs, and by its number."""
    names: dict[str, str] = {}
    for spell in (str, _bare):
        spelt = {at: spell(header).lower() for at, header in sheet.headers.items()}
        n_alike = Counter(spelt.values())
        names |= {name: at for at, name in spelt.items() if n_alike[name] == 1 and name not in names}
    return names | {name: at for at in sheet.grid.columns if (name := f"column_{int(at) + 1}") not in names}


def _position(sheet: Sheet, name: str, option: str) -> str:
    if name in (names := _names(sheet)):
        return names[name]
    headers = {header.lower(): at for at, header in sheet.headers.items()}
    if name in headers:
        raise ViabilityError(
            f"{sheet.place}: has several columns called '{name}'. "
            f"In --where, give its number, as in column_{int(headers[name]) + 1}."
        )
    close = get_close_matches(name, list(headers), 1, cutoff=0.3)
    hint = f"The nearest is {name_in_sql(sheet, headers[close[0]])}. " if close else ""
    raise NoTableError(
        f"{sheet.place}: has no column '{printable(name)}', which {option} names. {hint}"
        f"A text goes in single quotes. The headers are {sheet.quoted(list(sheet.headers))}."
    )


def _values(sheet: Sheet, body: pl.DataFrame, at: str, name: str, expression: Expression, picks: Picks) -> pl.Series:
    """Numbers where the column is mostly numbers, unless it is compared with a text."""
    cell = pl.col(at)
    if sheet.is_text(at) or sheet.is_empty(at) or any(True for _ in expression.texts_compared_with(name)):
        return body.select(pl.when(~is_missing(cell)).then(as_name(cell))).to_series().alias(name)
    stated = "." if at in sheet.grid.numeric_columns else picks.decimal_mark
    header = f"value of {sheet.quoted([at])}"
    cells = body.select(cell.replace(list(picks.missing), None).alias(header), source_row="row")
    mark = stated or find_decimal_mark(cells, [header], sheet.grid.name, sheet.grid.separator)
    numbers = cells.to_series().to_frame(at).select(as_number(cell, mark)).to_series()
    if numbers.is_nan().any():  # such as 2015* among years
        numbers = numbers.zip_with(numbers.is_not_nan().fill_null(True), year_columns(body[at])[0]).fill_nan(None)
    is_whole = ((numbers == numbers.round()) & (numbers.abs() < 2**53)).all()
    return (numbers.cast(pl.Int64) if is_whole else numbers).alias(name)


def _with_names_from_above(sheet: Sheet, picks: Picks) -> pl.DataFrame:
    """Before any row goes, or a block that loses its first row would take the name of the block above."""
    if picks.blank_names != "above":
        return sheet.body
    columns = {sheet.find(name, "--stock") for name in picks.stock}
    for at in filter(sheet.is_text, sheet.grid.columns):
        header = sheet.headers.get(at, "")
        role = alias.column if (alias := classified(header).alias) else None
        is_name = role == "stock" or classified(header).label in ("place", "species") or sheet.has_years_across
        if role in NAMING or (is_name and not picks.stock and not sheet.has_numbers(at)):
            columns.add(at)
    return sheet.body.with_columns(pl.col(at).forward_fill() for at in columns)


def _ranges(rows: pl.Series) -> str:
    row = pl.col("row")
    runs = rows.to_frame("row").group_by((row.diff() != 1).fill_null(True).cum_sum().alias("run"), maintain_order=True)
    ends = runs.agg(first=row.first(), last=row.last()).drop("run")
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in ends.rows())
