"""Apply to a table's tidy rows what is known of their days and surveys."""

import polars as pl

from viability._base.tidy import IDENTITY, OCCASION, ONLY_SHOWS_SURVEY
from viability._settings.load import Picks
from viability.intake.columns.absences import absence_doubts
from viability.intake.columns.blanks import blank_day_doubts, with_blanks_as_zeros
from viability.intake.columns.seasons import split_season_doubts, with_seasons
from viability.intake.formats.grid import Grid
from viability.intake.layouts.cells import is_missing
from viability.intake.layouts.table import Table

_FEWEST_DAYS = 5


def with_occasions(rows: pl.DataFrame, grid: Grid, table: Table, picks: Picks) -> tuple[pl.DataFrame, list[str]]:
    """The rows with the columns of `tidy.OCCASION`, and lines on what was done."""
    place = grid.place
    unknown = [pl.lit(None, dtype).alias(name) for name, dtype in (OCCASION | {"day": pl.Date()}).items()]
    if table.surveys is None:
        rows = rows.with_columns(unknown)
    else:
        found = rows.select("source_row").join(table.surveys, "source_row", "left", maintain_order="left")
        rows = rows.with_columns(found.select(list(OCCASION)))
    lines: list[str] = []
    if picks.season_starts:
        rows, lines = with_seasons(rows, picks.season_starts, place)
    is_daily = bool(picks.duplicates) and _is_daily(rows)
    is_summed = is_daily and picks.duplicates == "sum"
    if is_summed:
        lines.append("Counts are daily. A day below zero is net passage downstream, and is subtracted.")
        lines += [] if picks.season_starts else split_season_doubts(rows, place)
    if picks.blank_counts == "zero":
        # Columns of counts in one row were counted at one place.
        where = pl.coalesce("survey", pl.col("source_row").min().over(IDENTITY).cast(pl.String))
        rows, said = with_blanks_as_zeros(rows.with_columns(survey_place=where), _are_blank(table, picks), is_daily)
        rows, lines = rows.drop("survey_place"), lines + said
    elif is_summed and not picks.blank_counts:
        lines += blank_day_doubts(rows, _are_blank(table, picks), place)
    if picks.absent == "zero":
        lines.append(_on_absences(table))
        if table.surveys is not None and table.surveys["is_witness"].any():
            is_witness = pl.col("source_row").is_in(table.surveys.filter("is_witness")["source_row"].implode())
            rows = rows.with_columns(
                row_fault=pl.when(is_witness).then(pl.lit(ONLY_SHOWS_SURVEY)).otherwise("row_fault")
            )
            lines.append("Rows that --where left out only for their species still show that a survey was made.")
        elif picks.where:
            lines.append("Rows that --where left out are not taken to show that a survey was made.")
    elif table.lists and not picks.absent:
        lines += absence_doubts(rows, table.lists[2], bool(picks.duplicates), place)
    return rows.with_columns(_as_stored(picks, is_daily)), lines


def _as_stored(picks: Picks, is_daily: bool) -> list[pl.Expr]:
    day, nothing = pl.col("day").cast(pl.String), pl.lit(None, pl.String)
    # A mean is over visits, so each of them needs its zero.
    part = pl.concat_str("survey_part", day, ignore_nulls=True) if picks.duplicates == "mean" else pl.col("survey_part")
    return [
        (day.fill_null(pl.format("row {}", "source_row")) if is_daily else nothing).alias("day"),
        (pl.col("survey") if picks.absent == "zero" else nothing).alias("survey"),
        (part if picks.absent == "zero" else nothing).alias("survey_part"),
    ]


def _on_absences(table: Table) -> str:
    if not table.lists:
        return "Warning: --absent zero fills nothing, since no column lists several things that one survey saw."
    seen, places, _ = table.lists
    survey = f"the same {places}" if places else "the file"
    return f"A missing row for {seen} is read as zero, in the years in which {survey} has other counts."


def _is_daily(rows: pl.DataFrame) -> bool:
    """Whether a stock's rows mostly follow one another by a day."""
    if not rows["day"].count():
        return False
    days = rows.select(*IDENTITY, "year", "day").drop_nulls("day").unique()
    steps = pl.col("day").sort().diff().dt.total_days()
    years = days.group_by(*IDENTITY, "year").agg(n=pl.len(), n_next=(steps == 1).sum())
    return bool(days.height >= _FEWEST_DAYS * years.height and 2 * years["n_next"].sum() >= days.height)


def _are_blank(table: Table, picks: Picks) -> pl.Series:
    """A code such as -999, or one given with --missing, says that there was no count."""
    text = pl.col("count")
    is_code = (text.str.contains("9") | text.is_in(list(picks.missing))).fill_null(False)
    return table.cells.select(is_missing(text) & ~is_code).to_series()
