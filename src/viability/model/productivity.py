"""What a productivity rests on, or why there is none."""

from enum import StrEnum

LAST_BROODS = 20
FEWEST_BROODS = 5
TOO_FEW_PARENTS = 5
"""A brood of this many parents or fewer is left out."""
NO_RECRUITS = 0.5
"""What a brood of none stands as."""
OLDEST_BROOD_YEARS = 10
"""Its latest complete brood must have come back within so many years of its last count."""
YEARS_TO_GOAL = 25
LARGEST_RISK_MULTIPLE = 100


class ProductivityBasis(StrEnum):
    NATURAL = "natural"
    ALL_WILD = "all taken as wild"
    UPPER_BOUND = "upper bound"
    ACROSS_BREAK = "in doubt"
    OLD = "no recent brood"
    INDEX = "index"
    HATCHERY = "hatchery fish"
    NO_AGES = "no ages"
    NO_GOAL = "no goal"
    TOO_FEW = "too few broods"
