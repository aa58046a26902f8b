"""An ESU's risks, from its stocks' correlated trajectories."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy.special import stdtrit

from viability._base.flags import Flag
from viability._settings import Settings
from viability.assess.columns import flag_text
from viability.assess.evidence.models.multistock.fitting import Joint, peak_flags, status_of
from viability.assess.evidence.models.multistock.members import are_stale, member_flags
from viability.assess.series.membership import DOMINANT, Overlaps, outgrown_by
from viability.assess.series.panel import Panel
from viability.assess.series.windows import has_vanished
from viability.methods.flag_sets import flags_where
from viability.methods.multistock.trajectories import Lows, lowest_points
from viability.methods.series import Bools, Floats, Ints


def _projected(joint: Joint, counts: Floats, is_short: Bools, settings: Settings) -> tuple[Floats, Floats, Floats]:
    """Each stock's log start, its drift, and the drift's shift at an end of the drifts' joint interval."""
    states, t = joint.states, stdtrit(joint.df, (1 + settings.confidence) / 2)
    log_starts, mu, shift = states.log_state[:, -1], states.mu, t * np.maximum(states.mu_together, 0)
    if (common := joint.common_drift) is None or status_of(common) != "ok":
        return log_starts, np.where(is_short, np.nan, mu), shift
    years_since = (counts[:, ::-1] > 0).argmax(axis=1)
    return (
        log_starts + is_short * years_since * (common.effect - mu),
        np.where(is_short, common.effect, mu),
        np.where(is_short, t * common.effect_se, shift),
    )


def joint_risk_rows(
    panel: Panel, joint: Joint, stocks: Ints, years: Ints, overlaps: Overlaps, seed: int, settings: Settings
) -> pl.DataFrame | None:
    """The risks that the sum, or at least k stocks, decline. ``stocks`` and ``years`` are all of the ESU's window."""
    if joint.n_counted_years < settings.estimators.minimum_counts:
        return None
    counts = panel.table(panel.series.counts, joint.stocks, joint.years)
    is_short = (counts > 0).sum(axis=1) < settings.estimators.minimum_counts
    log_starts, mu, shift = _projected(joint, counts, is_short, settings)
    is_gone, is_stale = np.array(list(map(has_vanished, counts))), are_stale(counts, settings)
    usable = ~is_gone & ~is_stale & ~np.isnan(mu)
    unfit = dict.fromkeys(np.setdiff1d(stocks, joint.stocks[usable]).tolist(), "it cannot be projected")
    for_sum = overlaps.for_sum(stocks, panel.table(panel.series.counts, stocks, years), unfit)
    for_tally = overlaps.for_tally(joint.stocks[usable], counts[usable])
    summed, tallied = (usable & ~np.isin(joint.stocks, list(choice.left_out)) for choice in (for_sum, for_tally))
    if not (kept := summed | tallied).any():
        return None
    count_types = panel.units["count_type"].gather(joint.stocks[kept])
    log_starts, mu, shift, is_short, summed, tallied = (
        each[kept] for each in (log_starts, mu, shift, is_short, summed, tallied)
    )
    totals = tallied & count_types.ne_missing("index").to_numpy()
    weights = np.exp(log_starts - log_starts.max()) * summed
    horizons = np.array(sorted({settings.risk.headline_horizon, *settings.risk.decline_horizons}))

    # At the estimates, then with all drifts moved together to the top and the bottom of their interval.
    process = joint.peak.sigma2_process, float(np.nan_to_num(joint.peak.correlation))
    shares = weights / (weights.sum() or 1)
    outcomes = [
        lowest_points(mu + side * shift, *process, shares, horizons, settings.multistock.paths, seed)
        for side in (0, 1, -1)
    ]
    flags = joint.flags | peak_flags(joint.peak) | member_flags(panel, joint, settings)
    flags |= Flag.STALE_MEMBERS_LEFT_OUT.when((is_stale & ~is_gone).any())
    of_sum = flags | for_sum.flags | Flag.SHORT_MEMBERS_SHARE_DRIFT.when(is_short[summed].any())
    of_sum |= Flag.ONE_MEMBER_DOMINATES.when(overlaps.n_distinct(stocks) > 1 and shares.max() > DOMINANT)
    of_tally = flags | for_tally.flags | Flag.SHORT_MEMBERS_SHARE_DRIFT.when(is_short[tallied].any())
    flags_by_metric = {
        "sum_declines": of_sum | flags_where({Flag.ONE_MEMBER_OUTGROWS: outgrown_by(shares, mu, horizons)}),
        "stocks_decline": of_tally,
        "stocks_below": of_tally | Flag.TOTAL_COUNT_ASSUMED.when(count_types.has_nulls()),
    }
    frames = []
    each_outcome = (_chances(lows, log_starts, int(summed.sum()), tallied, totals, settings) for lows in outcomes)
    for answers in zip(*each_outcome, strict=True):
        metric, threshold, n_stocks, risks = answers[0]
        at_least = None if metric == "sum_declines" else np.tile(np.arange(1, n_stocks + 1), len(horizons))
        columns = {
            "metric": metric,
            "threshold": float(threshold),
            "horizon_years": np.repeat(horizons, risks.shape[1]),
            "at_least": pl.Series([None] * len(horizons) if at_least is None else at_least, dtype=pl.Int64),
            "n_stocks": n_stocks,
            "flags": flag_text(np.full(risks.size, flags_by_metric[metric], object)),
            **{f"probability{end}": each[3].ravel() for end, each in zip(("", "_low", "_high"), answers, strict=True)},
        }
        frames.append(pl.DataFrame(columns))
    return pl.concat(frames)


def _chances(
    lows: Lows, log_starts: Floats, n_summed: int, tallied: Bools, totals: Bools, settings: Settings
) -> Iterator[tuple[str, float, int, Floats]]:
    def at_least(fallen: np.ndarray) -> Floats:
        n_stocks, n_paths = fallen.shape[1:]
        exactly = np.array([np.bincount(number, minlength=n_stocks + 1) for number in fallen.sum(axis=1)])
        return np.asarray(np.cumsum(exactly[:, ::-1], axis=1)[:, -2::-1] / n_paths)

    n_totals = int(totals.sum())
    for share in settings.risk.decline_thresholds:
        if n_summed:
            yield "sum_declines", share, n_summed, (lows.total <= math.log(share)).mean(axis=1, keepdims=True)
        yield "stocks_decline", share, int(tallied.sum()), at_least(lows.stocks[:, tallied] <= math.log(share))
    if n_totals:
        fish = settings.risk.quasi_extinction_threshold
        is_below = (lows.stocks + log_starts[:, None])[:, totals] <= math.log(fish)
        yield "stocks_below", fish, n_totals, at_least(is_below)
