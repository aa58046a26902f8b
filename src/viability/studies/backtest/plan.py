"""The order of a backtest's stages, and how it is cut into jobs."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._base.jobs import Spread, one_by_one
from viability._base.reasons import Reason
from viability._base.tidy import AGES
from viability._settings import Settings
from viability.assess.evidence.trends.estimates import method_options
from viability.assess.hindcast.track_record import full_record
from viability.assess.resolve import require_known, resolve_settings
from viability.assess.series.panel import Panel
from viability.assess.series.stock_panel import stock_panel
from viability.methods.dennis_holmes import FEWEST_YEARS, LONGEST_GAP
from viability.methods.registry import METHODS
from viability.methods.series import Floats
from viability.studies.backtest.bootstrap import Bootstrap
from viability.studies.backtest.calibration import calibration_table, end_of_period_table
from viability.studies.backtest.checks import check_table
from viability.studies.backtest.forecasters import BASELINES, PUBLISHED
from viability.studies.backtest.origins import Forecaster, compared_methods
from viability.studies.backtest.records import Record
from viability.studies.backtest.regimes import regime_table
from viability.studies.backtest.scores import score_table
from viability.studies.backtest.scoring import Scored
from viability.studies.backtest.windows import Windows, every_window

DECLINING_LAMBDA, GROWING_LAMBDA = 0.95, 1.05
_ORIGINS_IN_A_JOB = 3
_STOCKS_IN_A_PART = 500


def backtest(
    counts: pl.DataFrame, settings: Settings, spread: Spread = one_by_one
) -> Iterator[dict[str, pl.DataFrame]]:
    """Yield the result tables in parts, in an order that ``spread`` does not change."""
    settings = resolve_settings(settings)
    require_known("backtest.methods", settings.backtest.methods, [*PUBLISHED, "pooled", *BASELINES])
    panel = stock_panel(counts, settings)
    stretches = every_window(panel, settings)
    windows, mu = _fittable(stretches, panel, settings)
    yield {"units": panel.units.drop(*AGES, "recent_end")}

    record = Record(
        settings.backtest,
        windows,
        esu=np.array(panel.units["esu"].to_list())[windows.unit],
        trend_class=np.select(
            [mu < np.log(DECLINING_LAMBDA), mu > np.log(GROWING_LAMBDA)], ["declining", "growing"], "fluctuating"
        ),
        outcomes=windows.outcomes(panel.series, settings.backtest.horizon),
        forecasts=_forecasts(Forecaster(panel, settings, stretches), windows, spread),
    )
    part = windows.unit // _STOCKS_IN_A_PART
    for number in np.unique(part):
        yield record.tables(np.flatnonzero(part == number))

    bootstrap = Bootstrap(windows, settings)
    yield {
        "backtest_scores": score_table(record, bootstrap),
        "backtest_calibration": calibration_table(record, bootstrap),
        "backtest_end_of_period": end_of_period_table(record, bootstrap),
        "backtest_checks": check_table(panel.series, method_options(settings)),
        "backtest_regimes": regime_table(panel, method_options(settings)),
        "backtest_track_record": full_record(counts, panel, settings, spread),
    }


def _fittable(stretches: Windows, panel: Panel, settings: Settings) -> tuple[Windows, Floats]:
    """The windows that every method can fit, and the Dennis-Holmes mu of each."""
    plan, options = settings.backtest, method_options(settings)
    windows = stretches.take(np.flatnonzero(stretches.origin_year % plan.step == 0))
    series = windows.fitted_counts(panel.series)
    # Pooled and the baselines can fit whatever Dennis-Holmes can.
    fits = {name: METHODS[name].fit(series, options) for name in PUBLISHED if name in ("dennis_holmes", *plan.methods)}
    kept = np.flatnonzero(np.all([one.reason == Reason.OK for one in fits.values()], axis=0))
    if not len(kept):
        raise ViabilityError(
            f"No stock has a window to backtest. One needs a positive count in a year divisible by {plan.step}, "
            f"then {plan.horizon} counted years in a row; and the {plan.fit_years} years up to it must span "
            f"{FEWEST_YEARS} or more, with {options.minimum_counts} positive counts and no gap over "
            f"{LONGEST_GAP} years. Try --step 1 or a shorter --horizon, or load longer series."
        )
    return windows.take(kept), fits["dennis_holmes"].mu[kept]


def _forecasts(forecaster: Forecaster, windows: Windows, spread: Spread) -> dict[str, Scored]:
    rows = [np.flatnonzero(windows.origin_year == year) for year in np.unique(windows.origin_year)]
    jobs = [
        partial(forecaster.scored, [windows.take(chosen) for chosen in rows[first : first + _ORIGINS_IN_A_JOB]])
        for first in range(0, len(rows), _ORIGINS_IN_A_JOB)
    ]
    batches = [batch for done in spread("Forecasting", jobs) for batch in done]
    order = np.argsort(np.concatenate(rows))
    return {
        method: Scored.joined([batch[method] for batch in batches], order)
        for method in compared_methods(forecaster.settings)
    }
