"""The Kalman model where each count has a known error, and an estimated remainder on top of it.

Known variances fix the scale, so the total variance has no closed form and both variances are searched for.
"""

import math
from dataclasses import dataclass

import numpy as np

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability.methods.draws import Draws, Strata
from viability.methods.fits import Fits, Options
from viability.methods.newton import minimise
from viability.methods.series import Floats, Ints, Series

LEAST_ERROR = 0.01**2  # one exact count would make the likelihood unbounded
_BLOCK = 16_000  # values in each of the filter's arrays, which then stay in the processor's cache
_SCAN = np.array([1e-6, 0.0003, 0.003, 0.015, 0.05, 0.13, 0.3, 0.6, 1.1])  # times the scatter
_NEAR_PEAK = 2.0  # of deviance
_COARSE_LOGS, _FINE_CELLS = np.linspace(-10.5, 3, 10), 12
_NEGLIGIBLE = 14.0  # of deviance


def filled(errors: Floats, counts: Floats) -> Floats:
    """A row for each stock. A count without an error takes its row's median, or else that of all rows."""
    given = np.where(counts > 0, errors, np.nan)
    medians = _medians(given)
    medians = np.where(np.isnan(medians), _medians(given.reshape(1, -1)), medians)
    return np.where(counts > 0, np.maximum(np.where(np.isnan(given), medians[:, None], given), LEAST_ERROR), np.nan)


