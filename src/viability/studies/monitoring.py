"""How much monitoring is enough: how often the status calls a simulated stock declining."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl
from scipy.linalg import toeplitz

from viability._base.errors import ViabilityError
from viability._base.jobs import Spread, one_by_one
from viability._base.text import stock_label
from viability._base.tidy import VALUES
from viability._settings import Settings, with_changes
from viability.assess.evidence.conclusions.trend import trend_rows
from viability.assess.evidence.trends.estimates import estimate_rows, fit_cases, method_options
from viability.assess.evidence.trends.pooling import frozen_or_default_prior
from viability.assess.resolve import resolve_settings
from viability.assess.series.panel import Panel
from viability.assess.series.populations import with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.assess.series.windows import cut_windows
from viability.methods.pooled import grid
from viability.methods.pooled.posterior import sample_posterior
from viability.methods.series import Floats, Ints
from viability.studies.simulators.count_files import LAST_YEAR

_ERROR_SCALES = (1.0, 0.5, 0.0)


@dataclass(frozen=True)
class Subject:
    """The stock to be monitored. The arrays have an entry for each replicate."""

    name: str | None
    years_counted: int
    process: Floats
    nonprocess: Floats
    shapes: Ints | None = None
    """The pooled method's patterns of non-process error. Without them the errors are independent."""


def monitoring_study(
    counts: pl.DataFrame | None, settings: Settings, spread: Spread = one_by_one
) -> Iterator[dict[str, pl.DataFrame]]:
    """``counts`` are needed only where the settings name a stock."""
    settings, plan = resolve_settings(settings), settings.monitoring_study
    if settings.headline_window not in ("recent", "full"):
        raise ViabilityError(
            f"settings: the status rests on {settings.headline_window}, to which more counts would add nothing. "
            "Give a --config in which status.window is recent or full."
        )
    if counts is None:
        variances = (np.full(plan.replicates, each) for each in (plan.process_variance, plan.counting_variance))
        subject = Subject(None, plan.years_counted, *variances)
    else:
        subject = _own_variances(counts, settings)
    scales = _ERROR_SCALES if subject.nonprocess.any() else _ERROR_SCALES[:1]
    jobs = [partial(_design, subject, scale, every, settings) for every in plan.survey_intervals for scale in scales]
    yield {"monitoring_power": pl.concat(spread("Simulating surveys", jobs))}


def _own_variances(counts: pl.DataFrame, settings: Settings) -> Subject:
    """Draws from the pooled posterior. A stock's own process variance is often zero, which would promise too much."""
    plan = settings.monitoring_study
    panel = with_populations(stock_panel(counts, settings), settings).panel
    panel = panel.part(panel.units.filter(unit_id=plan.stock_id))
    if panel.units.is_empty():
        raise ViabilityError(f"settings: monitoring_study.stock_id: no stock has the id {plan.stock_id}. Use --stock.")
    unit = panel.units.row(0, named=True)
    name, fewest = stock_label(unit["stock"], unit["run_timing"]), settings.estimators.minimum_counts
    if (n_positive := int((panel.series.counts > 0).sum())) < fewest:
        raise ViabilityError(
            f"{name} has {n_positive} positive counts, and its variances need {fewest}. Give --process-variance, "
            "--counting-variance and --years-counted in place of --stock."
        )
    series = replace(panel.series, errors=None).with_zeros_as(settings.estimators.replace_zeros)
    sample = sample_posterior(series, frozen_or_default_prior(settings), plan.replicates)
    total, shapes = sample.total[0], sample.shape[0]
    share = grid.SHAPE_SHARES[shapes]
    return Subject(name, int((panel.series.counts >= 0).sum()), total * share, total * (1 - share), shapes)


