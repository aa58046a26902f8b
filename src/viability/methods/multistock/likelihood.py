"""The model's likelihood, reduced to matrices the size of the number of years.

With one correlation for all pairs, each stock's yearly step is a step of its own plus one that all share.
Given the shared steps the stocks are independent, so each is turned once into the basis where its own
covariance is diagonal. Variances are in units of (own process + non-process): ``own`` is the first
part's share of that, and ``shared`` is the shared steps' variance, which a negative correlation makes negative.
Known errors rule out that one basis, so a Kalman filter turns the counts afresh for each pair of variances.
"""

import copy
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from viability.methods.series import Bools, Floats, Ints

_STEPS_IN_COMMON = 4
_UNSEEN = 1e100  # the error of a year without a count


class Counts:
    """Log counts, a row for each stock and a column for each year. Column 0 is one year after the starts."""

    def __init__(self, logs: Floats, errors: Floats | None = None) -> None:
        self.logs = logs
        self.errors = errors
        """The known variance of every log count, if any has one."""
        self.mean_error = 0.0 if errors is None else float(np.nanmean(errors))
        self.n_stocks, self.n_years = logs.shape
        self.seen = [np.flatnonzero(~np.isnan(row)) for row in logs]
        self.sizes = np.array([len(years) for years in self.seen])
        self.n_counts = int(self.sizes.sum())
        self.firsts = np.cumsum(self.sizes) - self.sizes
        steps = np.concatenate([np.arange(years[0], years[-1]) for years in self.seen])
        self.can_correlate = bool((np.bincount(steps) > 1).sum() >= _STEPS_IN_COMMON)
        """Stocks counted in different years say nothing of how they move together."""
        self.steps_so_far = np.tri(self.n_years)
        bases = {}
        blocks, spreads = [], []
        for row, years in zip(logs, self.seen, strict=True):
            if (key := years.tobytes()) not in bases:
                bases[key] = np.linalg.eigh(np.minimum.outer(years, years) + 1.0)
            spread, basis = bases[key]
            columns = [self.steps_so_far[years], row[years] - row[years].mean(), np.ones(len(years)), years + 1.0]
            blocks.append(basis.T @ np.column_stack(columns))
            spreads.append(spread)
        turned = np.concatenate(blocks)
        self.spread = np.concatenate(spreads)
        """Variance of each turned count, per unit of own process variance."""
        self.steps_and_logs = np.ascontiguousarray(turned[:, :-2])
        self.start, self.drift = turned[:, -2].copy(), turned[:, -1].copy()

    def span(self, first_after: int) -> Bools:
        """The stocks that can tell a step before this column from their drift."""
        return np.array([years[0] < first_after - 1 and years[-1] >= first_after for years in self.seen])

    @property
    def n_year_effects(self) -> int:
        """How many the counts can tell from the starts, the drifts and each other."""
        return _n_year_effects(np.isnan(self.logs).tobytes(), self.n_stocks)

    @cached_property
    def share_years(self) -> Bools:
        """Whether each pair of stocks has enough steps in common to show a correlation."""
        firsts, lasts = np.array([years[[0, -1]] for years in self.seen]).T
        return np.asarray(np.minimum.outer(lasts, lasts) - np.maximum.outer(firsts, firsts) >= _STEPS_IN_COMMON)

    @cached_property
    def _by_year(self) -> tuple[Floats, Floats, Ints]:
        """Columns and errors with the years first, and the counts' places among those, stock by stock."""
        assert self.errors is not None
        columns = np.ones((self.n_years, self.n_stocks, self.n_years + 3))
        columns[:, :, :-3] = self.steps_so_far[:, None]
        columns[:, :, -3] = np.nan_to_num(self.logs.T - np.nanmean(self.logs, axis=1))
        columns[:, :, -1] = np.arange(1, self.n_years + 1)[:, None]
        places = np.concatenate([years * self.n_stocks + i for i, years in enumerate(self.seen)])
        return columns, np.nan_to_num(self.errors.T, nan=_UNSEEN), places

    def filtered(self, own: Floats | float, remainder: Floats | float) -> tuple["Counts", Floats]:
        """The counts as each stock's independent surprises, and their variances. Takes true variances, not shares."""
        columns, errors, places = self._by_year
        noise, predicted = errors + remainder, np.empty_like(errors)
        predicted[0] = own
        for year in range(1, self.n_years):
            predicted[year] = 1 / (1 / (predicted[year - 1] + 1e-300) + 1 / noise[year - 1]) + own
        gains = (predicted / (predicted + noise))[:, :, None]
        surprises, level = np.empty_like(columns), np.zeros(columns.shape[1:])
        for column, surprise, gain in zip(columns, surprises, gains, strict=True):
            level += gain * np.subtract(column, level, out=surprise)
        rows, turned = surprises.reshape(-1, columns.shape[2])[places], copy.copy(self)
        turned.steps_and_logs, turned.start, turned.drift = rows[:, :-2], rows[:, -2], rows[:, -1]
        return turned, (predicted + noise).reshape(-1)[places]


