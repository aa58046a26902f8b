"""Smoothed abundance, and the status-review tables that follow from it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import polars as pl
from scipy.special import stdtrit

from viability._settings import Settings
from viability._settings.values import period_years
from viability.assess.columns import growth_rate
from viability.assess.evidence.models.multistock.fitting import Joint
from viability.assess.series.panel import Panel
from viability.methods import review
from viability.methods.series import Bools, Floats, Ints
from viability.methods.zeros import stand_in

TREND_YEARS = 15

Columns = dict[str, np.ndarray]


def _between_first_and_last(is_known: Bools) -> Bools:
    return np.logical_or.accumulate(is_known, axis=1) & np.logical_or.accumulate(is_known[:, ::-1], axis=1)[:, ::-1]


def _carried_forward(values: Floats) -> Floats:
    last_known = np.maximum.accumulate(np.where(values >= 0, np.arange(values.shape[1]), 0), axis=1)
    return np.take_along_axis(values, last_known, axis=1)


def _logs(values: Floats) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def _flat(unit_ids: Ints, where: np.ndarray, **columns: np.ndarray | float | str) -> Columns:
    where = where.reshape(len(unit_ids), -1)
    every = {"unit_id": unit_ids[:, None], **columns}
    return {name: np.broadcast_to(values, where.shape)[where] for name, values in every.items()}


def _raw(counts: Floats, shares: Floats) -> dict[str, Floats]:
    has_shares = (shares >= 0).any(axis=1, keepdims=True)
    return {"total": counts, "wild": np.where((counts == 0) & has_shares, 0, counts * shares)}


def _logs_with_zeros(logs: Floats, is_zero: Bools, raw: Floats, is_index: Bools, settings: Settings) -> Floats:
    small = [stand_in(*each, settings.estimators.replace_zeros) for each in zip(raw, is_index, strict=True)]
    return np.where(is_zero, np.log(small)[:, None], logs)


def _bands(
    unit_ids: Ints,
    is_index: Bools,
    years: Ints,
    counts: Floats,
    shares: Floats,
    smoothed: dict[str, Floats],
    settings: Settings,
) -> Iterator[Columns]:
    """Geometric means of raw and smoothed abundance by band of years. In ``smoothed``, -inf is a year without fish."""
    rules, raw = settings.multistock, _raw(counts, shares)
    starts = years - (years - rules.band_start) % rules.band_years
    series, zeros = {}, {}
    for name, values in raw.items():
        for kind, logs, is_zero in (
            ("raw", _logs(values), values == 0),
            ("smoothed", smoothed[name], np.isneginf(smoothed[name])),
        ):
            series[f"{kind}_{name}"] = _logs_with_zeros(logs, is_zero, values, is_index, settings)
            zeros[f"{kind}_{name}"] = is_zero
    before = dict.fromkeys(series, np.full(len(unit_ids), np.nan))
    for start in np.unique(starts):
        within = starts == start
        means = {name: review.band_means(logs[:, within]) for name, logs in series.items()}
        for name, logs in series.items():  # a band of nothing but zeros is zero, not half a fish
            is_empty = (zeros[name] | np.isnan(logs))[:, within].all(axis=1) & ~np.isnan(means[name])
            means[name] = np.where(is_empty, -np.inf, means[name])
        columns = {
            "n_counts": (counts[:, within] >= 0).sum(axis=1),
            "n_zeros": (counts[:, within] == 0).sum(axis=1),
            **{name: growth_rate(mean) for name, mean in means.items()},
            **{f"{name}_percent_change": 100 * (growth_rate(means[name] - before[name]) - 1) for name in series},
            "mean_wild_share": review.band_means(shares[:, within]),
        }
        has_values = (columns["n_counts"] > 0) | ~np.isnan(means["smoothed_total"])
        edges = {"start_year": start, "end_year": start + rules.band_years - 1}
        yield _flat(unit_ids, has_values, **edges, **{name: values[:, None] for name, values in columns.items()})
        before = {name: np.where(np.isneginf(mean), np.nan, mean) for name, mean in means.items()}


class _Review:
    """Arrays have a row for each stock of one joint fit and a column for each of its years."""

    def __init__(self, panel: Panel, joint: Joint, settings: Settings) -> None:
        self._joint, self._settings = joint, settings
        self._ids = panel.unit_ids[joint.stocks]
        self._is_index = panel.is_index[joint.stocks]
        self._lags = np.floor(panel.series.generation_years[joint.stocks] + 0.5).astype(np.int64)
        self._counts = panel.table(panel.series.counts, joint.stocks, joint.years)
        self._shares = panel.table(panel.wild_shares, joint.stocks, joint.years)
        self._smoothed_shares = review.smoothed_shares(self._shares)
        self._t = stdtrit(joint.df, (1 + settings.confidence) / 2)
        # The model never sees zeros, so beyond the last positive count it only carries a trend onward.
        self._has_counts, self._has_shares = map(_between_first_and_last, (self._counts > 0, self._shares >= 0))

    @cached_property
    def _states(self) -> dict[str, Floats]:
        """Smoothed log abundance, total and wild. Years without fish, which the model takes for gaps, are -inf."""
        counts = self._counts
        is_after_end = (_carried_forward(counts) == 0) & ~self._has_counts
        total = np.where((counts == 0) | is_after_end, -np.inf, self._joint.states.log_state)
        shares = self._smoothed_shares
        # Smoothing leaks later wild fish into years that had none, as specks that grow many times over.
        has_no_wild = (shares == 0) | (_carried_forward(self._shares) == 0)
        return {"total": total, "wild": total + np.where(has_no_wild, -np.inf, _logs(shares))}

    @cached_property
    def _logs(self) -> dict[str, Floats]:
        """The same, but NaN outside the span of each stock's own data."""
        has_data = self._has_counts | (np.isneginf(self._states["total"]) & _between_first_and_last(self._counts >= 0))
        has_wild = has_data & (self._has_shares | (self._counts == 0))
        return {
            "total": np.where(has_data, self._states["total"], np.nan),
            "wild": np.where(has_wild, self._states["wild"], np.nan),
        }

    def tables(self) -> Iterator[tuple[str, Columns]]:
        yield "smoothed_abundance", self._abundance()
        bands = _bands(
            self._ids, self._is_index, self._joint.years, self._counts, self._shares, self._logs, self._settings
        )
        yield from (("review_bands", band) for band in bands)
        yield from (("review_trends", trend) for trend in self._trends())
        earlier = np.arange(len(self._joint.years)) - self._lags[:, None]
        parents = np.where(
            earlier >= 0, np.take_along_axis(self._logs["total"], np.maximum(earlier, 0), axis=1), np.nan
        )
        wild, raw = self._logs["wild"], _raw(self._counts, self._shares)["wild"]
        offspring = _logs_with_zeros(wild, np.isneginf(wild), raw, self._is_index, self._settings)
        productivity = offspring - np.where(np.isneginf(parents), np.nan, parents)
        is_known = ~np.isnan(productivity)
        yield "review_productivity", _flat(self._ids, is_known, year=self._joint.years, productivity=productivity)

    def _abundance(self) -> Columns:
        states = self._joint.states
        totals = {
            f"total{end}": growth_rate(states.log_state + side * self._t * states.log_state_se)
            for end, side in (("", 0), ("_low", -1), ("_high", 1))
        }
        return _flat(
            self._ids,
            np.ones(self._counts.shape, bool),
            year=self._joint.years,
            count=self._counts,
            log_state=states.log_state,
            log_state_se=states.log_state_se,
            **totals,
            wild_share=self._smoothed_shares,
            **{name.replace("total", "wild"): values * self._smoothed_shares for name, values in totals.items()},
            is_extrapolated=~self._has_counts,
            is_share_extrapolated=~self._has_shares,
        )

    def _trends(self) -> Iterator[Columns]:
        years = self._joint.years
        chosen = [period_years(period) or (0, 0) for period in self._settings.multistock.trend_periods]
        for first, last in dict.fromkeys([(int(years[-1]) - TREND_YEARS + 1, int(years[-1])), *chosen]):
            within = (years >= first) & (years <= last)
            for name, raw in _raw(self._counts, self._shares).items():
                is_zero = np.isneginf(self._states[name])
                logs = _logs_with_zeros(self._states[name], is_zero, raw, self._is_index, self._settings)
                # A range without any fish has no trend, and a flat line would read as steady.
                is_known = (raw >= 0) & (raw[:, within] > 0).any(axis=1, keepdims=True)
                slope = half_width = np.full(len(self._ids), np.nan)
                if is_inside := within.sum() == last - first + 1 >= review.END_YEARS:
                    slope, half_width = review.trends(logs[:, within], is_known[:, within], self._settings.confidence)
                # The model knows nothing of the scatter that zeros add.
                model = np.fmax(self._t * self._drift_se(last - first), half_width * is_zero[:, within].any(axis=1))
                columns = {
                    "slope": slope,
                    "slope_low": slope - half_width,
                    "slope_high": slope + half_width,
                    # The same slope, with the model's own uncertainty about a drift.
                    "model_low": slope - model,
                    "model_high": slope + model,
                    "status": np.where(
                        np.isnan(slope), "too_few_counts_at_an_end" if is_inside else "outside_the_window", "ok"
                    ),
                }
                by_stock = {key: values[:, None] for key, values in columns.items()}
                every = np.ones(len(slope), bool)
                yield _flat(self._ids, every, start_year=first, end_year=last, abundance=name, **by_stock)

    def _drift_se(self, n_steps: int) -> float:
        """Standard error of a least-squares slope through n years of a random walk (variance Q) with noise (R): sqrt((6
        Q (n^2 + 1) / 5 + 12 R) / (n (n^2 - 1))).
        """
        n, peak = n_steps + 1, self._joint.peak
        walk = 6 * (n**2 + 1) / (5 * n * (n**2 - 1))
        return float(np.sqrt(peak.sigma2_process * walk + peak.sigma2_nonprocess * 12 / (n * (n**2 - 1))))


def review_rows(
    panel: Panel, joints: list[Joint], unmodelled: list[tuple[Ints, Ints]], window: str, settings: Settings
) -> Iterator[tuple[str, pl.DataFrame]]:
    """The status-review tables. ``unmodelled`` stocks, with their years, are too short to smooth and get raw bands."""
    parts: dict[str, list[Columns]] = defaultdict(list)
    for stocks, years in unmodelled:
        counts, shares = (panel.table(yearly, stocks, years) for yearly in (panel.series.counts, panel.wild_shares))
        unknown = dict.fromkeys(("total", "wild"), np.full(counts.shape, np.nan))
        parts["review_bands"] += _bands(
            panel.unit_ids[stocks], panel.is_index[stocks], years, counts, shares, unknown, settings
        )
    for joint in joints:
        for table, columns in _Review(panel, joint, settings).tables():
            parts[table].append(columns)
    for table, pieces in parts.items():
        joined = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        yield table, pl.DataFrame(joined, nan_to_null=True).with_columns(window_name=pl.lit(window))
