"""A saved layout for a table of goals."""

from dataclasses import replace

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings, Picks
from viability.intake.formats.grid import Grid
from viability.intake.goals.table import GoalTable, goal_table
from viability.intake.layouts.ranges import CellRange
from viability.intake.saved.definition import Saved
from viability.intake.saved.drafts import rough_sheet
from viability.intake.saved.placing import placed
from viability.intake.saved.writing import table_lines


def goals_by(whole: Grid, saved: Saved, picks: Picks, settings: LoadSettings) -> GoalTable:
    table = saved.layout.tables[0]
    grid, header_rows, headers, columns = placed(whole, table, saved)
    roles = {each.role: at for at, each in columns if each.role not in ("kept", "unused")}
    if saved.layout.tables[1:] or not header_rows or not {"population", "goal"} <= roles.keys():
        raise ViabilityError(f"{saved.path}: goals need one table, with a header and the roles population and goal.")
    unused = [at for at, each in columns if each.role == "unused"]
    is_header = pl.col("row") == header_rows[-1]
    cells = grid.cells.with_columns(
        pl.when(is_header).then(pl.lit(text)).otherwise(at).alias(at) for at, text in headers.items()
    )
    grid = replace(grid, cells=cells.with_columns(pl.lit(None, pl.String).alias(at) for at in unused))
    return goal_table(grid, picks, settings, header_rows[-1], roles)


def goal_lines(grid: Grid, table: GoalTable | None, picks: Picks, settings: LoadSettings) -> list[str]:
    """Without a table, its first column of text and its first of numbers are a start."""
    sheet = table.sheet if table else rough_sheet(grid, Picks(), settings)
    columns = [at for at in grid.columns if at in sheet.headers or not sheet.is_empty(at)]
    first = {"population": filter(sheet.is_text, columns), "goal": filter(sheet.is_numeric, columns)}
    roles = (
        table.names | {"goal": table.goal, "goal_high": table.high or ""}
        if table
        else {role: next(some, "") for role, some in first.items()}
    )
    own = dict.fromkeys(columns, "kept") | {at: role for role, at in roles.items() if at}
    return table_lines(sheet, CellRange(), picks, {at: {"role": role} for at, role in own.items()})
