"""The years that each row of goals holds for."""

from collections import defaultdict
from itertools import pairwise

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.intake.columns.identity import name_key, species_key
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import year_columns


def _key(row: Row) -> tuple[str, ...]:
    return *(name_key(row[label]) for label in ("esu", "population", "run_timing")), species_key(row["species"])


def with_periods(rows: pl.DataFrame, sheet: Sheet, columns: dict[str, str]) -> pl.DataFrame:
    """``columns`` are positions by name. A plain `year` dates goals only where a population has several."""
    has_several = len(set(map(_key, rows.iter_rows(named=True)))) < rows.height
    first = columns.get("from_year") or (columns.get("year") if has_several else None)
    rows = rows.with_columns(
        from_year=years_in(sheet, first), to_year=years_in(sheet, columns.get("to_year") if first else None)
    )
    by_population = defaultdict(list)
    for row in rows.iter_rows(named=True):
        by_population[_key(row)].append(row)
        if (row["to_year"] or 9999) < (row["from_year"] or 0):
            raise ViabilityError(f"{sheet.grid.place_at(row['source_row'])}: ends before it begins. Correct its years.")
    for own in by_population.values():
        for earlier, later in pairwise(sorted(own, key=lambda row: row["from_year"] or 0)):
            place = f"{sheet.grid.place_at(later['source_row'])}: '{later['population']}'"
            if not first:
                raise ViabilityError(
                    f"{place} is also in row {earlier['source_row']}. Keep one row for each population, with any "
                    "further goal in a column of its own; date the rows by a column from_year; tell them apart by a "
                    "column esu, species or run; or choose among them with --where, as in "
                    "--where \"goal_type = 'Lower'\"."
                )
            if (earlier["to_year"] or earlier["from_year"] or 0) >= (later["from_year"] or 0):
                raise ViabilityError(
                    f"{place} overlaps row {earlier['source_row']} in its years. Give each year one goal."
                )
    return rows


def years_in(sheet: Sheet, at: str | None) -> pl.Series:
    if not at:
        return pl.repeat(None, sheet.body.height, dtype=pl.Int32, eager=True)
    years = year_columns(sheet.body[at])[0]
    for row in sheet.body.filter(years.is_nan() | ~years.is_between(1500, 2200)).head(1).to_dicts():
        raise ViabilityError(
            f"{sheet.grid.place_at(row['row'])}: '{row[at][:60]}', under {sheet.quoted([at])}, is not a year. "
            "Give one such as 2015, or leave the cell blank."
        )
    return years.cast(pl.Int32)
