"""The arithmetic of NOAA's status-review tables. Arrays have a row for each stock and a column for each year."""

import numpy as np
from scipy.linalg import solve_banded
from scipy.special import stdtrit

from viability.methods.series import Floats

FEWEST_IN_BAND = 2
END_YEARS = 5
FEWEST_AT_EACH_END = 2


def smoothed_shares(shares: Floats) -> Floats:
    """The smoothed level of a random walk whose steps are as large as its noise. It stays within 0 and 1."""
    smoothed = np.full(shares.shape, np.nan)
    neighbours = np.convolve(np.ones(shares.shape[1] - 1), [1, 1]) if shares.shape[1] > 1 else np.zeros(1)
    for i in np.flatnonzero((shares >= 0).any(axis=1)):
        bands = np.array([-np.ones(len(neighbours)), neighbours + (shares[i] >= 0), -np.ones(len(neighbours))])
        smoothed[i] = solve_banded((1, 1), bands, np.nan_to_num(shares[i])).round(12).clip(0, 1)
    return smoothed


def band_means(values: Floats) -> Floats:
    """Each row's mean over its known values; NaN with fewer than two."""
    size = (~np.isnan(values)).sum(axis=1)
    return np.where(size >= FEWEST_IN_BAND, np.nansum(values, axis=1) / np.maximum(size, 1), np.nan)


def trends(logs: Floats, is_counted: np.ndarray, confidence: float) -> tuple[Floats, Floats]:
    """Least-squares slope of each row, and its ordinary half-width. NaN unless both ends have real counts."""
    years = np.arange(logs.shape[1]) - (logs.shape[1] - 1) / 2
    slope = (logs * years).sum(axis=1) / (years**2).sum()
    residuals = logs - logs.mean(axis=1, keepdims=True) - slope[:, None] * years
    df = len(years) - 2
    half_width = stdtrit(df, (1 + confidence) / 2) * np.sqrt((residuals**2).sum(axis=1) / df / (years**2).sum())
    at_ends = np.minimum(is_counted[:, :END_YEARS].sum(axis=1), is_counted[:, -END_YEARS:].sum(axis=1))
    return np.where(at_ends >= FEWEST_AT_EACH_END, slope, np.nan), half_width
