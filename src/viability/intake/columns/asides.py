"""A column of harvest or an index, among many columns of places."""

from collections.abc import Sequence

import numpy as np

from viability.intake.columns.totals import numbers_in
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import says, words_of
from viability.intake.layouts.sheet import Sheet

_PLACES_FOR_EACH = 3


def is_index(header: str) -> bool:
    return "index" in words_of(header)


def are_named_as_places(sheet: Sheet, columns: Sequence[str]) -> bool:
    n_places = sum(says(sheet.headers[at], "numbers.place") for at in columns)
    return n_places >= max(_PLACES_FOR_EACH, len(columns) / 2)


def are_asides(sheet: Sheet, doubtful: Sequence[str], stocks: Sequence[str]) -> bool:
    """Whether the doubtful columns are few, are plainly other quantities, and stand among counts of places."""
    headers = [sheet.headers[at] for at in doubtful]
    if set(doubtful) & set(stocks) or len(stocks) < _PLACES_FOR_EACH * len(doubtful):
        return False
    if not all(is_index(header) or classified(header).role == Role.OTHER for header in headers):
        return False
    return are_named_as_places(sheet, stocks) or (len(stocks) > _PLACES_FOR_EACH and _are_tallies(sheet, stocks))


def _are_tallies(sheet: Sheet, columns: Sequence[str]) -> bool:
    """Measures of the ocean or the weather have names too, but are seldom whole and never below zero."""
    values = np.concatenate(list(numbers_in(sheet.body, columns).values()))
    values = values[np.isfinite(values)]
    return bool(len(values) and values.min() >= 0 and (values % 1 == 0).mean() > 0.5)
