"""The w-z interval on the risk of falling to a threshold, as the R package extr gives it.

The risk depends on two standardised distances, w and z, and each has exact limits from the non-central t distribution.
"""

import numpy as np
from scipy.special import chdtri, erfcx, nctdtrinc, ndtr

from viability.methods.series import Floats

_FAR = 200.0  # beyond this, only the variance's uncertainty matters, and the library's search is slow


def _risk(w: Floats, z: Floats) -> Floats:
    """Phi(-w) + exp((z^2 - w^2) / 2) Phi(-z), without overflow."""
    tail = np.exp(-(w**2) / 2) * erfcx(np.abs(z) / np.sqrt(2)) / 2
    rebounds = np.where(z < 0, np.exp(np.minimum((z - w) * (z + w) / 2, 0)) - tail, tail)
    return np.asarray(np.minimum(ndtr(-w) + rebounds, 1))


def _noncentrality(t: Floats, df: Floats, level: float) -> Floats:
    """That under which a share ``level`` of the distribution lies below t."""
    is_far = np.abs(t) > _FAR
    found = nctdtrinc(df, level, np.where(is_far, 0, t))
    found[is_far] = t[is_far] * np.sqrt(chdtri(df[is_far], np.where(t[is_far] > 0, level, 1 - level)) / df[is_far])
    return np.asarray(found)


def risk_with_interval(
    mu: Floats, variance: Floats, df: Floats, years: Floats, distance: Floats, horizon: Floats, confidence: float
) -> Floats:
    """Rows of risks, lower ends and upper ends: NaN without variance. The variance's divisor is df + 1."""
    results = np.full((3, len(mu)), np.nan)
    results[:, distance <= 0] = 1
    known = (variance > 0) & (distance > 0)
    mu, variance, df, years, distance, horizon = (each[known] for each in (mu, variance, df, years, distance, horizon))
    w, z = ((distance + side * mu * horizon) / np.sqrt(variance * horizon) for side in (1, -1))
    reach, tail = np.sqrt(years / horizon), (1 - confidence) / 2
    w_high, w_low, z_high, z_low = (
        _noncentrality(each * reach * np.sqrt(df / (df + 1)), df, level) / reach
        for each in (w, z)
        for level in (tail, 1 - tail)
    )
    results[:, known] = _risk(w, z), _risk(w_high, z_low), _risk(w_low, z_high)
    return results
