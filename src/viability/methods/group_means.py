"""Means over the stocks of a group, which share good and bad years and so are not independent."""

import numpy as np
from scipy.special import stdtrit

from viability.methods.series import Floats, Ints


def mean_correlation(counts: Floats) -> float:
    """Mean correlation between pairs of stocks' yearly log changes, kept from 0 to 1. A row is a stock.

    Where no two stocks overlap enough to tell, it is 1, which errs towards a wide interval.
    """
    changes = np.diff(np.log(np.where(counts > 0, counts, np.nan)), axis=1)
    changes = changes[(~np.isnan(changes)).sum(axis=1) >= 3]
    if len(changes) < 2:
        return 1.0
    changes -= np.nanmean(changes, axis=1, keepdims=True)
    scores = changes / np.maximum(np.nanstd(changes, axis=1, keepdims=True), 1e-9)
    present = (~np.isnan(scores)).sum(axis=0)
    n_pairs = (present * (present - 1)).sum()
    products = (np.nansum(scores, axis=0) ** 2 - np.nansum(scores**2, axis=0)).sum()
    return float(np.clip(products / n_pairs, 0, 1)) if n_pairs else 1.0


def group_means(
    group: Ints, values: Floats, low: Floats, high: Floats, correlation: Floats, confidence: float
) -> tuple[Floats, Floats, Floats]:
    """Mean and interval for each of the groups 0, 1, ...; ``low`` and ``high`` are the stocks' own intervals.

    The scatter between stocks shows their separate errors. The error they share is invisible there,
    so it is added from their own intervals and their correlation.
    """
    size = np.bincount(group)
    mean = np.bincount(group, values) / size
    df = np.maximum(size - 1, 1)
    scatter = stdtrit(df, (1 + confidence) / 2) ** 2 * np.bincount(group, (values - mean[group]) ** 2) / df / size
    shared = np.where(size > 1, correlation, 1.0)
    below, above = (np.bincount(group, side) / size for side in (values - low, high - values))
    return mean, mean - np.sqrt(scatter + shared * below**2), mean + np.sqrt(scatter + shared * above**2)
