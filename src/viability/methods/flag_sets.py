"""A set of flags for each of many series."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from viability._base.flags import Flag
from viability.methods.series import Bools

FlagSets = NDArray[np.object_]


def same_flags(size: int, flags: int = 0) -> FlagSets:
    return np.full(size, int(flags), object)


def flags_where(marks: Mapping[Flag, Bools]) -> FlagSets:
    sets = same_flags(len(next(iter(marks.values()))))
    for flag, where in marks.items():
        sets[where] |= int(flag)
    return sets


def have_any(sets: FlagSets, flags: int) -> Bools:
    return np.asarray(sets & int(flags), bool)
