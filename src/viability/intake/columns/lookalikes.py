"""Columns whose header says error, and whose neighbours or values say otherwise."""

import numpy as np

from viability.intake.columns.totals import numbers_in
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import words_of
from viability.intake.layouts.codes import is_state
from viability.intake.layouts.sheet import Sheet

# An error that is usually more than this share of its count needs other evidence.
_LARGE_ERROR = 0.5
_CLOSE_CORRELATION = 0.8


def role_despite_header(sheet: Sheet, at: str) -> Role | None:
    """NAME for a place such as SD, OTHER where that is in doubt, and None where the header stands."""
    header = sheet.headers.get(at, "")
    kind = classified(header).error
    if not kind or at in sheet.groups or len(words_of(header)) > 1:
        return None
    if is_state(header, sheet.headers.values()) and not _follows_a_statistic(sheet, at):
        return Role.NAME
    places = _places(sheet)
    is_alone = sum(classified(other).error == kind for other in sheet.headers.values()) == 1
    if kind not in ("count_se", "count_cv") or not is_alone or len(places) < 2:
        return None
    if (count := str(int(at) - 1)) not in places or _could_be_error(sheet, at, count, kind):
        return None
    is_among_codes = sum(len(sheet.headers[place]) == len(header) for place in places) >= max(2, len(places) / 2)
    return Role.NAME if is_among_codes and len(header) <= 3 else Role.OTHER


def _places(sheet: Sheet) -> list[str]:
    return [
        at
        for at, header in sheet.headers.items()
        if at != "0" and classified(header).role == Role.NAME and sheet.has_numbers(at) and not sheet.is_text(at)
    ]


def _follows_a_statistic(sheet: Sheet, at: str) -> bool:
    """Such as the mean or the total of the states."""
    left = sheet.headers.get(str(int(at) - 1), "")
    return classified(left).role in (Role.COUNT, Role.TOTAL, Role.SUMMARY) and not is_state(
        left, sheet.headers.values()
    )


def _could_be_error(sheet: Sheet, at: str, count: str, kind: str) -> bool:
    """An error is small beside its count, or else rises and falls with it."""
    values = numbers_in(sheet.body, [at, count])
    both = (values[count] > 0) & (values[at] >= 0)
    errors, counts = values[at][both], values[count][both]
    if len(errors) < 3:
        return True
    if kind == "count_cv":
        return bool(np.median(errors) <= 100)
    if np.median(errors / counts) <= _LARGE_ERROR:
        return True
    return bool(errors.std() and counts.std() and np.corrcoef(errors, counts)[0, 1] > _CLOSE_CORRELATION)