def deviations(subject: Subject, n_years: int, seed: int) -> tuple[Floats, Floats]:
    """The walk without drift, and the non-process error, by replicate and year. Every design gets the same ones."""
    steps, errors = np.random.default_rng(seed).standard_normal((2, len(subject.process), n_years))
    for shape in () if subject.shapes is None else np.unique(subject.shapes):
        correlations = 1 - grid.semivariances()[:n_years, shape] / (1 - grid.SHAPE_SHARES[shape])
        errors[subject.shapes == shape] @= np.linalg.cholesky(toeplitz(correlations)).T
    return np.sqrt(subject.process)[:, None] * steps.cumsum(axis=1), np.sqrt(subject.nonprocess)[:, None] * errors


def _design(subject: Subject, error_scale: float, every: int, settings: Settings) -> pl.DataFrame:
    """Longer series reach further back, so that a window which has filled gives just the same answer thereafter."""
    plan = settings.monitoring_study
    lengths = sorted({*plan.series_years, subject.years_counted} - {0})
    walk, errors = deviations(subject, lengths[-1], settings.seed)
    steady = walk + error_scale * errors
    falling = steady + math.log(1 - plan.decline) / plan.decline_years * np.arange(lengths[-1])
    logs = np.vstack([falling, steady])[:, ::-1]

    reaches = {"recent": settings.windows.recent_years, "full": lengths[-1]}
    reaches = {window: reaches[window] for window in (settings.headline_window, "full")}
    spans = {min(years, reach) for years in lengths for reach in reaches.values()}
    statuses = {span: _statuses(logs[:, :span:every], every, settings) for span in spans}
    rows = []
    for window, reach in reaches.items():
        for years in lengths:
            declining, level = np.split(statuses[min(years, reach)], 2)
            rates = (declining == "declining", level == "declining", declining == "unclassified")
            rows.append((window, years, *(float(each.mean()) for each in rates)))
    columns = ["window_name", "series_years", "power", "false_alarm_rate", "unclassified_rate"]
    stays_enough = pl.col("power").cum_min(reverse=True) >= plan.wanted_power
    needed = pl.col("series_years").filter(stays_enough).min().over("window_name")
    return pl.DataFrame(rows, columns, orient="row").with_columns(
        subject=pl.lit(subject.name, pl.String),
        survey_interval=every,
        error_scale=error_scale,
        sigma2_process=float(subject.process.mean()),
        sigma2_nonprocess=float(subject.nonprocess.mean()) * error_scale**2,
        years_counted=subject.years_counted,
        years_needed=needed,
        more_years_needed=(needed - subject.years_counted).clip(0),
    )


def _statuses(logs: Floats, every: int, settings: Settings) -> np.ndarray:
    """The status that an assessment gives each row of log counts, which run from the newest back."""
    n_stocks, n_counts = logs.shape
    years = LAST_YEAR - every * np.arange(n_counts, dtype=np.int32)
    units = pl.DataFrame({"unit_id": np.arange(n_stocks)}).with_columns(
        first_year=int(years[-1]), last_year=LAST_YEAR, recent_end=LAST_YEAR, is_stale=False, generation_years=4.0
    )
    counts = pl.DataFrame(
        {
            "unit_id": np.repeat(np.arange(n_stocks), n_counts),
            "year": np.tile(years, n_stocks),
            "count": np.exp(logs - logs.mean(axis=1, keepdims=True)).ravel(),
        }
    ).with_columns(pl.lit(None, VALUES[name]).alias(name) for name in ("count_cv", "is_wild_only", "is_provisional"))
    settings = with_changes(settings, {"windows.use": ["full"], "status.window": "full"})
    cases = cut_windows(Panel(units, counts), settings)
    options = replace(method_options(settings), pooled_prior=frozen_or_default_prior(settings))
    fitted = [fit_cases(settings.status.method, cases, options)]
    if settings.status.fallback_method != settings.status.method:
        failed = cases.take(np.flatnonzero(fitted[0].fits.reason))
        fitted += [fit_cases(settings.status.fallback_method, failed, options)] if len(failed) else []
    return trend_rows(pl.concat(map(estimate_rows, fitted)), settings).sort("unit_id")["status"].to_numpy()
