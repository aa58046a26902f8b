"""Why a fit is missing, and what to know about one that is not. schemas/vocabulary.toml puts them in words."""

from enum import IntEnum
from functools import cache


class Reason(IntEnum):
    OK = 0
    NO_COUNTS = 1
    TOO_FEW_COUNTS = 2
    TOO_FEW_YEARS = 3
    GAP_TOO_LONG = 4
    ZERO_RUNNING_SUM = 5
    TOO_FEW_BROODS = 6
    TOO_FEW_WILD_SHARES = 7
    NO_STOCKS_TO_SUM = 8
    NO_ESU = 9
    NO_SCATTER = 10
    NOT_CONVERGED = 11
    SPAWNERS_ALL_ALIKE = 12
    HARVEST_RATE_UNKNOWN = 13
    NEEDS_A_CURVE = 14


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
    INTERVAL_IGNORES_PROCESS_VARIANCE = 1 << 12
    WILD_SHARES_FILLED = 1 << 13
    WILD_SHARE_RAISED = 1 << 14
    GENERATION_TIME_ASSUMED = 1 << 15
    MEAN_AGES_USED = 1 << 16
    TOTAL_COUNT_ASSUMED = 1 << 17
    START_IS_OLD = 1 << 18
    MEMBERS_FILLED = 1 << 19
    PRIOR_BOUND = 1 << 20
    VARIANCE_NOT_LINEAR = 1 << 21
    GROWTH_NOT_NORMAL = 1 << 22
    GROWTH_OUTLIER = 1 << 23
    SERIAL_CORRELATION = 1 << 24
    GROWTH_TREND = 1 << 25
    DENSITY_DEPENDENCE = 1 << 26
    SENSITIVE_TO_START = 1 << 27
    DEFAULT_PRIOR = 1 << 28
    CORRELATION_AT_ONE = 1 << 29
    CORRELATION_UNKNOWN = 1 << 30
    MEMBER_WITHOUT_RECENT_FISH = 1 << 31
    STALE_MEMBERS_LEFT_OUT = 1 << 32
    ONE_MEMBER_DOMINATES = 1 << 33
    ZEROS_AS_HALF = 1 << 34
    UNIT_JUMP = 1 << 35
    ISOLATED_JUMP = 1 << 36
    MIXED_COUNT_TYPES = 1 << 37
    ZERO_RUN = 1 << 38
    OVERLAP_INFERRED = 1 << 39
    MEMBERS_MAY_OVERLAP = 1 << 40
    MOST_STOCKS_LEFT_OUT = 1 << 41
    TOO_SHORT_TO_PROJECT = 1 << 42
    SHORT_MEMBERS_SHARE_DRIFT = 1 << 43
    ONE_MEMBER_OUTGROWS = 1 << 44
    WILD_FISH_ONLY = 1 << 45
    SOME_MEMBERS_WILD_ONLY = 1 << 46
    METHOD_CHANGE = 1 << 47
    CATCH_UNKNOWN = 1 << 48
    HARVEST_RATE_UNCERTAIN = 1 << 49
    HARVEST_EXPLAINS_TREND = 1 << 50
    WILD_SHARES_UNKNOWN = 1 << 51
    NARROW_SPAWNER_RANGE = 1 << 52
    CONSTANT_FITS_AS_WELL = 1 << 53
    CURVE_AT_BOUND = 1 << 54
    MAY_NOT_REPLACE_ITSELF = 1 << 55
    PRODUCTIVITY_HAS_FALLEN = 1 << 56
    BEYOND_SPAWNERS_SEEN = 1 << 57
    KNOWN_ERRORS = 1 << 58
    IMPLAUSIBLY_PRODUCTIVE = 1 << 59


@cache
def flag_names(mask: int) -> str:
    return ",".join(flag.name.lower() for flag in Flag if flag & mask)
