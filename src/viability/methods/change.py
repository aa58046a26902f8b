"""The realised change along a series' own smoothed path, integrated over both of its variances.

The model is the Kalman one, with priors that are flat in the start, the drift, the share of the variance that is
process variance, and the log of their total. Given the share, the log change has Student's distribution.
With known errors the total has to be integrated over as well, and given both the log change is normal.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr, stdtrit

from viability.methods.kalman import CELLS_WITH_ERRORS, share_cells
from viability.methods.known_error import Weighed
from viability.methods.series import Floats, Ints, Series

SHARES, SHARE_WIDTHS = share_cells(32)
_VAGUE = 1e7  # the drift's prior variance, in total variances
_HALVINGS = 14


@dataclass(frozen=True)
class Change:
    """The posterior of ln(last state / earlier state), as a mixture: arrays of (series, parts)."""

    weight: Floats
    centre: Floats
    scale: Floats
    df: Floats

    def chance_below(self, log_change: Floats) -> Floats:
        return np.asarray((self.weight * stdtr(self.df, (log_change[:, None] - self.centre) / self.scale)).sum(axis=1))

    def quantile(self, level: float) -> Floats:
        of_parts = self.centre + self.scale * stdtrit(self.df, level)
        low, high = of_parts.min(axis=1), of_parts.max(axis=1)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            is_under = self.chance_below(middle) < level
            low, high = np.where(is_under, middle, low), np.where(is_under, high, middle)
        return np.asarray((low + high) / 2)


def _filter(
    series: Series, years_back: Ints, process: Floats, remainder: Floats, errors: Floats | None = None
) -> tuple[Floats, Floats, Floats, Floats]:
    """The log change's mean and variance, the weighted squares, and the log determinant.

    The filter carries the level x, the drift m, and a copy a of the level as it was ``years_back`` before the end.
    """
    x, m, a, xx, xm, mm, xa, ma, aa, squares, log_spread = np.zeros((11, len(series), process.shape[-1]))
    for back in range(int(series.lengths.max(initial=0)) - 1, -1, -1):
        is_first, has_begun = ((series.lengths - 1 == back)[:, None], (series.lengths - 1 > back)[:, None])
        places = np.maximum(series.offsets[1:] - 1 - back, 0)[:, None]
        seen, noise = series.logs[places], remainder if errors is None else remainder + errors[places]
        is_seen = has_begun & ~np.isnan(seen)
        x, xx, xm, xa = x + m, xx + 2 * xm + mm + process, xm + mm, xa + ma
        precision, error = is_seen / (xx + noise), np.where(is_seen, seen - x, 0)
        squares, log_spread = squares + precision * error**2, log_spread + is_seen * np.log(xx + noise)
        x, m, a = x + xx * precision * error, m + xm * precision * error, a + xa * precision * error
        mm, ma, aa = mm - xm * xm * precision, ma - xm * xa * precision, aa - xa * xa * precision
        xx, xm, xa = (np.where(is_seen, entry * noise * precision, entry) for entry in (xx, xm, xa))
        x, xx, mm = np.where(is_first, seen, x), np.where(is_first, noise, xx), np.where(is_first, _VAGUE, mm)
        is_anchor = (years_back == back)[:, None]
        a, aa, xa, ma = (np.where(is_anchor, new, old) for new, old in ((x, a), (xx, aa), (xx, xa), (xm, ma)))
    return x - a, np.maximum(xx - 2 * xa + aa, 1e-12), squares, log_spread


def realised_change(series: Series, years_back: Ints) -> Change:
    """Each series starts and ends with a positive count, has four or more, and is longer than its ``years_back``.

    Known errors are ignored.

    >>> halving = Series.of(1000 * 0.5 ** (np.arange(15) / 10))
    >>> np.exp(realised_change(halving, np.array([10])).quantile(0.5)).round(4)
    array([0.5])
    """
    centre, variance, squares, log_spread = _filter(series, years_back, SHARES, 1 - SHARES)
    df = series.total(series.counts > 0)[:, None] - 2
    squares = np.maximum(squares, 1e-30)
    deviance = df * np.log(squares) + log_spread
    weight = np.exp((deviance.min(axis=1, keepdims=True) - deviance) / 2) * SHARE_WIDTHS
    return Change(weight / weight.sum(axis=1, keepdims=True), centre, np.sqrt(squares / df * variance), df)


def weighed_change(series: Series, years_back: Ints) -> Change:
    """As ``realised_change``, for series that all have known errors."""
    weighed = Weighed(series)
    cells = weighed.posterior(*CELLS_WITH_ERRORS)
    centre, variance, _, _ = _filter(series, years_back, cells.process, cells.remainder, weighed.yearly_errors)
    weight = cells.weight / cells.weight.sum(axis=1, keepdims=True)
    return Change(weight, centre, np.sqrt(variance), np.full((len(series), 1), np.inf))


def change_posteriors(series: Series, years_back: Ints) -> Iterator[tuple[Ints, Change]]:
    """Those of the series without known errors, then of those with them, each with the series' numbers."""
    for chosen, change in ((~series.has_errors, realised_change), (series.has_errors, weighed_change)):
        if len(rows := np.flatnonzero(chosen)):
            yield rows, change(series.take(rows), years_back[rows])
