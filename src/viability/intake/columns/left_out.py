"""Nothing numeric vanishes quietly. This judges what a guess leaves out, alike for every orientation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from viability._base.errors import ViabilityError
from viability._base.text import listed
from viability._settings.load import Picks
from viability.intake.columns.count_columns import is_row_number
from viability.intake.columns.days import calendar_columns
from viability.intake.columns.reading import Reading, stock_name
from viability.intake.columns.totals import Series, numbers_in
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import says, words_of
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.table import Table

LEFT_OUT_WARNING = "Warning: left out"
_NO_STOCKS = (Role.EFFORT, Role.TOTAL, Role.SUMMARY, Role.ERROR)
_ALIKE = 3.0


def _columns(reading: Reading, picks: Picks) -> list[str]:
    """Of numbers. Where the user chose the counts, the rest were not left out on a guess."""
    sheet, roles = reading.sheet, reading.roles
    numbers = [at for at in roles.unused if not picks.count and sheet.is_numeric(at) and not is_row_number(sheet, at)]
    return [at for at in numbers if reading.years or at not in calendar_columns(sheet, roles)]


def with_left_out(table: Table, reading: Reading, whole: Sheet, picks: Picks) -> Table:
    """The table with a warning of the numbers that it lacks. ``whole`` is the sheet with all its rows."""
    sheet, roles, columns = reading.sheet, reading.roles, _columns(reading, picks)
    _require_unlike_stocks(reading, whole, columns)
    names = [f"'{name}'" for name in sheet.left_out]
    lines = [
        f"{LEFT_OUT_WARNING} on a guess, as not holding a stock's counts: the {kind} {listed(found, 40)}."
        for kind, found in (("numbers under", [sheet.quoted([at]) for at in columns]), ("rows named", names))
        if found
    ]
    suspects = [
        sheet.header(at)
        for at in columns
        if not (roles.stock or reading.years) and (reading.stocks or classified(sheet.header(at)).role == Role.NAME)
    ]
    may_be_stocks = tuple(
        name
        for name in (*suspects, *sheet.left_out)
        if classified(name).role not in _NO_STOCKS and not classified(name).is_summary
    )
    return replace(table, reading=(*lines, *table.reading), may_be_stocks=may_be_stocks)


def _require_unlike_stocks(reading: Reading, whole: Sheet, columns: Sequence[str]) -> None:
    """Wind is weather and a river. Ask where such a name has numbers like those of the stocks beside it."""
    sheet, kept, series = reading.sheet, [], {}
    if reading.years and sheet.left_out:
        names = whole.body.select(stock_name(reading.roles.stock)).to_series()
        rows = zip(names, np.array(list(numbers_in(whole.body, reading.counts).values())).T, strict=True)
        every = dict(rows)
        kept = [values for name, values in every.items() if name not in sheet.left_out]
        series = {name: every[name] for name in sheet.left_out if name in every}
    elif len(reading.stocks) > 1:
        # An error follows its count.
        leading = [at for count, errors in reading.errors.items() for at in errors.values() if int(at) < int(count)]
        values = numbers_in(sheet.body, [*reading.counts, *columns, *leading])
        kept, series = (
            [values[at] for at in reading.counts],
            {sheet.header(at): values[at] for at in (*columns, *leading)},
        )
    # Among names that all say Creek or River, a bare Index is none.
    are_places = not reading.years and all(says(name, "numbers.place") for name in reading.stocks.values())
    for name, own in series.items():
        if are_places and classified(name).is_index:
            continue
        if len(words_of(name)) == 1 and says(name, "either.name") and _is_like(name, own, kept):
            raise ViabilityError(
                f"{sheet.place}: '{name}' may be a stock, since its numbers are like the others', or it may be "
                "another quantity. Give it a fuller name that says which, such as 'Wind River' or 'Wind speed'."
            )


def _is_like(name: str, own: Series, others: Sequence[Series]) -> bool:
    own, others = own[np.isfinite(own)], [each[np.isfinite(each)] for each in others if np.isfinite(each).any()]
    if (
        len(own) < 3
        or not others
        or own.min() < 0
        or ((own % 1).any() and not any((each % 1).any() for each in others))
    ):
        return False
    is_day = name.casefold() == "date" and own.max() <= 366 and own.std() < 30
    medians = [np.median(each) for each in others]
    return bool(not is_day and min(medians) / _ALIKE <= np.median(own) <= max(medians) * _ALIKE)
