"""Text cells to days of the calendar."""

import re
from collections.abc import Iterable
from datetime import date

# Stands in where a cell gives no year. It is a leap year, so that 29 February can be read.
NO_YEAR = 4
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*\.?"
_YEAR = r"(?P<y>\d{4}|\d\d)"
_TIME = re.compile(r"[ t]\d{1,2}:\d\d.*")
_PLAIN = [
    re.compile(r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)"),
    re.compile(r"(?P<y>(?:19|20)\d\d)(?P<m>\d\d)(?P<d>\d\d)"),
    re.compile(rf"(?P<d>\d\d?)[-/ ]?{_MONTH}(?:,?[-/ ]?{_YEAR})?"),
    re.compile(rf"{_MONTH},?[-/ ]?(?P<d>\d\d?)(?:,?[-/ ]{_YEAR})?"),
]
# With points it needs its year, or 12.5 would be a date.
_IN_FIGURES = r"(?P<{}>\d\d?)(?:[-/]|\.(?=\d+\.))(?P<{}>\d\d?)(?:[-/.](?P<y>\d{{4}}|\d\d))?"
_ORDERS = [re.compile(_IN_FIGURES.format(*order)) for order in ("md", "dm")]


def month_number(text: str) -> int | None:
    text = text.strip().lower()
    if text.isdecimal():
        return int(text) if len(text) < 3 and 1 <= int(text) <= 12 else None
    return _MONTHS.index(text[:3]) + 1 if text[:3] in _MONTHS else None


def _read(text: str, order: re.Pattern[str]) -> date | None:
    text = _TIME.sub("", " ".join(text.lower().split()))
    if not (found := next(filter(None, (pattern.fullmatch(text) for pattern in (*_PLAIN, order))), None)):
        return None
    year = int(found["y"]) if len(found["y"] or "") == 4 else NO_YEAR
    try:
        return date(year, month_number(found["m"]) or 0, int(found["d"]))
    except ValueError:
        return None


def read_dates(texts: Iterable[str]) -> tuple[dict[str, date], bool]:
    """The texts that are dates, and whether it is sure that they have the day or the month first."""
    given = list(texts)
    readings = [{text: day for text in given if (day := _read(text, order))} for order in _ORDERS]

    def merit(days: dict[str, date]) -> tuple[int, int]:
        numbers = {day.toordinal() for day in days.values()}
        return len(days), sum(number + 1 in numbers for number in numbers)

    return max(readings, key=merit), readings[0] == readings[1] or merit(readings[0]) != merit(readings[1])
