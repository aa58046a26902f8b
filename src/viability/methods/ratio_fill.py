"""The yearly sum of many series, with their gaps filled by ratio.

This is the method of Fisheries and Oceans Canada's study of Inside South Coast chum. A series' weight w is the
geometric mean of its positive counts. In a year, a missing series gets w * C / W, where C is the sum of the counts
and W that of the counted series' weights. Arrays have a row for each series and a column for each year.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from viability.methods.series import Bools, Floats, Ints

_Z_90 = 1.645
_WIDEST = 15.0  # in logs; more could overflow


@dataclass(frozen=True)
class Sum:
    """Arrays have a value for each year."""

    total: Floats
    """NaN in a year with no count."""
    counted: Floats
    share_filled: Floats
    n_counted: Ints
    n_due: Ints
    scatter: Floats
    """The mean squared log error of filling each real count from the others. NaN if none can be."""
    missing_unevenness: Floats
    counted_unevenness: Floats
    """sum(w^2) / sum(w)^2, over the missing series and over the counted ones."""

    @property
    def ends(self) -> tuple[Floats, Floats]:
        """A 90% range for the filling alone: counted + filled * exp(+-1.645 sd), where sd^2 is the scatter times
        the sum of the two unevennesses."""
        spread = _Z_90 * np.sqrt(self.scatter * (self.missing_unevenness + self.counted_unevenness))
        # Counts of zero fill the gaps with zeros, and say nothing of how far off that may be.
        filled = np.where((self.total == 0) & (self.share_filled > 0), np.nan, self.total - self.counted)
        factor = np.exp(np.minimum(spread, _WIDEST))
        return self.counted + filled / factor, self.counted + filled * factor


def _over(top: Floats, bottom: Floats, otherwise: float = np.nan) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.full(np.shape(top), otherwise, float), where=bottom > 0))


def weights_of(counts: Floats) -> Floats:
    """Each row's geometric mean of its positive counts."""
    is_positive = counts > 0
    return np.exp(_over(np.log(np.where(is_positive, counts, 1)).sum(axis=1), is_positive.sum(axis=1)))


def by_ratio(counts: Floats, is_due: Bools) -> Sum:
    """``is_due`` marks the years in which a series belongs to the sum. Every series has a positive count.

    >>> by_ratio(np.array([[10.0, 20], [30, np.nan]]), np.ones((2, 2), bool)).total.round(1)
    array([40. , 62.4])
    """
    weights, is_counted = weights_of(counts)[:, None], counts >= 0
    known, seen, missing = np.nan_to_num(counts), weights * is_counted, weights * (is_due & ~is_counted)
    counted, seen_weight, missing_weight = known.sum(axis=0), seen.sum(axis=0), missing.sum(axis=0)
    can_try = (counts > 0) & ((counts > 0).sum(axis=0) > 1)
    guesses = weights * _over(counted - known, seen_weight - seen)
    can_try &= guesses > 0
    return Sum(
        counted + _over(counted * missing_weight, seen_weight),
        counted,
        _over(missing_weight, seen_weight + missing_weight),
        is_counted.sum(axis=0),
        is_due.sum(axis=0),
        np.full(len(counted), np.mean(np.log(guesses[can_try] / counts[can_try]) ** 2) if can_try.any() else np.nan),
        _over((missing**2).sum(axis=0), missing_weight**2, 0),
        _over((seen**2).sum(axis=0), seen_weight**2, 0),
    )


def by_groups(counts: Floats, is_due: Bools, groups: Sequence[Ints]) -> tuple[Sum, list[Sum]]:
    """The whole as the sum of its groups, and each group. One with no count in a year is filled from the others."""
    whole, parts = by_ratio(counts, is_due), [by_ratio(counts[rows], is_due[rows]) for rows in groups]
    totals = np.array([part.total for part in parts])
    weights, is_counted = weights_of(totals)[:, None], totals >= 0
    guesses = weights * _over(np.nansum(totals, axis=0), (weights * is_counted).sum(axis=0))
    totals = np.where(is_counted, totals, guesses * np.array([part.n_due > 0 for part in parts]))

    def filled(part: Sum, total: Floats) -> Sum:
        # A year that comes from the other groups is as doubtful as the whole's scatter makes it.
        is_borrowed = part.n_counted == 0
        return replace(
            part,
            total=total,
            scatter=np.where(is_borrowed, whole.scatter, part.scatter),
            counted_unevenness=np.where(is_borrowed, whole.counted_unevenness, part.counted_unevenness),
        )

    return replace(whole, total=totals.sum(axis=0)), list(map(filled, parts, totals))
