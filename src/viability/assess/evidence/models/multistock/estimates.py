"""The joint fits as rows of estimates and risks: for each stock, and for each ESU's common drift."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from viability._base.flags import Flag
from viability._base.reasons import Reason
from viability._base.tidy import VALUES
from viability._settings import Settings
from viability.assess.evidence.models.multistock.fitting import Joint, peak_flags, status_of
from viability.assess.evidence.models.multistock.members import member_flags, zeros_flag
from viability.assess.evidence.trends.estimates import Fitted, estimate_rows
from viability.assess.evidence.trends.risks import risk_rows
from viability.assess.evidence.trends.starts import starts_of
from viability.assess.series.panel import Panel
from viability.assess.series.windows import Cases, cut_windows
from viability.methods import dennis
from viability.methods.draws import Strata
from viability.methods.fits import Fits, Options
from viability.methods.flag_sets import flags_where
from viability.methods.multistock.search import Peak
from viability.methods.series import Floats, Ints


def _fill_fits(fits: Fits, rows: Ints, joint: Joint, peak: Peak, mu: Floats | float, mu_se: Floats | float) -> None:
    if status_of(peak) != "ok":
        fits.reason[rows] = Reason[status_of(peak).upper()]
        return
    fits.reason[rows], fits.mu[rows], fits.mu_se[rows], fits.mu_df[rows] = Reason.OK, mu, mu_se, joint.df
    fits.sigma2_process[rows], fits.sigma2_nonprocess[rows] = peak.sigma2_process, peak.sigma2_nonprocess
    fits.flags[rows] |= int(joint.flags | peak_flags(peak))


def _rows(panel: Panel, cases: Cases, fits: Fits, settings: Settings) -> Iterator[tuple[str, pl.DataFrame]]:
    fits = fits.with_t_interval(cases.series, settings.confidence)
    fits.flag(zeros_flag(settings), cases.series.total(cases.series.counts == 0) > 0)
    fits.flags |= cases.flags
    is_short = cases.series.total(cases.series.counts > 0) < settings.estimators.minimum_counts
    fits.flags |= flags_where({Flag.TOO_SHORT_TO_PROJECT: is_short & (fits.reason == Reason.OK)})
    every = Fitted("multistock", cases, fits)
    fitted = every.take(np.flatnonzero(~is_short)).usable(named=True)
    draws = dennis.draw(fitted.cases.series, fitted.fits, Options(), Strata(fitted.cases.seeds, settings.risk.draws))
    draws = replace(draws, sigma2_nonprocess=draws.sigma2_nonprocess + fitted.point.sigma2_nonprocess)
    yield "estimates", estimate_rows(every)
    yield "risks", risk_rows(fitted, starts_of(panel, cases), fitted.point, draws, settings)


def stock_rows(
    panel: Panel, joints: list[Joint], window: str, settings: Settings
) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each stock's estimates and risks from its ESU's joint fit. The panel's ``recent_end`` is the ESU's."""
    cases, fits = cut_windows(panel, settings, (window,)), Fits.blank(panel.units.height)
    too_few = np.where(cases.series.lengths > 0, Reason.TOO_FEW_COUNTS, Reason.NO_COUNTS)
    fits.reason[:] = np.where((panel.units["esu"] == "").to_numpy(), Reason.NO_ESU, too_few)
    for joint in joints:
        _fill_fits(fits, joint.stocks, joint, joint.peak, joint.states.mu, joint.states.mu_se)
        fits.sigma2_nonprocess[joint.stocks] += joint.extra_noise
    return _rows(panel, cases, fits, settings)


def common_drift_rows(
    stocks: Panel, esus: pl.DataFrame, joints: Mapping[int, Joint], window: str, settings: Settings
) -> Iterator[tuple[str, pl.DataFrame]]:
    """Each ESU's common drift, and the decline risks of a typical stock. ``joints`` are by row of ``esus``."""
    years: list[Ints] = [np.arange(0)] * esus.height
    for row, joint in joints.items():
        years[row] = np.intersect1d(joint.years, stocks.counted_years(joint.stocks))
    # One placeholder for each year in which a member is counted, so that the window is cut as any other is.
    unit_ids = np.repeat(esus["unit_id"].to_numpy(), list(map(len, years)))
    spans = pl.DataFrame(
        {"unit_id": unit_ids, "year": np.concatenate(years), "count": np.ones(len(unit_ids))},
        {"unit_id": pl.Int64, "year": pl.Int32, "count": pl.Float64},
    )
    panel = Panel(
        esus.with_columns(
            first_year=pl.Series([int(each[0]) if len(each) else None for each in years], dtype=pl.Int32),
            last_year=pl.Series([int(each[-1]) if len(each) else None for each in years], dtype=pl.Int32),
            count_type=pl.lit("index"),
        ),
        pl.concat([pl.DataFrame(schema=VALUES), spans], how="diagonal"),
    )
    fits = Fits.blank(esus.height)
    fits.reason[:] = Reason.TOO_FEW_COUNTS
    for row, joint in joints.items():
        if peak := joint.common_drift:
            _fill_fits(fits, np.array([row]), joint, peak, peak.effect, peak.effect_se)
            fits.flags[row] |= member_flags(stocks, joint, settings)
    return _rows(panel, cut_windows(panel, settings, (window,)), fits, settings)
