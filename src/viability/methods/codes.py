"""Why a fit is missing, and what to know about one that is not. schemas/vocabulary.toml puts them in words."""

from enum import IntEnum


class Reason(IntEnum):
    OK = 0
    NO_COUNTS = 1
    TOO_FEW_COUNTS = 2
    TOO_FEW_YEARS = 3
    GAP_TOO_LONG = 4
    ZERO_RUNNING_SUM = 5


class Flag(IntEnum):
    """Bits of a mask."""

    SHORT_SERIES = 1 << 0
    GAPS_FILLED = 1 << 1
    ZEROS_LEFT_OUT = 1 << 2
    ZEROS_REPLACED = 1 << 3
    NO_RECENT_FISH = 1 << 4
    STALE = 1 << 5
    PROCESS_VARIANCE_FLOORED = 1 << 6
    PROCESS_VARIANCE_ZERO = 1 << 7
    NONPROCESS_VARIANCE_ZERO = 1 << 8
    PROVISIONAL_COUNTS = 1 << 9
    ZEROS_IN_SUMS = 1 << 10
    INTERVAL_STRETCHED = 1 << 11
