"""How many there are at the end of a series, which is where risks in numbers of fish start from."""

import numpy as np

from viability.methods.series import Floats


def last_generation(counts: Floats, generation_years: float) -> Floats:
    """The last T counts."""
    return counts[~np.isnan(counts)][-max(1, int(generation_years + 0.5)) :]


def future_spawners(counts: Floats, age_shares: Floats) -> tuple[float, int] | None:
    """Living fish that will spawn, and how many years before the series' end their last return is.

    They are counted in the latest year for which every later return is known. None if there is no such year.

    >>> future_spawners(np.array([50.0, 100, 200, 400]), np.array([0, 0.5, 0.5]))
    (500.0, 0)
    """
    already_alive = 1 - np.concatenate(([0], np.cumsum(age_shares)))
    weights = already_alive[already_alive > 1e-9]
    if len(counts) < len(weights):
        return None
    totals = (np.lib.stride_tricks.sliding_window_view(counts, len(weights)) * weights).sum(axis=1)
    known = np.flatnonzero(~np.isnan(totals))
    return (float(totals[known[-1]]), int(len(totals) - 1 - known[-1])) if len(known) else None
