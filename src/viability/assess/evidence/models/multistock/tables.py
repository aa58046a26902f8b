"""Every named window of some whole ESUs, or of some stocks that have none."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from viability._settings import Settings
from viability.assess.columns import Tables, gathered
from viability.assess.evidence.models.multistock.estimates import common_drift_rows, stock_rows
from viability.assess.evidence.models.multistock.fitting import Joint, fit_alone, fit_together, status_of
from viability.assess.evidence.models.multistock.joint_risks import joint_risk_rows
from viability.assess.evidence.models.multistock.review_tables import review_rows
from viability.assess.evidence.models.multistock.terms import term_rows
from viability.assess.series.groups import Group, describe_groups, group_years, groups_in
from viability.assess.series.membership import Overlaps
from viability.assess.series.panel import Panel
from viability.methods.blas import single_threaded_blas
from viability.methods.series import Floats, Ints

_REAL = ("log_likelihood", "aicc", "delta_aicc", "step_mu", "step_mu_se", "steps_p")
_FITTED = ("sigma2_process", "correlation", "sigma2_nonprocess", "mean_mu")
_WHOLE = ("unit_id", "start_year", "end_year", "n_stocks", "n_counts", "n_parameters", "aicc_rank")
_FITS = {
    **dict.fromkeys(_WHOLE, pl.Int64),
    **dict.fromkeys(("window_name", "model", "status", "flags"), pl.String),
    **dict.fromkeys((*_REAL, *_FITTED, *(f"reml_{name}" for name in _FITTED)), pl.Float64),
}


def assess_together(panel: Panel, settings: Settings) -> Tables:
    groups = [group for group in groups_in(panel) if group.level == "esu"]
    esus = describe_groups(panel, groups)
    ends = dict(esus.select("esu", "recent_end").iter_rows())
    recent_end = pl.col("esu").replace_strict(ends, default=pl.col("recent_end"), return_dtype=pl.Int32)
    panel = Panel(panel.units.with_columns(recent_end=recent_end) if ends else panel.units, panel.counts)
    order = pl.concat([esus, panel.units]).sort("esu", maintain_order=True)
    with single_threaded_blas():
        return gathered(_results(panel, groups, esus, settings), order)


def _usable(panel: Panel, group: Group, window: str, settings: Settings) -> tuple[Ints, Ints, Floats]:
    """The stocks with enough positive counts, the years from their first to their last count, and those counts."""
    years = group_years(panel, group, panel.recent_end[group.stocks[0]], window, settings)
    counts = panel.table(panel.series.counts, group.stocks, years)
    enough = (counts > 0).sum(axis=1) >= settings.multistock.minimum_counts
    counts = np.where(counts == 0, settings.estimators.replace_zeros or 0, counts)[enough]
    if not enough.any():
        return group.stocks[:0], years, counts
    span = slice((counts > 0).any(axis=0).argmax(), len(years) - (counts >= 0).any(axis=0)[::-1].argmax())
    return group.stocks[enough], years[span], counts[:, span]


def _unmodelled(
    panel: Panel, groups: list[Group], joints: list[Joint], window: str, settings: Settings
) -> Iterator[tuple[Ints, Ints]]:
    modelled = [stock for joint in joints for stock in joint.stocks]
    for group in groups:
        if len(stocks := np.setdiff1d(group.stocks, modelled)):
            years = group_years(panel, group, panel.recent_end[stocks[0]], window, settings)
            if len(years):
                yield stocks, years


def _results(
    panel: Panel, groups: list[Group], esus: pl.DataFrame, settings: Settings
) -> Iterator[tuple[str, pl.DataFrame]]:
    overlaps = Overlaps(panel, settings)
    loners = [
        Group(0, "stock", "", "", np.array([row])) for row in np.flatnonzero((panel.units["esu"] == "").to_numpy())
    ]
    for window in settings.windows.named:
        joints: dict[int, Joint] = {}
        fits: list[dict[str, Any]] = []
        for row, group in enumerate(groups):
            stocks, years, counts = _usable(panel, group, window, settings)
            keys = {"unit_id": group.unit_id, "window_name": window}
            if not len(stocks):
                fits.append({**keys, "model": "standard", "n_stocks": 0, "status": "too_few_counts", "flags": ""})
                continue
            joints[row], models = fit_together(
                stocks, years, counts, settings.multistock, panel.errors_table(stocks, years)
            )
            for model in models:
                if terms := model.pop("terms", None):
                    labels = pl.DataFrame([{**keys, "model": model["model"]}])
                    rows = term_rows(panel, stocks, terms)
                    yield "multistock_terms", labels.join(rows, how="cross", maintain_order="right")
            fits += [
                {**keys, **model, "start_year": years[0], "end_year": years[-1], "n_stocks": len(stocks)}
                for model in models
            ]
            if status_of(joints[row].peak) != "ok":
                continue
            window_years = group_years(panel, group, panel.recent_end[stocks[0]], window, settings)
            seed = zlib.crc32(f"{settings.seed} {group.unit_id} {window}".encode())
            risks = joint_risk_rows(panel, joints[row], group.stocks, window_years, overlaps, seed, settings)
            if risks is not None:
                risks = risks.with_columns(unit_id=pl.lit(group.unit_id, pl.Int64), window_name=pl.lit(window))
                yield "multistock_risks", risks
        alone = [
            fit_alone(int(stocks[0]), years, counts[0], settings.multistock, panel.errors_table(stocks, years)[0])
            for stocks, years, counts in (_usable(panel, loner, window, settings) for loner in loners)
            if len(stocks)
        ]
        yield from stock_rows(panel, list(joints.values()), window, settings)
        every = [*joints.values(), *alone]
        unmodelled = list(_unmodelled(panel, [*groups, *loners], every, window, settings))
        yield from review_rows(panel, every, unmodelled, window, settings)
        if groups:
            yield from common_drift_rows(panel, esus, joints, window, settings)
            yield "multistock_fits", pl.DataFrame(fits, schema=_FITS).with_columns(pl.col(pl.Float64).fill_nan(None))