@lru_cache(maxsize=1)
def _n_year_effects(gaps: bytes, n_stocks: int) -> int:
    """It depends only on where the gaps are, and a search asks at every point."""
    counts = Counts(np.where(np.frombuffer(gaps, bool).reshape(n_stocks, -1), np.nan, 0.0))
    return int((Weighted.at(counts, 1.0).less_drifts[0].values > 1e-8).sum())


@dataclass(frozen=True)
class Spectrum:
    """Cross-products of the shared steps and the counts, in the basis that makes the first diagonal."""

    values: Floats
    basis: Floats
    with_logs: Floats
    squares: float

    @classmethod
    def of(cls, products: Floats) -> "Spectrum":
        values, basis = np.linalg.eigh(products[:-1, :-1])
        return cls(np.maximum(values, 0), basis, basis.T @ products[:-1, -1], float(products[-1, -1]))

    def highest(self, n: int) -> Bools:
        return np.arange(len(self.values)) >= len(self.values) - n


class Weighted:
    """The counts weighted by each one's own variance, with every stock's start, then drift, fitted away."""

    def __init__(self, counts: Counts, variances: Floats, loadings: Floats | None = None) -> None:
        self.counts = counts
        self.log_determinant = float(np.log(variances).sum())
        self._weights = 1 / variances
        self._columns = counts.steps_and_logs
        if loadings is not None:  # each stock feels the shared steps in proportion to its own
            self._columns = self._columns.copy()
            self._columns[:, :-1] *= np.repeat(loadings, counts.sizes)[:, None]
        scaled = self._columns * np.sqrt(self._weights)[:, None]
        self._products = scaled.T @ scaled
        self._less_starts, self.log_starts = self._without(self._products, counts.start)

    @classmethod
    def at(cls, counts: Counts, own: float) -> "Weighted":
        return cls(counts, own * counts.spread + 1 - own)

    def _by_stock(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.counts.firsts, axis=0)

    def _without(self, products: Floats, column: Floats) -> tuple[Floats, float]:
        weighted = self._weights * column
        norms = self._by_stock(weighted * column)
        crossed = self._by_stock(self._columns * weighted[:, None]) / np.sqrt(norms)[:, None]
        return products - crossed.T @ crossed, float(np.log(norms).sum())

    @cached_property
    def plain_values(self) -> Floats:
        return np.maximum(np.linalg.eigvalsh(self._products[:-1, :-1]), 0)

    @cached_property
    def less_starts(self) -> tuple[Spectrum, float]:
        """With the log determinant of the information on what was fitted away."""
        return Spectrum.of(self._less_starts), self.log_starts

    def _apart_from(self, column: Floats, other: Floats) -> Floats:
        overlap = self._by_stock(self._weights * other * column) / self._by_stock(self._weights * other * other)
        return column - other * np.repeat(overlap, self.counts.sizes)

    @cached_property
    def _drift(self) -> Floats:
        return self._apart_from(self.counts.drift, self.counts.start)

    @cached_property
    def less_drifts(self) -> tuple[Spectrum, float]:
        products, log_drifts = self._without(self._less_starts, self._drift)
        return Spectrum.of(products), self.log_starts + log_drifts

    def step_products(self, first_after: int) -> tuple[Floats, Floats]:
        """Each stock's step, less its start and drift: its products with the columns, and with itself."""
        step = self.counts.steps_and_logs[:, first_after:-1].sum(axis=1)
        step = self._apart_from(self._apart_from(step, self.counts.start), self._drift)
        weighted = self._weights * step
        return self._by_stock(self._columns * weighted[:, None]), self._by_stock(weighted * step)

    def less_steps(self, first_after: int) -> tuple[Spectrum, float]:
        products, log_drifts = self._without(self._less_starts, self._drift)
        crossed, norms = (each[self.counts.span(first_after)] for each in self.step_products(first_after))
        products = products - crossed.T @ (crossed / norms[:, None])
        return Spectrum.of(products), self.log_starts + log_drifts + float(np.log(norms).sum())


def log_likelihood(deviance: float, n_free: int) -> float:
    """From n ln(residual squares) + ln(determinant), with the total variance at its best value."""
    return -(deviance + n_free * (1 + math.log(2 * math.pi / n_free))) / 2
