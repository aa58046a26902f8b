"""Totals, averages, goals and notes, which stand among the stocks but are not stocks."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from viability._base.text import listed
from viability.intake.columns.totals import numbers_in
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import says
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import is_plausible_year

_TOTAL = r"(?i)^(grand |sub)?totals?$"
_WHOLE = rf"{_TOTAL}|^all (rivers|streams|stocks|sites|populations)$|\s(sub)?totals?$"


def without_rows(sheet: Sheet, where: pl.Expr, kind: str) -> Sheet:
    is_out = sheet.body.select(where.fill_null(False)).to_series()
    if not is_out.any():
        return sheet
    reading = (*sheet.reading, f"Rows left out, {kind}: {listed(sheet.body['row'].filter(is_out).to_list(), 10)}.")
    return replace(sheet, body=sheet.body.filter(~is_out), reading=reading)


def without_named(sheet: Sheet, name: pl.Expr, names: Sequence[str], kind: str) -> Sheet:
    """Less the rows of these names, which a saved layout then lists."""
    return replace(without_rows(sheet, name.is_in(names), kind), left_out=(*sheet.left_out, *names)) if names else sheet


def _has_its_parts(sheet: Sheet, year: str, at: str, whole: str, counts: Sequence[str]) -> bool:
    """Whether, in each of a total's years, the rows that start with its name come to most of it, and seldom pass it."""
    sizes = np.nansum(list(numbers_in(sheet.body, counts).values()), axis=0) if counts else np.ones(sheet.body.height)
    is_part = pl.col(at).str.starts_with(re.sub(_WHOLE, "", whole)) & ~pl.col(at).str.contains(_WHOLE)
    size = pl.col("size")
    years = sheet.body.with_columns(size=pl.Series(sizes)).group_by(year)
    parts, total = size.filter(is_part), size.filter(pl.col(at) == whole).max()
    found = years.agg(is_held=parts.sum() >= 0.9 * total, is_passed=0.9 * parts.max() > total)
    return found["is_held"].all() and 2 * found["is_passed"].sum() <= found["is_passed"].count()


def _is_total(sheet: Sheet, year: str, names: Sequence[str]) -> pl.Expr:
    """By a word in place of the year, or by Total in a column where the stock's other rows have its parts."""
    marks = [pl.col(year).str.contains(r"(?i)^(grand |sub)?(totals?|sum|average|avg|mean|median|min|max)\b")]
    for at in sheet.headers:
        if at not in (year, *names[:1]) and sheet.is_text(at) and sheet.body[at].str.contains(_TOTAL).any():
            says_total = pl.col(at).str.contains(_TOTAL).fill_null(False)
            if (alias := classified(sheet.headers[at]).alias) is None or alias.column != "count_type":
                marks.append(says_total & (~says_total).any().over(year, *names[:1]))
    return pl.any_horizontal(marks)


def without_totals_and_notes(sheet: Sheet, year: str, names: Sequence[str], counts: Sequence[str] | None) -> Sheet:
    """The notes are closing rows with one cell of text. Without ``counts``, no name is taken for a total's."""
    cells = pl.col(sheet.grid.columns)
    is_lone_text = (pl.sum_horizontal(cells.is_not_null()) == 1) & pl.coalesce(sheet.grid.columns).str.contains(
        r"^\D*\p{L}{2}"
    )
    is_undated = ~pl.col(year).is_in(
        [text for text in sheet.body[year].tail(200).unique() if is_plausible_year(text)]
    ).fill_null(False)
    is_closing = (is_lone_text & is_undated).reverse().cum_min().reverse()
    sheet = without_rows(sheet, is_closing, "holding only a note")
    goals = [text for text in sheet.body[year].drop_nulls().unique() if says(text, "numbers.goal")]
    sheet = without_rows(sheet, pl.col(year).is_in(goals), "holding goals")
    is_total = _is_total(sheet, year, names)
    for at in names[:1] if counts is not None else ():
        given = sheet.body[at].drop_nulls().unique().sort()
        wholes = [
            each
            for each in given.filter(given.str.contains(_WHOLE))
            if _has_its_parts(sheet, year, at, each, counts or ())
        ]
        sheet = without_named(sheet, pl.col(at), wholes, "holding totals")
    return without_rows(sheet, is_total, "holding totals")
