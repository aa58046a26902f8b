"""An ESU's risks, from its stocks' correlated trajectories."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy.special import stdtrit

from viability._settings import Settings
from viability.assess.estimates import flag_names
from viability.assess.groups import stands_in_for
from viability.assess.multistock.fitting import Joint, peak_flags
from viability.assess.multistock.members import are_stale, member_flags
from viability.assess.panel import Panel
from viability.assess.windows import has_vanished
from viability.methods.codes import Flag
from viability.methods.multistock.trajectories import Lows, lowest_points
from viability.methods.series import Floats

_DOMINANT = 0.75


def joint_risk_rows(
    panel: Panel, joint: Joint, same: dict[int, set[int]], seed: int, settings: Settings
) -> pl.DataFrame | None:
    counts = panel.table(panel.series.counts, joint.stocks, joint.years)
    preferred = joint.stocks[np.argsort(-(counts >= 0).sum(axis=1), kind="stable")]
    is_gone, is_stale = np.array(list(map(has_vanished, counts))), are_stale(counts, settings)
    preferred = preferred[np.isin(preferred, joint.stocks[~is_gone & ~is_stale])]
    kept = np.isin(joint.stocks, preferred) & ~np.isin(joint.stocks, list(stands_in_for(preferred.tolist(), same)))
    if not kept.any():
        return None
    is_total = panel.units["count_type"].gather(joint.stocks[kept]).ne_missing("index").to_numpy()
    log_starts = joint.states.log_state[kept, -1]
    weights = np.exp(log_starts - log_starts.max()) * is_total
    horizons = np.array(sorted({settings.risk.headline_horizon, *settings.risk.decline_horizons}))

    # At the estimates, then with all drifts moved together to the top and the bottom of their interval.
    shift = stdtrit(joint.df, (1 + settings.confidence) / 2) * np.maximum(joint.states.mu_together[kept], 0)
    process = joint.peak.sigma2_process, float(np.nan_to_num(joint.peak.correlation))
    shares = weights / (weights.sum() or 1)
    outcomes = [
        lowest_points(joint.states.mu[kept] + side * shift, *process, shares, horizons, settings.multistock.paths, seed)
        for side in (0, 1, -1)
    ]
    flags = joint.flags | peak_flags(joint.peak) | member_flags(panel, joint, settings)
    flags |= Flag.STALE_MEMBERS_LEFT_OUT * bool((is_stale & ~is_gone).any())
    flags_by_metric = {
        "sum_declines": Flag.ONE_MEMBER_DOMINATES * bool(is_total.sum() > 1 and shares.max() > _DOMINANT),
        "stocks_below": Flag.TOTAL_COUNT_ASSUMED * panel.units["count_type"].gather(joint.stocks[kept]).has_nulls(),
    }
    frames = []
    for answers in zip(*(_answers(lows, log_starts, is_total, settings) for lows in outcomes), strict=True):
        metric, threshold, n_stocks, risks = answers[0]
        at_least = None if metric == "sum_declines" else np.tile(np.arange(1, n_stocks + 1), len(horizons))
        frames.append(
            pl.DataFrame(
                {
                    "metric": metric,
                    "threshold": float(threshold),
                    "horizon_years": np.repeat(horizons, risks.shape[1]),
                    "at_least": pl.Series([None] * len(horizons) if at_least is None else at_least, dtype=pl.Int64),
                    "n_stocks": n_stocks,
                    "flags": flag_names(flags | flags_by_metric.get(metric, 0)),
                    **{
                        f"probability{end}": each[3].ravel()
                        for end, each in zip(("", "_low", "_high"), answers, strict=True)
                    },
                }
            )
        )
    return pl.concat(frames)


def _answers(
    lows: Lows, log_starts: Floats, is_total: np.ndarray, settings: Settings
) -> Iterator[tuple[str, float, int, Floats]]:
    def at_least(fallen: np.ndarray) -> Floats:
        n_stocks, n_paths = fallen.shape[1:]
        exactly = np.array([np.bincount(number, minlength=n_stocks + 1) for number in fallen.sum(axis=1)])
        return np.asarray(np.cumsum(exactly[:, ::-1], axis=1)[:, -2::-1] / n_paths)

    n_totals = int(is_total.sum())
    for share in settings.risk.decline_thresholds:
        if n_totals:
            yield "sum_declines", share, n_totals, (lows.total <= math.log(share)).mean(axis=1, keepdims=True)
        yield "stocks_decline", share, len(log_starts), at_least(lows.stocks <= math.log(share))
    if n_totals:
        fish = settings.risk.quasi_extinction_threshold
        yield (
            "stocks_below",
            fish,
            n_totals,
            at_least((lows.stocks + log_starts[:, None])[:, is_total] <= math.log(fish)),
        )
