"""Take hatchery fish out of a growth rate.

References
----------
Holmes (2004), Eqs. 17 to 19, extended to a breeding effectiveness below 1.
"""

from dataclasses import replace

import numpy as np

from viability.methods.series import Bools, Floats, Series

LEAST_SHARE = 0.01


def has_enough_shares(series: Series, wild_shares: Floats) -> Bools:
    """With fewer known shares than this, filling the rest would invent growth."""
    return 2 * series.total(wild_shares > 0) >= np.maximum(series.lengths, 1)


def filled_shares(series: Series, wild_shares: Floats) -> Floats:
    return series.interpolated(np.where(wild_shares == 0, LEAST_SHARE, wild_shares))


def corrected(series: Series, shares: Floats, effectiveness: float) -> Series:
    """Wild-equivalent spawners, and the shift in mu that removes the hatchery's share of their offspring."""
    breeders = shares + effectiveness * (1 - shares)
    is_last = series.years == series.lengths[series.owner] - 1
    mean = series.total(np.where(is_last, 0, np.log(shares / breeders))) / np.maximum(series.lengths - 1, 1)
    return replace(series, counts=series.counts * breeders, mu_shift=mean / series.generation_years)
