"""Whether a total only repeats counts that are kept."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from viability.intake.headers.words import name_in
from viability.intake.layouts.cells import as_number

Series = NDArray[np.float64]

_ROUNDING = 0.02
_SHARE_OF_SLIPS = 0.2
# Where a part is blank, a larger total is taken for a slip only if that is rare and the difference small.
_SHARE_MISTYPED = 0.03


def numbers_in(cells: pl.DataFrame, columns: Sequence[str], mark: str | None = None) -> dict[str, Series]:
    """NaN where there is none. The decimal mark is not yet settled, so it is the one that reads more cells."""
    readings = [
        cells.select(as_number(pl.col(at), each).fill_nan(None).alias(at) for at in columns) for each in mark or ".,"
    ]
    best = max(readings, key=lambda values: sum(values.count().row(0)))
    return {at: best[at].to_numpy() for at in columns}


def repeats_its_parts(total: str, names: Mapping[str, str], values: Mapping[str, Series], kept: Sequence[str]) -> bool:
    """`names` lists the series in the file's order."""
    whole = values[total]
    is_given = whole > 0
    if not is_given.any():
        return True
    for parts, may_overlap in _possible_parts(total, names, kept):
        given = np.array([values[part][is_given] for part in parts])
        slack = _ROUNDING * whole[is_given] + 1e-9
        excess = whole[is_given] - np.nansum(given, axis=0)
        is_short = excess > slack
        # Two surveys of one stream may both be listed, and only one of them be in the total.
        is_over = np.nan_to_num(given).max(axis=0) > whole[is_given] + slack if may_overlap else excess < -slack
        lacks_a_part = is_short & np.isnan(given).any(axis=0)
        is_mistyped = lacks_a_part.mean() <= _SHARE_MISTYPED and (excess < whole[is_given] / 10)[lacks_a_part].all()
        if is_mistyped and (is_short | is_over).mean() <= _SHARE_OF_SLIPS:
            return True
    return False


def _possible_parts(total: str, names: Mapping[str, str], kept: Sequence[str]) -> Iterator[tuple[list[str], bool]]:
    """Those that share its name, everything, and each run of neighbours."""
    name = set(name_in(names[total]))
    if namesakes := [part for part in kept if name <= set(name_in(names[part]))]:
        yield namesakes, len(namesakes) > 2
    if len(kept) > 2:
        yield list(kept), len(kept) > 8
    order, is_kept = list(names), set(kept)
    at = order.index(total)
    for side in (order[:at][::-1], order[at + 1 :]):
        neighbours = [part for part in side if part in is_kept][:60]
        yield from ((neighbours[:n], False) for n in range(1, len(neighbours) + 1))
