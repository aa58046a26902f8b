"""A table of goals to tidy rows, with the account of how it was read."""

import json
from collections.abc import Iterator

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.text import counted, listed
from viability._base.tidy import GOALS
from viability._settings.load import LoadSettings, Picks
from viability.intake.columns.identity import renamed
from viability.intake.goals.headers import LABELS, kept_names
from viability.intake.goals.periods import with_periods
from viability.intake.goals.table import UPPER_END, GoalTable
from viability.intake.layouts.cells import MARK_NAMES, as_name, as_number, find_decimal_mark, is_missing


def goal_rows(table: GoalTable, picks: Picks, settings: LoadSettings) -> tuple[pl.DataFrame, list[str]]:
    body, kept = table.sheet.body, kept_names(table.sheet, list(table.names.values()))
    mark = picks.decimal_mark or _decimal_mark(table, kept, picks)
    # The decimal mark of a workbook's true numbers is a point, whatever that of its text.
    numbers = body.select(
        as_number(pl.col(at), "." if at in table.sheet.grid.numeric_columns else mark).alias(at) for at in kept
    )
    if (picks.scale or 1) > 1:
        numbers = numbers.with_columns((pl.col(table.tiers) * picks.scale).round(9))
    texts = body.select(pl.when(~is_missing(pl.col(at))).then(at).alias(at) for at in kept)
    values = pl.DataFrame({name: texts[at] if numbers[at].is_nan().any() else numbers[at] for at, name in kept.items()})
    rows = body.select(
        *(_name(table, label, picks) for label in ("population", *LABELS)),
        source_file=pl.lit(table.sheet.grid.name),
        source_row="row",
        goal=numbers[table.goal],
        goal_high=numbers[table.high]
        if table.high
        else (as_number(pl.col(UPPER_END), mark) * (picks.scale or 1)).round(9),
        goal_columns=pl.Series([json.dumps(row, ensure_ascii=False) for row in values.iter_rows(named=True)]),
    )
    rows = renamed(rows.rename({"population": "stock"}), settings).rename({"stock": "population"})
    _require_names(table, rows)
    rows = with_periods(rows, table.sheet, {name: at for at, name in kept.items()})
    _require_positive(table, numbers[table.goal])
    for row in (
        rows.filter(
            pl.col("goal_high").is_nan()
            | ~(pl.col("goal_high") >= pl.col("goal")).fill_null(pl.col("goal_high").is_null())
        )
        .head(1)
        .to_dicts()
    ):
        raise ViabilityError(
            f"{table.sheet.grid.place_at(row['source_row'])}: the goal's upper end is not a number at or over its "
            "lower end. Give both in full, as in 500-1,000, or the lower alone."
        )
    reading = [*_slips(table, numbers), *_reading(table, rows, values, mark), *_scaling(table, numbers, picks)]
    return rows.select(GOALS.names()).cast(GOALS), reading


def _name(table: GoalTable, label: str, picks: Picks) -> pl.Expr:
    name = as_name(pl.col(table.names[label])).replace("", None) if label in table.names else pl.lit(None, pl.String)
    if picks.blank_names == "above" and label != "population":
        name = name.forward_fill()
    return name.fill_null({"esu": picks.esu, "species": picks.species}.get(label) or "").alias(label)


def _decimal_mark(table: GoalTable, kept: dict[str, str], picks: Picks) -> str:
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
    # Unlike an index, goals such as 1.500 are seldom decimals, so their separator is no proof that they are.
    goals = body[table.goal].filter(~body[table.goal].str.contains(r"^[1-9]\d{0,2}\.\d{3}$"))
    is_dotted = len(goals) < body[table.goal].count() and not goals.str.contains(r"\d\.\d").any()
    is_round = goals.str.contains(r"\d").any() or body[table.goal].str.ends_with("0").all()
    separator = ";" if is_dotted and is_round and (picks.scale or 1) == 1 else grid.separator
    return find_decimal_mark(body.select(source_row="row", **columns), list(columns), grid.place, separator)


def _require_positive(table: GoalTable, goals: pl.Series) -> None:
    wrong = table.sheet.body.filter(goals.is_nan() | (goals <= 0))
    if wrong.height:
        others = f" The same holds in {_rows(wrong['row'][1:].to_list())}." if wrong.height > 1 else ""
        raise ViabilityError(
            f"{table.sheet.grid.place_at(wrong['row'][0])}: the goal '{wrong[table.goal][0][:60]}', under "
            f"{table.sheet.quoted([table.goal])}, is not a positive number.{others} "
            "Give one number of fish, leave the cell blank, or name another column with --goal."
        )


def _require_names(table: GoalTable, rows: pl.DataFrame) -> None:
    for row in rows.filter(population="").head(1).to_dicts():
        raise ViabilityError(
            f"{table.sheet.grid.place_at(row['source_row'])}: has a goal but no name under "
            f"{table.sheet.quoted([table.names['population']])}. Name the population, or delete the row."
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


def _scaling(table: GoalTable, numbers: pl.DataFrame, picks: Picks) -> Iterator[str]:
    if (picks.scale or 1) > 1:
        filled = [each.name for each in numbers if each.count() and not each.is_nan().any()]
        scaled, others = ([at for at in filled if (at in table.tiers) == is_tier] for is_tier in (True, False))
        yield f"Multiplied by {picks.scale:,}: {table.sheet.quoted(scaled or [table.goal])}."
        if others:
            yield f"Warning: not multiplied, since not plainly tiers of the goal: {table.sheet.quoted(others)}."


def _reading(table: GoalTable, rows: pl.DataFrame, values: pl.DataFrame, mark: str) -> Iterator[str]:
    sheet = table.sheet
    yield from sheet.reading
    columns = {"population": table.names["population"], "goal": table.goal, **table.names}
    columns |= {"its upper end": table.high} if table.high else {}
    yield f"Goals: {'; '.join(f'{LABELS.get(role, role)} from {sheet.quoted([at])}' for role, at in columns.items())}."
    kept = [f"{each.name} ({'text' if each.dtype == pl.String else 'numbers'})" for each in values]
    yield f"Kept for plans: {listed(kept, 40)}."
    if mark != ".":
        yield f"The decimal mark is a {MARK_NAMES[mark]}."
    for label in (label for label in LABELS if label in table.names):
        if 0 < len(blanks := rows.filter(pl.col(label) == "")["source_row"].to_list()) < rows.height:
            yield f"No {LABELS[label]} in {_rows(blanks)}. If those are merged cells, give --blank-names above."
    without = f", {n:,} of them without a goal" if (n := rows["goal"].null_count()) else ""
    by_year = " of goals by year" if rows["from_year"].count() else ""
    yield f"{counted(rows.height, 'row' if by_year else 'population')}{by_year}{without}."
