"""Why a fit is missing: the codes of the `status` columns, and their words."""

from enum import IntEnum
from typing import Self


class Reason(IntEnum):
    words: str

    def __new__(cls, words: str) -> Self:
        number = len(cls.__members__)
        reason = int.__new__(cls, number)
        reason._value_, reason.words = number, words
        return reason

    OK = ""
    NO_COUNTS = "there are no counts in the window"
    TOO_FEW_COUNTS = "there are too few positive counts in the window"
    TOO_FEW_YEARS = "the counts span fewer than the 15 years that running sums need"
    GAP_TOO_LONG = "three or more years in a row have no count"
    ZERO_RUNNING_SUM = "a running sum of counts is zero"
    TOO_FEW_BROODS = "too few brood years have known recruits, from a recruits column or age shares"
    TOO_FEW_WILD_SHARES = "fewer than half the window's years have a known wild share above 0"
    NO_STOCKS_TO_SUM = "no stock in the group has total counts for three quarters of the window's years"
    NO_ESU = "the stock has no ESU to be modelled with"
    NO_SCATTER = "the stocks move exactly alike, or exactly exponentially, so the likelihood has no maximum"
    NOT_CONVERGED = "the search for the best variances did not converge"
    SPAWNERS_ALL_ALIKE = "the number of spawners hardly varies, so no curve can be fitted"
    HARVEST_RATE_UNKNOWN = "the catch is unknown, so a new harvest rate needs the present one"
    NEEDS_A_CURVE = (
        "without a stock-recruit curve, only a change in survival or harvest that begins at once can be worked out,"
        " and only for a stock with recent fish"
    )


REASONS = {reason.name.lower(): reason.words for reason in Reason if reason != Reason.OK}
