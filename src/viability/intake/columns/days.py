"""The day of each row, in a sheet that has several rows to a year."""

import re
from datetime import date, timedelta

import polars as pl

from viability._base.errors import ViabilityError
from viability._settings.load import Picks
from viability.intake.columns.roles import Roles
from viability.intake.headers.words import words_of
from viability.intake.layouts.dates import NO_YEAR, month_number, read_dates
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import read_year

_DAY_HEADER = re.compile(
    r"(julian|jul|j|y|ordinal|year|calendar)?(day|date)(of(the)?year|no|num|number)?|julian|doy|jd"
)
_RUNNING_TOTAL = {"cum", "cumul", "cumulative", "cumsum", "accum", "ytd"}
_MOST = 0.9


def _key(sheet: Sheet, at: str) -> str:
    return "".join(words_of(sheet.headers.get(at, "")))


def _has_several_to_a_year(sheet: Sheet, roles: Roles) -> bool:
    texts = sheet.body[str(roles.year)].drop_nulls().unique()
    return 2 * len({read_year(text)[0] for text in texts}) <= sheet.body.height


def _is_day_number(sheet: Sheet, at: str) -> bool:
    """By its header, or by rising one at a time through the same numbers each year."""
    numbers = sheet.body[at].cast(pl.Float64, strict=False).drop_nulls()
    if len(numbers) < _MOST * sheet.body.height or not numbers.is_between(0, 366).all():
        return False
    if _DAY_HEADER.fullmatch(_key(sheet, at)):
        return True
    is_stepping = (numbers.diff().abs() == 1).sum() >= _MOST * len(numbers)
    return is_stepping and numbers.min() != 1 and 10 <= numbers.n_unique() <= len(numbers) / 2


def calendar_columns(sheet: Sheet, roles: Roles) -> list[str]:
    """Day numbers, dates, and running totals through the season: none of them is a stock."""
    if not _has_several_to_a_year(sheet, roles):
        return []
    days = [at for at in roles.unused if _is_day_number(sheet, at) or _dates_in(sheet, at)]
    if not days and not _dates_in(sheet, str(roles.year)):
        return []
    return days + [at for at in roles.unused if _RUNNING_TOTAL & set(words_of(sheet.headers.get(at, "")))]


def _dates_in(sheet: Sheet, at: str) -> tuple[dict[str, date], bool] | None:
    cells = sheet.body[at].drop_nulls()
    if len(cells) < sheet.body.height / 2 or not read_dates(cells.head(5))[0]:
        return None
    dates, is_sure = read_dates(texts := cells.unique())
    return (dates, is_sure) if len(dates) >= _MOST * len(texts) else None


def _in_year(day: date | None, year: int | None) -> date | None:
    if day is None or day.year != NO_YEAR:
        return day
    try:
        return day.replace(year=year or 0)
    except (ValueError, OverflowError):
        return None


def _numbered(day: float | None, month: int | None, year: int | None) -> date | None:
    if day is None or month is None or year is None or not 1500 <= year <= 2200:
        return None
    return date(year, month, 1) + timedelta(int(day) - 1)


def days_of(sheet: Sheet, roles: Roles, picks: Picks) -> pl.Series:
    """From a date, or from the year with a day and month or a day number. NULL where there is none."""
    body, year = sheet.body, str(roles.year)
    nothing = pl.repeat(None, body.height, dtype=pl.Date, eager=True)
    if not (picks.season_starts or _has_several_to_a_year(sheet, roles)):
        return nothing

    def years() -> list[int | None]:
        return [read_year(text)[0] if text else None for text in body[year]]

    dated = {at: found for at in (year, *roles.unused) if (found := _dates_in(sheet, at))}
    # A date of export or revision has few values.
    if dated and len(dated[at := max(dated, key=lambda at: (at == year, len(dated[at][0])))][0]) > 1:
        dates, is_sure = dated[at]
        if picks.season_starts and not is_sure:
            raise ViabilityError(
                f"{sheet.place}: {sheet.quoted([at])} could have the day or the month first. "
                "Write its dates as in 2010-12-01."
            )
        return pl.Series(list(map(_in_year, map(dates.get, body[at]), years())), dtype=pl.Date)
    if not (numbered := [at for at in roles.unused if _is_day_number(sheet, at)]):
        return nothing
    numbers = max((body[at].cast(pl.Float64, strict=False) for at in numbered), key=pl.Series.n_unique)
    months: list[int | None] = [1] * body.height
    if not (numbers > 31).any():
        if month := next((at for at in roles.unused if _key(sheet, at) in ("month", "mo", "mon", "mm")), None):
            months = [month_number(text or "") for text in body[month]]
        elif picks.season_starts:
            return nothing
    return pl.Series(list(map(_numbered, numbers, months, years())), dtype=pl.Date)
