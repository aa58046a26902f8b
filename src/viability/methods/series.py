"""Many yearly series in one flat array, which is what every kernel takes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]


def spans(starts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """The positions inside each span, end to end, and the offsets that part them."""
    offsets = np.concatenate(([0], np.cumsum(lengths))).astype(np.int64)
    return np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], lengths), offsets


@dataclass(frozen=True)
class Series:
    """Series ``i`` is ``counts[offsets[i]:offsets[i + 1]]``: one value a year, NaN where there is no count."""

    counts: Floats
    offsets: Ints
    generation_years: Floats
    mu_shift: Floats
    """Added to each series' growth rate, as the hatchery correction requires."""
    recruits: Floats | None = None
    """The adults that each year's spawners produced, where that is known."""
    errors: Floats | None = None
    """The variance of each log count's error, NaN where it is not given."""

    @classmethod
    def of(cls, *series: ArrayLike, generation_years: float = 4.0) -> Self:
        arrays = [np.asarray(counts, dtype=np.float64) for counts in series]
        offsets = np.cumsum([0, *map(len, arrays)], dtype=np.int64)
        return cls(np.concatenate(arrays), offsets, np.full(len(arrays), generation_years), np.zeros(len(arrays)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        """End to end, without recruits."""
        counts, lengths, generation_years, mu_shift = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("counts", "lengths", "generation_years", "mu_shift")
        )
        errors = None
        if any(part.errors is not None for part in parts):
            errors = np.concatenate([part.counts * np.nan if part.errors is None else part.errors for part in parts])
        return cls(counts, np.concatenate(([0], np.cumsum(lengths))), generation_years, mu_shift, errors=errors)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def owner(self) -> Ints:
        """For each year in the flat array, the series it belongs to."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def years(self) -> Floats:
        """Years since the start of each series."""
        return (np.arange(len(self.counts)) - self.offsets[self.owner]).astype(np.float64)

    @cached_property
    def logs(self) -> Floats:
        """NaN for zeros as well as gaps."""
        return np.log(np.where(self.counts > 0, self.counts, np.nan))

    @cached_property
    def has_errors(self) -> Bools:
        """Whether any positive count of each series has a known error above zero."""
        if self.errors is None:
            return np.zeros(len(self), bool)
        return self.total((self.errors > 0) & (self.counts > 0)) > 0

    def errors_at(self, places: Ints) -> Floats | None:
        return None if self.errors is None else self.errors[places]

    def split(self, yearly: Floats) -> list[Floats]:
        return np.split(yearly, self.offsets[1:-1]) if len(self) else []

    def shifted(self, yearly: Floats, years_later: int) -> Floats:
        """Each year's value some years later in the same series, or NaN."""
        within = self.years + years_later < self.lengths[self.owner]
        return np.where(within, np.roll(yearly, -years_later), np.nan)

    def interpolated(self, yearly: Floats) -> Floats:
        """Straight lines between each series' known values, carried level to its ends."""
        places, known = np.arange(len(yearly)), ~np.isnan(yearly)
        before = np.maximum.accumulate(np.where(known, places, -1))
        after = np.minimum.accumulate(np.where(known, places, len(yearly))[::-1])[::-1]
        has_before, has_after = before >= self.offsets[self.owner], after < self.offsets[self.owner + 1]
        left = np.where(has_before, before, np.where(has_after, after, places))
        right = np.where(has_after, after, left)
        along: Floats = (places - left) / np.maximum(right - left, 1)
        return yearly[left] + (yearly[right] - yearly[left]) * along

    def total(self, yearly: NDArray[Any]) -> Floats:
        """Sum a flat yearly array within each series."""
        return np.bincount(self.owner, yearly, len(self)).astype(np.float64)

    def with_zeros_as(self, value: float | None) -> Self:
        return self if value is None else replace(self, counts=np.where(self.counts == 0, value, self.counts))

    def take(self, chosen: Ints) -> Self:
        positions, offsets = spans(self.offsets[chosen], self.lengths[chosen])
        return replace(
            self,
            counts=self.counts[positions],
            offsets=offsets,
            generation_years=self.generation_years[chosen],
            mu_shift=self.mu_shift[chosen],
            recruits=None if self.recruits is None else self.recruits[positions],
            errors=self.errors_at(positions),
        )
