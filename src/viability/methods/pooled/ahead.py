"""The yearly counts that may follow a series, in fish, and their generation means."""

from dataclasses import dataclass

import numpy as np

from viability.methods.pooled.forecast import forecast_paths
from viability.methods.prior import Prior
from viability.methods.series import Floats, Ints, Series

HISTORY_YEARS = 20
LONGEST_HISTORY_YEARS = 40
_LARGEST = 1e300  # only absurd counts reach it


@dataclass(frozen=True)
class History:
    """The stretch of a series that its forecast starts from."""

    counts: Floats
    """Ends in a positive count."""
    off_year_count: float | None
    """For a run that returns every other year, what the series holds between: 0 or NaN."""
    years_left: int
    """From the end of ``counts`` to the last count: 1 where that is an off year's zero."""
    ends_in_zero: bool


def history_of(counts: Floats, minimum_counts: int, replace_zeros: float | None) -> History | None:
    """None where there are too few positive counts. ``counts`` ends in a count."""
    positive = np.flatnonzero(counts[::-1][:LONGEST_HISTORY_YEARS] > 0)
    if len(positive) < minimum_counts:
        return None
    used = counts[-max(HISTORY_YEARS, positive[minimum_counts - 1] + 1) :].copy()
    off_year_count, years_left = None, 0
    if len(sides := np.unique(positive[positive < len(used)] % 2)) == 1:
        years_left = int(sides[0])
        off_years = used[::-1][1 - years_left :: 2]
        off_year_count = 0.0 if (off_years == 0).sum() > len(off_years) / 2 else np.nan
        off_years[:] = np.nan
    last = int(np.flatnonzero(used >= 0)[-1])
    used, years_left = used[: last + 1], len(used) - 1 - last
    ends_in_zero = bool(used[-1] == 0)
    if replace_zeros:
        used[used == 0] = replace_zeros
    elif ends_in_zero:  # starting from the last positive count would flatter a collapse
        end = used[np.flatnonzero(used > 0)[-1] :]
        end[end == 0] = used[used > 0].min() / 2
    return History(used, off_year_count, years_left, ends_in_zero)


def future_counts(histories: list[History], prior: Prior, horizon: int, n_paths: int, seeds: Ints) -> Floats:
    """An array of (series, years after the last count, paths); NaN in the years that a series never counts."""
    reach = horizon + max(history.years_left for history in histories)
    logs = forecast_paths(Series.of(*(history.counts for history in histories)), prior, reach, n_paths, seeds)
    future = np.empty((len(histories), horizon, n_paths))
    for i, history in enumerate(histories):
        with np.errstate(over="ignore"):
            paths = np.minimum(history.counts[-1] * np.exp(logs[i]), _LARGEST)
        if history.off_year_count is not None:
            paths[::2] = history.off_year_count
        future[i] = paths[history.years_left : history.years_left + horizon]
    return future


def generation_means(past: Floats, future: Floats, size: int) -> Floats:
    """For each year and path of ``future``, the mean of the last ``size`` counts, observed or forecast.

    >>> generation_means(np.array([9.0, 2.0, np.nan, 4.0]), np.array([[6.0], [np.nan], [20.0]]), 3).ravel().tolist()
    [4.0, 4.0, 10.0]
    """
    means = np.empty_like(future)
    for ahead in range(len(future)):
        means[ahead] = last_generation_mean(past, future[: ahead + 1], size)
    return means


def last_generation_mean(past: Floats, future: Floats, size: int) -> Floats:
    """For each path, that of the last year."""
    counted = np.flatnonzero(~np.isnan(future[:, 0]))[-size:]
    latest = [*past[past >= 0][-size:], *(future[ahead] for ahead in counted)][-size:]
    return np.broadcast_to(sum(latest) / len(latest), future.shape[1])


def with_no_change(past: Floats, future: Floats, size: int) -> tuple[Floats, float]:
    """Tilt two paths in three to end around the present generation mean; and the untilted median over that mean.

    Ten years on, the model's median misses real counts by more than "no change" does, while a collapse
    sometimes does go on. Where the two disagree, the range takes in both.
    """
    now, end = past[past >= 0][-size:].mean(), np.median(last_generation_mean(past, future, size))
    if now == 0 or end == 0:
        return future, np.nan
    years = np.arange(1, len(future) + 1)
    with np.errstate(over="ignore"):
        tilted = np.minimum(future * ((now / end) ** (years / years[-size:].mean()))[:, None], _LARGEST)
    tilted[:, 1::3] = future[:, 1::3]
    return tilted, float(end / now)
