"""Counts of natural-origin fish, where those can be known."""

from dataclasses import dataclass

import numpy as np

from viability.methods.hatchery import filled_shares
from viability.methods.series import Bools, Floats, Series
from viability.model.identity import Basis


@dataclass(frozen=True)
class Origin:
    basis: Basis
    factors: Floats
    """What each count is multiplied by. NaN for one that is of another kind than the rest."""
    shares: Floats
    is_filled: Bools
    """Marks the years whose count is multiplied by a share from other years."""
    recent_share: float | None


def without_lone_zeros(shares: Floats) -> Floats:
    """Between shares above zero, a zero is more likely a blank than a year without wild fish."""
    known = np.flatnonzero(shares >= 0)
    is_zero = np.pad(shares[known] == 0, 1)
    cleaned = shares.copy()
    cleaned[known[is_zero[1:-1] & ~is_zero[:-2] & ~is_zero[2:]]] = np.nan
    return cleaned


def _commoner(is_first_kind: Bools, is_counted: Bools, n_trend: int) -> bool:
    """Whether most of the trend's counts are of the first kind. In a tie, the last count decides."""
    latest = is_first_kind[-n_trend:][is_counted[-n_trend:]]
    return bool(2 * latest.sum() + (latest[-1] - 0.5) > len(latest))


def origin_of(
    counts: Floats, shares: Floats, is_wild_only: Bools, is_index: Bools, n_trend: int, n_generation: int, n_recent: int
) -> Origin:
    """The arrays end at the last count. The sizes are those of the trend, a generation and the abundance, in steps."""
    shares, is_counted = without_lone_zeros(shares), counts >= 0
    latest = shares[-n_trend:][shares[-n_trend:] >= 0][-n_recent:]
    recent_share = float(latest.mean()) if len(latest) else None

    def only(is_kept: Bools) -> Floats:
        return np.where(is_kept, 1.0, np.nan)

    wild_factors = np.where(is_wild_only, 1.0, filled := filled_shares(Series.of(counts), shares))
    is_known = (shares >= 0) | is_wild_only
    has_enough = 2 * is_known[-n_trend:].sum() >= len(counts[-n_trend:]) and is_known[-n_generation:].any()
    is_of_index = _commoner(is_index, is_counted, n_trend)
    alike = only(is_index == is_of_index)
    if has_enough and not is_wild_only[is_counted].all() and (shares >= 0).any():
        basis = Basis.INDEX if is_of_index else Basis.NATURAL
        return Origin(basis, alike * wild_factors, filled, ~is_known, recent_share)
    # Without shares, counts of wild fish and counts of all fish cannot be one series.
    is_of_wild = _commoner(is_wild_only, is_counted, n_trend)
    basis = Basis.INDEX if is_of_index else Basis.NATURAL if is_of_wild else Basis.TOTAL
    return Origin(basis, alike * only(is_wild_only == is_of_wild), shares, np.zeros(len(shares), bool), recent_share)