def _medians(table: Floats) -> Floats:
    ordered, sizes, rows = np.sort(table, axis=1), (~np.isnan(table)).sum(axis=1), np.arange(len(table))
    return np.asarray((ordered[rows, (sizes - 1) // 2] + ordered[rows, sizes // 2]) / 2)


class Weighed:
    """The positive counts of series that all have errors: a column for each series, from its last count back."""

    def __init__(self, series: Series) -> None:
        assert series.errors is not None
        seen = np.flatnonzero(series.counts > 0)
        owner = series.owner[seen]
        self.sizes = np.bincount(owner, minlength=len(series))
        place = np.cumsum(self.sizes)[owner] - 1 - np.arange(len(seen)), owner
        self._years, self._logs, counts, errors = np.full((4, self.sizes.max(), len(series)), np.nan)
        self._years[place], self._logs[place] = series.years[seen], series.logs[seen]
        counts[place], errors[place] = series.counts[seen], series.errors[seen]
        self._errors = filled(errors.T, counts.T).T
        self.yearly_errors = np.zeros(len(series.counts))
        self.yearly_errors[seen] = self._errors[place]
        self.mean_error = series.total(self.yearly_errors) / self.sizes
        self._median_error = _medians(self._errors.T)
        # Less the line through the first and last counts, which keeps sums of squares from cancelling.
        first = self.sizes - 1, np.arange(len(series))
        self._years -= self._years[0].copy()
        self._slope = (self._logs[first] - self._logs[0]) / self._years[first]
        self._logs -= self._logs[0] + self._slope * self._years
        steps = np.nan_to_num(np.diff(self._logs, axis=0, append=np.nan)[place])
        self.scatter = np.bincount(owner, steps**2) / (self.sizes - 1) + self._median_error
        """Roughly the most that either variance can be."""

    def evaluate(self, variances: Floats, rows: Ints, restricted: bool) -> Floats:
        """The deviance, mu and mu's precision, at process and remaining variances of shape (2, points, rows)."""
        results = np.empty((3, *variances.shape[1:]))
        longest_first = np.argsort(-self.sizes[rows], kind="stable")
        width = max(_BLOCK // variances.shape[1], 1)
        for block in np.split(longest_first, range(width, len(rows), width)):
            process, remainder = variances.take(block, axis=2)
            results[:, :, block] = self._filter(process, remainder, rows[block], restricted)
        return results

    def _filter(self, process: Floats, remainder: Floats, rows: Ints, restricted: bool) -> Floats:
        """As the plain Kalman filter, backwards from a diffuse end. Shorter series drop out on the right."""
        years, logs, errors = (table.take(rows, axis=1) for table in (self._years, self._logs, self._errors))
        sizes = self.sizes[rows]
        state = np.zeros((7, *process.shape))
        state[0] = remainder + errors[0]
        for j in range(1, sizes[0]):
            n = np.count_nonzero(sizes > j)
            variance, level, year, yy, ty, tt, log_determinant = state[:, :, :n]
            noise = remainder[:, :n] + errors[j, :n]
            variance += (years[j - 1, :n] - years[j, :n]) * process[:, :n]
            weight = 1 / (variance + noise)
            level_error, year_error = logs[j, :n] - level, years[j, :n] - year
            level_pull, year_pull = weight * level_error, weight * year_error
            level += variance * level_pull
            year += variance * year_pull
            variance *= weight * noise
            yy += level_pull * level_error
            ty += level_pull * year_error
            tt += year_pull * year_error
            log_determinant -= np.log(weight)
        variance, _, _, yy, ty, tt, log_determinant = state
        deviance = yy - ty**2 / tt + log_determinant + np.log(tt if restricted else variance + process)
        return np.array([deviance, self._slope[rows] + ty / tt, tt])

    def best(self, restricted: bool) -> tuple[Floats, np.ndarray]:
        """The variances, and whether they were found. Every promising peak of a scan is climbed."""
        n, every = len(_SCAN), np.arange(len(self.sizes))
        grid = np.array(np.meshgrid(_SCAN, _SCAN)).reshape(2, -1, 1) * self.scatter
        scan = self.evaluate(grid, every, restricted)[0].reshape(n, n, -1)
        around = np.pad(scan, ((1, 1), (1, 1), (0, 0)), mode="edge")
        limits = around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]
        is_peak = (scan <= np.minimum.reduce(limits)) & (scan <= scan.min(axis=(0, 1)) + _NEAR_PEAK)
        rows, points = np.nonzero(is_peak.reshape(n * n, -1).T)
        variances, deviance, is_converged = minimise(
            lambda values, which: self.evaluate(values, rows[which], restricted)[0], grid[:, points, rows], 1e-7
        )
        winners = np.lexsort((deviance, rows))[np.searchsorted(rows, every)]
        return variances[:, winners], is_converged[winners]

    def posterior(self, shares: Floats, widths: Floats) -> "Posterior":
        """For each share, a coarse scan finds the totals that matter, and finer cells cover those.

        The prior is the plain model's, flat in the share and the log of the total variance, where that total
        includes the median known error and cannot fall below it.
        """
        every, split = np.arange(len(self.sizes)), np.array([shares, 1 - shares])[:, :, None, None]

        def at(logs: Floats) -> tuple[Floats, Floats]:
            total = np.exp(logs) * self.scatter
            variances = (split * total).reshape(2, -1, len(every))
            results = self.evaluate(variances, every, restricted=True)
            results[0] += 4 * np.log1p(self._median_error / total).reshape(-1, len(every))
            return variances, results

        logs = _COARSE_LOGS[:, None] + np.zeros((len(shares), 1, len(every)))
        coarse = at(logs)[1][0].reshape(logs.shape)
        matters = coarse <= coarse.min(axis=1, keepdims=True) + _NEGLIGIBLE
        margin = 0.75 * (_COARSE_LOGS[1] - _COARSE_LOGS[0])
        low = np.where(matters, logs, np.inf).min(axis=1, keepdims=True) - margin
        cell = (np.where(matters, logs, -np.inf).max(axis=1, keepdims=True) + margin - low) / _FINE_CELLS
        variances, (deviance, mu, precision) = at(low + cell * (np.arange(_FINE_CELLS)[:, None] + 0.5))
        areas = np.repeat(cell[:, 0] * widths[:, None], _FINE_CELLS, axis=0)
        weight = np.exp((deviance.min(axis=0) - deviance) / 2) * areas
        return Posterior(*(np.ascontiguousarray(each.T) for each in (weight, *variances, mu, precision)))


@dataclass(frozen=True)
class Posterior:
    """Arrays of (series, cells). The weights are relative."""

    weight: Floats
    process: Floats
    remainder: Floats
    mu: Floats
    mu_precision: Floats


def fit(series: Series, options: Options, restricted: bool) -> Fits:
    """The non-process variance is the whole of it: the remainder and the mean known error."""
    weighed, fits = Weighed(series), Fits.blank(len(series))
    variances, is_converged = weighed.best(restricted)
    deviance, fits.mu, precision = weighed.evaluate(variances[:, None], np.arange(len(series)), restricted)[:, 0]
    fits.sigma2_process, fits.sigma2_nonprocess = variances[0], variances[1] + weighed.mean_error
    fits.mu_se, fits.mu_df = precision**-0.5, weighed.sizes - 2.0
    if not restricted:
        fits.log_likelihood = -(deviance + weighed.sizes * math.log(2 * math.pi)) / 2
    fits.reason[~is_converged] = Reason.NOT_CONVERGED
    fits.flag(Flag.KNOWN_ERRORS)
    return fits.with_t_interval(series, options.confidence)


def draw(series: Series, strata: Strata, shares: Floats, widths: Floats) -> Draws:
    weighed = Weighed(series)
    posterior = weighed.posterior(shares, widths)
    cell = np.arange(len(series))[:, None], strata.choice(1, posterior.weight)
    return Draws(
        posterior.mu[cell] + series.mu_shift[:, None] + strata.normal(0) / np.sqrt(posterior.mu_precision[cell]),
        posterior.process[cell],
        posterior.remainder[cell] + weighed.mean_error[:, None],
    )
