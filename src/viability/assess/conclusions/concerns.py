"""Why a stock is a concern, whatever its trend."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from viability._settings import Settings
from viability._settings.model import StatusSettings
from viability.assess.conclusions import remarks
from viability.assess.conclusions.facts import Facts
from viability.assess.conclusions.remarks import Concern
from viability.assess.conclusions.trend import Trend
from viability.assess.models.rapid_status.latest import red_years
from viability.assess.series.panel import Panel
from viability.assess.series.windows import RECENT_COUNTS
from viability.methods.series import Floats

_SUDDEN_FALL = 0.02
_SEVERE_CHANGE = -0.5
_DEPLETED = 0.5


@dataclass(frozen=True)
class Fall:
    """A change that is clearly below zero."""

    change: float
    since: int
    is_of_wild: bool = False


@dataclass(frozen=True)
class Standing:
    """What the tests of concern read, besides the counts."""

    is_index: bool
    is_salmon: bool
    level: float
    """Of its latest counts."""
    size: float
    wild_size: float | None
    share_of_baseline: float | None
    wild_share_of_baseline: float | None
    share_of_earlier: float | None
    share_of_target: float | None
    falls: tuple[Fall, ...]
    is_cyclic: bool = False


def concerns_of(panel: Panel, stocks: list[Facts], categories: pl.DataFrame, settings: Settings) -> list[list[Concern]]:
    red, threatened, found = red_years(panel, settings), threats_in(categories), []
    for counts, facts in zip(panel.series.split(panel.series.counts), stocks, strict=True):
        concerns = concerns_in(counts, _standing(counts[counts >= 0], facts), settings.status)
        if year := red.get(facts["unit_id"]):
            concerns.append(remarks.RedStatus(year))
        if not concerns and facts["status"] == Trend.NO_RECENT_FISH:
            concerns.append(remarks.EndsInZero(is_of_window=True))
        # Salmon runs often swing by 30%, and have limits in fish instead. For other animals this is the usual test.
        if not concerns and not facts["is_salmon"] and facts["unit_id"] in threatened:
            concerns.append(threatened[facts["unit_id"]])
        found.append(concerns)
    return found


def threats_in(categories: pl.DataFrame) -> dict[int, Concern]:
    safe = categories.filter(pl.col("probability") < 0.5, criterion="A2", category="LC")
    return {unit_id: remarks.LikelyThreatened(1 - chance) for unit_id, chance in safe["unit_id", "probability"].rows()}


def _standing(counts: Floats, facts: Facts) -> Standing:
    n_latest = min(RECENT_COUNTS, len(counts) // 2)
    earlier = counts[:-n_latest].mean() if n_latest else 0
    changes = ((facts["change"], facts["change_high"], False), (facts["wild_change"], facts["wild_change_high"], True))
    return Standing(
        is_index=facts["count_type"] == "index",
        is_salmon=facts["is_salmon"],
        level=counts[-RECENT_COUNTS:].mean() if len(counts) else np.nan,
        share_of_earlier=counts[-n_latest:].mean() / earlier if earlier else None,
        size=facts["recent_abundance"],
        wild_size=facts["recent_wild_abundance"],
        share_of_baseline=facts["share_of_baseline"],
        wild_share_of_baseline=facts["wild_share_of_baseline"],
        share_of_target=facts["share_of_target"],
        falls=tuple(
            Fall(change, facts["change_start_year"], is_of_wild)
            for change, high, is_of_wild in changes
            if change is not None and high < 0
        ),
    )


def concerns_in(counts: Floats, stock: Standing, settings: StatusSettings) -> list[Concern]:
    counts = counts[~np.isnan(counts)]
    if len(counts) == 0:
        return []
    latest = counts[-RECENT_COUNTS:]
    if not latest.any():
        return [remarks.NearZero(len(latest), 0)]
    found: list[Concern | None] = []
    is_near_zero = not stock.is_index and stock.level <= settings.near_zero_count
    if is_near_zero and len(latest) > 1 and stock.size <= settings.near_zero_count:
        found.append(
            remarks.FewFish(stock.size)
        )  # the figure that is shown beside it, which need not be of four counts
    elif is_near_zero:
        found.append(remarks.NearZero(len(latest), stock.level))
    found.append(next(_falls(counts, stock, settings), None))
    if not is_near_zero:
        found.append(_few_wild(stock, settings))
    if counts[-1] == 0:
        found.append(remarks.EndsInZero())
    return list(filter(None, found if any(found) else [_small_and_depleted(stock, settings)]))


def _falls(counts: Floats, stock: Standing, settings: StatusSettings) -> Iterator[Concern]:
    """Ways of being far below what it was, from the plainest."""
    for share, is_of_wild in ((stock.share_of_baseline, False), (stock.wild_share_of_baseline, True)):
        if share is not None and share <= settings.far_below_share:
            yield remarks.BelowBaseline(share, is_of_wild)
    if stock.share_of_earlier is not None:
        if stock.share_of_earlier <= settings.far_below_share:
            yield remarks.BelowEarlierAverage(stock.share_of_earlier)
        if not stock.is_cyclic and 0 < counts[-1] <= _SUDDEN_FALL * np.median(counts[:-1]):
            yield remarks.SuddenFall(counts[-1] / np.median(counts[:-1]))
    for fall in stock.falls:
        if fall.change <= _SEVERE_CHANGE:
            yield remarks.Halved(fall.change, fall.since, fall.is_of_wild)


def _few_wild(stock: Standing, settings: StatusSettings) -> Concern | None:
    total, wild, is_total = stock.size, stock.wild_size, not stock.is_index
    if wild is None:
        is_few = is_total and stock.is_salmon and total < settings.few_wild_count
        return remarks.FewFish(total, "fish") if is_few else None
    if is_total and wild < settings.few_wild_count:
        return remarks.FewFish(wild, "wild fish")
    of_target = stock.share_of_target
    is_ample = is_total and (wild >= settings.ample_wild_count if of_target is None else of_target >= 1)
    if wild < settings.few_wild_share * total and not is_ample:
        return remarks.FewAreWild(wild / total, settings.few_wild_share)
    return None


def _small_and_depleted(stock: Standing, settings: StatusSettings) -> Concern | None:
    """Neither is a concern alone: some rivers never held many fish, and a large run can halve and stay large."""
    if stock.is_index or not stock.is_salmon or (stock.share_of_target or 0) >= 1:
        return None
    size, share, noun = stock.wild_size, stock.wild_share_of_baseline, "wild fish"
    if size is None or share is None:
        size, share, noun = stock.size, stock.share_of_baseline, "fish"
    if share is None or share >= _DEPLETED or size >= settings.small_wild_count:
        return None
    return remarks.SmallAndDepleted(size, noun, share, _DEPLETED)
