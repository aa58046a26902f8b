"""Text cells to years."""

import re
from functools import lru_cache

import polars as pl

from viability.intake.layouts.cells import is_missing

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|spring|summer|fall|autumn|winter)[a-z]*\.?,?"
_DAY = r"(?:\d{1,2},?)"
_DATE = rf"(?:{_DAY}[ -])?(?:{_MONTH}[ -]?)(?:{_DAY} )?(\d{{4}})"
_TIME = r"(?:[ t]\d{1,2}:\d\d.*)?"
_TO = r" ?(?:[-/\u2013\u2014]|to) ?"
_PROVISIONAL = re.compile(r"\[(.*)\]|(.*?) ?(?:\*+|\(?(?:provisional|preliminary|prelim|est|(?<=\d)[pe])\.?\)?)")
# A spreadsheet's number format can turn 1995 into 1,995 or 1995.00.
_NUMBER = re.compile(r"(-?\d{1,9})(?:[.,]0+)?|([12])[,. '](\d{3})(?:[.,]0+)?")
_DATES = [
    re.compile(pattern)
    for pattern in (
        rf"(\d{{4}})[-/.]\d\d?[-/.]\d\d?{_TIME}",
        rf"\d\d?[-/.]\d\d?[-/.](\d{{4}}){_TIME}",
        _DATE,
        r"(?:x|y|yr|year)[ _]?(\d{4})",
        r"(\d{4}) ?[a-d]/?",  # with a footnote's letter
    )
]
_SEASON = re.compile(rf"(?:{_DATE}|(\d{{4}})){_TO}(?:{_DATE}|(\d{{4}}|\d\d))")


@lru_cache(maxsize=100_000)
def read_year(text: str) -> tuple[int | None, bool]:
    """The year, which for a season is its last, or None; and whether it is marked as provisional."""
    text = " ".join(text.lower().split())
    if marked := _PROVISIONAL.fullmatch(text):
        text = (marked[1] or marked[2] or "").strip()
    year = None
    if number := _NUMBER.fullmatch(text):
        year = int(number[2] + number[3]) if number[2] else int(number[1])
    elif date := next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None):
        year = int(date[1])
    elif season := _SEASON.fullmatch(text):
        first, last = int(season[1] or season[2]), season[3] or season[4]
        # 1974-80 is a period, and 2001-07 may be a month: neither is a season.
        if last in (str(first + 1), str(first + 1)[2:]) or (season[1] and last == str(first)):
            year = first + (last != str(first))
    return year, bool(marked)


def is_plausible_year(text: str | None) -> bool:
    return text is not None and 1500 <= (read_year(text)[0] or 0) <= 2200


def year_columns(texts: pl.Series) -> list[pl.Series]:
    """``year``, NULL where missing and NaN where unreadable, and ``is_provisional``."""
    given = texts.to_frame("text").filter(~is_missing(pl.col("text")))["text"].unique()
    readings = [read_year(text) for text in given]
    years = pl.Series([float("nan") if year is None else year for year, _ in readings], dtype=pl.Float64)
    marks = pl.Series([is_marked for _, is_marked in readings], dtype=pl.Boolean)
    return [
        texts.replace_strict(given, years, default=None, return_dtype=pl.Float64).alias("year"),
        texts.replace_strict(given, marks, default=False, return_dtype=pl.Boolean).alias("is_provisional"),
    ]
