"""What has happened: each stock's realised change, up to its last count."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from viability._base.text import fish
from viability._settings import Settings
from viability.assess.columns import growth_rate, numbers
from viability.assess.series.panel import Panel
from viability.methods import hatchery
from viability.methods.change import change_posteriors
from viability.methods.series import Bools, Floats, Ints, Series, spans
from viability.methods.zeros import stand_in

_FEWEST_IN_SPAN = 3
_PEAK = 3
_NEIGHBOURS = 4


@dataclass(frozen=True)
class Changes:
    """One entry per stock. Changes are NaN where there is none: -0.4 is a 40% fall."""

    years: Ints
    """The span measured, which is less than the one asked for where the counts are."""
    is_short: Bools
    is_corrected: Bools
    median: Floats
    low: Floats
    high: Floats
    obstacle: np.ndarray
    """Why there is none, or an empty text."""


def span_of(generation_years: Floats, years: float, generations: float, most_years: float = np.inf) -> Ints:
    return np.asarray(
        np.floor(np.clip(generations * generation_years, years, None).clip(max=most_years) + 0.5), np.int64
    )


def _tails(whole: Series, years: Ints) -> tuple[Series, Ints]:
    """Each series from so many years before its end, and the places of those years."""
    lengths = np.minimum(years + 1, whole.lengths)
    places, offsets = spans(whole.offsets[1:] - lengths, lengths)
    return replace(whole, counts=whole.counts[places], offsets=offsets, errors=whole.errors_at(places)), places


def _without_zeros(series: Series, is_index: Bools, stated: float | None) -> Series:
    small = np.array([stand_in(*each, stated) for each in zip(series.split(series.counts), is_index, strict=False)])
    return replace(series, counts=np.where(series.counts == 0, small[series.owner], series.counts))


def changes_over(panel: Panel, span: Ints, effectiveness: float | None, settings: Settings) -> Changes:
    """Posterior median and interval of N(t) / N(t - span) - 1 on the smoothed path, where t is the last count's year.
    Given a hatchery effectiveness, stocks with enough wild shares are corrected (Holmes 2004, Eqs. 17 to 19).
    """
    whole = panel.series
    years = np.clip(whole.lengths - 1, 0, span)
    tail, places = _tails(whole, years)
    is_corrected, shift = np.zeros(len(whole), bool), whole.mu_shift
    if effectiveness is not None:
        known = panel.shares_for(effectiveness)
        is_corrected = hatchery.has_enough_shares(tail, known[places])
        shares = np.where(is_corrected[whole.owner], hatchery.filled_shares(whole, known), 1.0)
        shift = hatchery.corrected(tail, shares[places], effectiveness).mu_shift * years
        whole = hatchery.corrected(whole, shares, effectiveness)
    obstacles = {
        "there are too few positive counts": whole.total(whole.counts > 0) < settings.estimators.minimum_counts,
        "every count in those years is zero": tail.total(tail.counts > 0) == 0,
        "those years have too few counts": tail.total(tail.counts >= 0) < _FEWEST_IN_SPAN,
    }
    obstacle = np.select(list(obstacles.values()), list(obstacles), "")
    chosen = np.flatnonzero(obstacle == "")
    positive = _without_zeros(whole.take(chosen), panel.is_index[chosen], settings.estimators.replace_zeros)
    ends = np.full((3, len(whole)), np.nan)
    for rows, posterior in change_posteriors(positive, years[chosen]):
        for end, level in enumerate((0.5, (1 - settings.confidence) / 2, (1 + settings.confidence) / 2)):
            ends[end, chosen[rows]] = growth_rate(posterior.quantile(level) + shift[chosen[rows]]) - 1
    return Changes(years, years < span, is_corrected, ends[0], ends[1], ends[2], obstacle)


def _unusual_start(counts: Floats, years_back: int, change: float) -> str:
    """A note if a fall starts from a peak, or a rise from a low, three times off its neighbours' median."""
    at = len(counts) - 1 - years_back
    sides = [side[side >= 0] for side in (counts[max(at - _NEIGHBOURS, 0) : at], counts[at + 1 :][:_NEIGHBOURS])]
    if not all(map(len, sides)):
        return ""
    start, usual = counts[at], float(np.median(np.concatenate(sides)))
    is_peak, is_low = change < 0 and start > _PEAK * usual, change > 0 and _PEAK * start < usual
    if not (is_peak or is_low):
        return ""
    kind = "peak" if is_peak else "low"
    return f"the change starts from a {kind}: {fish(start)}, where the years around it have a median of {fish(usual)}"


def change_columns(panel: Panel, total: Changes, wild: Changes) -> pl.DataFrame:
    tail = _tails(panel.series, total.years)[0]
    has_change = ~np.isnan(total.median)
    limits = {
        "the counts span less than the longer of 10 years and 3 generations": total.is_short,
        "the generation time is only assumed": panel.is_generation_assumed,
        "zero counts stand as a small number, so that their logs exist": tail.total(tail.counts == 0) > 0,
        "under half of those years were counted": 2 * tail.total(tail.counts >= 0) < total.years,
    }
    starts = list(map(_unusual_start, panel.series.split(panel.series.counts), total.years.tolist(), total.median))
    notes = [
        obstacle or "; ".join(filter(None, [start, *(words for words, holds in limits.items() if holds[i])])) or None
        for i, (obstacle, start) in enumerate(zip(total.obstacle.tolist(), starts, strict=True))
    ]
    of_wild = np.where(wild.is_corrected, [wild.median, wild.low, wild.high], np.nan)
    return panel.units.select(
        "unit_id",
        pl.when(pl.Series(has_change))
        .then(pl.col("last_year") - pl.Series(total.years, dtype=pl.Int32))
        .alias("change_start_year"),
        *numbers(change=total.median, change_low=total.low, change_high=total.high),
        *numbers(wild_change=of_wild[0], wild_change_low=of_wild[1], wild_change_high=of_wild[2]),
        pl.Series("change_note", notes, pl.String),
        pl.Series("change_start_note", [start or None for start in starts], pl.String),
    )
