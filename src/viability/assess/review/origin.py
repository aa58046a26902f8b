"""Counts of natural-origin fish, where those can be known."""

from dataclasses import dataclass

import numpy as np

from viability.assess.review.population import Basis
from viability.methods.hatchery import filled_shares
from viability.methods.series import Bools, Floats, Series


@dataclass(frozen=True)
class Origin:
    basis: Basis
    factors: Floats
    """What each count is multiplied by."""
    shares: Floats
    recent_share: float | None


def _without_lone_zeros(shares: Floats) -> Floats:
    """Between shares above zero, a zero is more likely a blank than a year without wild fish."""
    known = np.flatnonzero(shares >= 0)
    is_zero = np.pad(shares[known] == 0, 1)
    cleaned = shares.copy()
    cleaned[known[is_zero[1:-1] & ~is_zero[:-2] & ~is_zero[2:]]] = np.nan
    return cleaned


def origin_of(
    counts: Floats, shares: Floats, is_wild_only: Bools, n_trend: int, n_generation: int, n_recent: int
) -> Origin:
    """The arrays end at the last count. The sizes are those of the trend, a generation and the abundance, in steps."""
    shares, ones = _without_lone_zeros(shares), np.ones(len(counts))
    latest = shares[-n_trend:][shares[-n_trend:] >= 0][-n_recent:]
    recent_share = float(latest.mean()) if len(latest) else None
    if is_wild_only[counts >= 0].all():
        return Origin(Basis.NATURAL, ones, shares, recent_share)
    is_known = (shares > 0) | is_wild_only
    has_recent = ((shares >= 0) | is_wild_only)[-n_generation:].any()
    if 2 * is_known[-n_trend:].sum() < len(counts[-n_trend:]) or not has_recent:
        return Origin(Basis.TOTAL, ones, shares, recent_share)
    filled = filled_shares(Series.of(counts), shares)
    # Totals from before the wild fish were told apart have no share at all, and say nothing of them.
    return Origin(Basis.NATURAL, np.where(is_wild_only, 1, filled), filled, recent_share)
