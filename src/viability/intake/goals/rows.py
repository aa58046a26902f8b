"""A table of goals to tidy rows, with the account of how it was read."""

import json
from collections.abc import Iterator

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted, listed
from viability._base.tidy import GOALS
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.identity import name_key, renamed, species_key
from viability.intake.goals.headers import LABELS, kept_names
from viability.intake.goals.table import GoalTable
from viability.intake.layouts.cells import MARK_NAMES, as_name, as_number, find_decimal_mark, is_missing


def goal_rows(table: GoalTable, picks: Picks, settings: LoadSettings) -> tuple[pl.DataFrame, list[str]]:
    body, kept = table.sheet.body, kept_names(table.sheet, list(table.names.values()))
    mark = picks.decimal_mark or _decimal_mark(table, kept)
    # The decimal mark of a workbook's true numbers is a point, whatever that of its text.
    numbers = body.select(
        as_number(pl.col(at), "." if at in table.sheet.grid.numeric_columns else mark).alias(at) for at in kept
    )
    _require_positive(table, numbers[table.goal])
    texts = body.select(pl.when(~is_missing(pl.col(at))).then(at).alias(at) for at in kept)
    values = pl.DataFrame({name: texts[at] if numbers[at].is_nan().any() else numbers[at] for at, name in kept.items()})
    rows = body.select(
        *(_name(table, label, picks) for label in ("population", *LABELS)),
        source_file=pl.lit(table.sheet.grid.name),
        source_row="row",
        goal=numbers[table.goal],
        goal_columns=pl.Series([json.dumps(row, ensure_ascii=False) for row in values.iter_rows(named=True)]),
    )
    rows = renamed(rows.rename({"population": "stock"}), settings).rename({"stock": "population"})
    _require_one_row_each(table, rows)
    return rows.select(GOALS.names()).cast(GOALS), [*_slips(table, numbers), *_reading(table, rows, values, mark)]


def _name(table: GoalTable, label: str, picks: Picks) -> pl.Expr:
    name = as_name(pl.col(table.names[label])).replace("", None) if label in table.names else pl.lit(None, pl.String)
    if picks.blank_names == "above" and label != "population":
        name = name.forward_fill()
    return name.fill_null({"esu": picks.esu, "species": picks.species}.get(label) or "").alias(label)


def _decimal_mark(table: GoalTable, kept: dict[str, str]) -> str:
    """Notes and codes have no say in it."""
    grid, body = table.sheet.grid, table.sheet.body

    def has_only_numbers(at: str) -> bool:
        is_text = pl.all_horizontal(as_number(pl.col(at), mark).is_nan() for mark in MARK_NAMES)
        return not body.select(is_text.any()).item()

    columns = {
        f"{name} value": at
        for at, name in kept.items()
        if at not in grid.numeric_columns and (at == table.goal or has_only_numbers(at))
    }
    return find_decimal_mark(body.select(source_row="row", **columns), list(columns), table.place, grid.separator)


def _require_positive(table: GoalTable, goals: pl.Series) -> None:
    wrong = table.sheet.body.filter(goals.is_nan() | (goals <= 0))
    if wrong.height:
        others = f" The same holds in {_rows(wrong['row'][1:].to_list())}." if wrong.height > 1 else ""
        raise ViabilityError(
            f"{table.place}, row {wrong['row'][0]}: the goal '{wrong[table.goal][0][:60]}', under "
            f"{table.sheet.quoted([table.goal])}, is not a positive number.{others} "
            "Give one number of fish, leave the cell blank, or name another column with --goal."
        )


def _require_one_row_each(table: GoalTable, rows: pl.DataFrame) -> None:
    seen: dict[tuple[str, ...], int] = {}
    for row in rows.iter_rows(named=True):
        place = f"{table.place}, row {row['source_row']}"
        if not row["population"]:
            raise ViabilityError(
                f"{place}: has a goal but no name under {table.sheet.quoted([table.names['population']])}. "
                "Name the population, or delete the row."
            )
        key = (*(name_key(row[label]) for label in ("esu", "population", "run_timing")), species_key(row["species"]))
        if (first := seen.setdefault(key, row["source_row"])) != row["source_row"]:
            raise ViabilityError(
                f"{place}: '{row['population']}' is also in row {first}. Keep one row for each population, with any "
                "further goal in a column of its own; or tell the two apart by a column esu, species or run."
            )


def _rows(numbers: list[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listed(numbers, 10)}"


def _slips(table: GoalTable, numbers: pl.DataFrame) -> Iterator[str]:
    """One stray cell makes a column text, which a plan cannot compare with a number."""
    for column in numbers:
        odd = table.sheet.body.filter(column.is_nan())
        if 0 < odd.height < column.is_finite().sum():
            yield (
                f"Warning: {table.sheet.quoted([column.name])} is kept as text, "
                f"since '{odd[column.name][0][:60]}' in row {odd['row'][0]} is not a number."
            )


def _reading(table: GoalTable, rows: pl.DataFrame, values: pl.DataFrame, mark: str) -> Iterator[str]:
    sheet = table.sheet
    yield from sheet.reading
    columns = {"population": table.names["population"], "goal": table.goal, **table.names}
    yield f"Goals: {'; '.join(f'{LABELS.get(role, role)} from {sheet.quoted([at])}' for role, at in columns.items())}."
    kept = [f"{each.name} ({'text' if each.dtype == pl.String else 'numbers'})" for each in values]
    yield f"Kept for plans: {listed(kept, 40)}."
    if mark != ".":
        yield f"The decimal mark is a {MARK_NAMES[mark]}."
    for label in (label for label in LABELS if label in table.names):
        if 0 < len(blanks := rows.filter(pl.col(label) == "")["source_row"].to_list()) < rows.height:
            yield f"No {LABELS[label]} in {_rows(blanks)}. If those are merged cells, give --blank-names above."
    without = f", {n:,} of them without a goal" if (n := rows["goal"].null_count()) else ""
    yield f"{counted(rows.height, 'population')}{without}."
