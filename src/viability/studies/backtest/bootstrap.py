"""Uncertainty of means over windows, which overlap within a stock and share years across stocks.

A resample weights each window by how often its stock was drawn, times how often its origin year was.
Years are drawn in circular blocks as long as the horizon, within which outcomes overlap.
"""

import numpy as np
from scipy.special import ndtri

from viability._settings import Settings
from viability.methods.series import Floats, Ints
from viability.studies.backtest.windows import Windows

FEWEST_STOCKS = 5
FEWEST_PERIODS = 3
_CHUNK = 500

Interval = tuple[float | None, float | None]


class Bootstrap:
    def __init__(self, windows: Windows, settings: Settings) -> None:
        plan, random = settings.backtest, np.random.default_rng(settings.seed)
        self._confidence, self._horizon, self._years = settings.confidence, plan.horizon, windows.origin_year
        stocks, self._stock = np.unique(windows.unit_id, return_inverse=True)
        origins, self._origin = np.unique(windows.origin_year, return_inverse=True)
        self._stock_weights = _times_drawn(random, len(stocks), 1, plan.resamples)
        self._origin_weights = _times_drawn(random, len(origins), -(-plan.horizon // plan.step), plan.resamples)

    def n_stocks(self, rows: Ints) -> int:
        return len(np.unique(self._stock[rows]))

    def n_periods(self, rows: Ints) -> int:
        """The most origin years that can be picked so that their forecast years do not overlap."""
        count, free_from = 0, -np.inf
        for year in np.unique(self._years[rows]).tolist():
            if year >= free_from:
                count, free_from = count + 1, year + self._horizon
        return count

    def means(self, rows: Ints, values: Floats) -> Floats:
        """Each column's mean over some rows, in each resample. No resamples where there is too little to draw from."""
        if self.n_stocks(rows) < FEWEST_STOCKS and self.n_periods(rows) < FEWEST_PERIODS:
            return np.empty((0, values.shape[1]))
        sums = np.zeros((values.shape[1] + 1, self._stock_weights.shape[1]))
        for first in range(0, len(rows), _CHUNK):
            chunk = rows[first : first + _CHUNK]
            weights = self._stock_weights[self._stock[chunk]] * self._origin_weights[self._origin[chunk]]
            # Not a matrix product, whose rounding would depend on the number of threads.
            sums += np.einsum("wk,wr->kr", np.column_stack([values[chunk], np.ones(len(chunk))]), weights)
        drawn = sums[:, sums[-1] > 0]
        means: Floats = (drawn[:-1] / drawn[-1]).T
        return means

    def interval(self, resampled: Floats) -> Interval:
        if not len(resampled):
            return None, None
        low, high = np.quantile(resampled, ((1 - self._confidence) / 2, (1 + self._confidence) / 2))
        return float(low), float(high)

    def share_interval(self, resampled: Floats, share: float, size: int) -> Interval:
        """Never narrower than Wilson's: resampling alone is certain that what was never seen cannot happen."""
        low, high = self.interval(resampled)
        if low is None or high is None:
            return None, None
        pull = float(ndtri((1 + self._confidence) / 2)) ** 2 / size
        centre, half_width = share + pull / 2, (pull * share * (1 - share) + pull**2 / 4) ** 0.5
        wilson_low, wilson_high = (centre - half_width) / (1 + pull), (centre + half_width) / (1 + pull)
        return max(min(low, wilson_low, share), 0), min(max(high, wilson_high, share), 1)


def _times_drawn(random: np.random.Generator, size: int, block: int, resamples: int) -> Floats:
    """Of shape (size, resamples)."""
    block = min(block, size)
    starts = random.integers(size, size=(resamples, -(-size // block), 1))
    drawn = (starts + np.arange(block)).reshape(resamples, -1)[:, :size] % size
    places = drawn * resamples + np.arange(resamples)[:, None]
    return np.bincount(places.ravel(), minlength=size * resamples).reshape(size, resamples).astype(np.float64)
