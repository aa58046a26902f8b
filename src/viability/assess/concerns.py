"""The tests of concern that the review and the evidence share.

A finding that the review words by its own figures is a record here, and prints as the evidence words it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from viability._base.text import fish
from viability._settings.model import StatusSettings
from viability.assess.series.windows import RECENT_COUNTS
from viability.methods.series import Floats
from viability.model import concerns
from viability.model.formats import percent_of, percent_under
from viability.model.notes import Note


@dataclass(frozen=True)
class NearZero:
    n_counts: int
    mean: float

    def __str__(self) -> str:
        counts = "the only count is" if self.n_counts == 1 else f"the last {self.n_counts} counts average"
        return f"{counts} {fish(self.mean)}"


@dataclass(frozen=True)
class FewFish:
    mean: float
    noun: str = ""

    def __str__(self) -> str:
        return f"the last generation averages {fish(self.mean)} {self.noun}".rstrip()


@dataclass(frozen=True)
class FewAreWild:
    share: float
    limit: float

    def __str__(self) -> str:
        return f"{percent_under(self.share, self.limit)} of the last generation are wild"


@dataclass(frozen=True)
class BelowBaseline:
    share: float
    is_of_wild: bool

    def __str__(self) -> str:
        return f"{'wild fish are' if self.is_of_wild else 'it is'} at {percent_of(self.share)} of the baseline"


@dataclass(frozen=True)
class BelowEarlierAverage:
    share: float

    def __str__(self) -> str:
        return f"recent counts are {percent_of(self.share)} of the earlier average"


@dataclass(frozen=True)
class SmallAndDepleted:
    size: float
    noun: str
    share: float

    def __str__(self) -> str:
        share = percent_under(self.share, concerns.HALF)
        return f"it is small and depleted: {fish(self.size)} {self.noun}, {share} of the baseline"


Concern = Note | NearZero | FewFish | FewAreWild | BelowBaseline | BelowEarlierAverage | SmallAndDepleted


@dataclass(frozen=True)
class Fall:
    """A change that is clearly below zero."""

    change: float
    since: int
    is_of_wild: bool = False


@dataclass(frozen=True)
class Standing:
    """A stock's recent size and its shares of earlier levels: what the tests of concern read, besides the counts."""

    is_index: bool
    is_salmon: bool
    level: float
    """The mean of its latest counts."""
    size: float
    wild_size: float | None
    share_of_baseline: float | None
    wild_share_of_baseline: float | None
    share_of_earlier: float | None
    share_of_target: float | None
    falls: tuple[Fall, ...]
    is_cyclic: bool = False


def concerns_in(counts: Floats, stock: Standing, settings: StatusSettings) -> list[Concern]:
    """Each concern that the counts and their standing raise, the most direct first."""
    counts = counts[~np.isnan(counts)]
    if len(counts) == 0:
        return []
    latest = counts[-RECENT_COUNTS:]
    if not latest.any():
        return [concerns.all_zero(len(latest))]
    found: list[Concern | None] = []
    is_near_zero = not stock.is_index and stock.level <= settings.near_zero_count
    if is_near_zero and len(latest) > 1 and stock.size <= settings.near_zero_count:
        found.append(FewFish(stock.size))  # the figure that is shown beside it, which need not be of four counts
    elif is_near_zero:
        found.append(NearZero(len(latest), stock.level))
    found.append(next(_falls(counts, stock, settings), None))
    if not is_near_zero:
        found.append(_few_wild(stock, settings))
    if counts[-1] == 0:
        found.append(concerns.ends_in_zero())
    return list(filter(None, found if any(found) else [_small_and_depleted(stock, settings)]))


def _falls(counts: Floats, stock: Standing, settings: StatusSettings) -> Iterator[Concern]:
    """Each way in which the stock is far below an earlier level, the most direct first."""
    for share, is_of_wild in ((stock.share_of_baseline, False), (stock.wild_share_of_baseline, True)):
        if share is not None and share <= settings.far_below_share:
            yield BelowBaseline(share, is_of_wild)
    if stock.share_of_earlier is not None:
        if stock.share_of_earlier <= settings.far_below_share:
            yield BelowEarlierAverage(stock.share_of_earlier)
        if not stock.is_cyclic and 0 < counts[-1] <= concerns.SUDDEN_FALL * np.median(counts[:-1]):
            yield concerns.sudden_fall(counts[-1] / np.median(counts[:-1]))
    for fall in stock.falls:
        if fall.change <= -concerns.HALF:
            yield concerns.halved(fall.change, fall.since, fall.is_of_wild)


def _few_wild(stock: Standing, settings: StatusSettings) -> Concern | None:
    total, wild, is_total = stock.size, stock.wild_size, not stock.is_index
    if wild is None:
        is_few = is_total and stock.is_salmon and total < settings.few_wild_count
        return FewFish(total, "fish") if is_few else None
    if is_total and wild < settings.few_wild_count:
        return FewFish(wild, "wild fish")
    return few_are_wild(stock, settings)


def few_are_wild(stock: Standing, settings: StatusSettings) -> FewAreWild | None:
    if (wild := stock.wild_size) is None:
        return None
    total, is_total = stock.size, not stock.is_index
    of_target = stock.share_of_target
    is_ample = is_total and (wild >= settings.ample_wild_count if of_target is None else of_target >= 1)
    if wild < settings.few_wild_share * total and not is_ample:
        return FewAreWild(wild / total, settings.few_wild_share)
    return None


def _small_and_depleted(stock: Standing, settings: StatusSettings) -> Concern | None:
    """A concern where a salmon stock is both small and under half its baseline. Neither is one alone."""
    if stock.is_index or not stock.is_salmon or (stock.share_of_target or 0) >= 1:
        return None
    size, share, noun = stock.wild_size, stock.wild_share_of_baseline, "wild fish"
    if size is None or share is None:
        size, share, noun = stock.size, stock.share_of_baseline, "fish"
    if share is None or share >= concerns.HALF or size >= settings.small_wild_count:
        return None
    return SmallAndDepleted(size, noun, share)
