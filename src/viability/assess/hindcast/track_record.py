"""How the outlook, the status and the risks fared from earlier years of the same counts."""

from functools import partial
from typing import Any

import numpy as np
import polars as pl

from viability._base.jobs import Spread
from viability._settings import Settings
from viability.assess.futures import HORIZON
from viability.assess.hindcast.cases import CASES, Hindcast
from viability.assess.hindcast.outcomes import Outcomes
from viability.assess.hindcast.quasi_extinction import HORIZONS
from viability.assess.series.panel import Panel
from viability.assess.series.stock_panel import stock_panel
from viability.methods.gompertz import FEWEST_COUNTS
from viability.methods.series import Bools, Floats

BRIEF_STEP = 5
BRIEF_ORIGINS = 4
BRIEF_STOCKS = 200
_MOST_TO_DESCRIBE = 1000  # beyond this, even stocks that give no case cost too much at each origin
_FEWEST_AT_AN_ORIGIN = 10
_FEWEST_FOR_AUC = 5
_COUNTS = ("horizon_years", "n_cases", "n_units", "n_origins", "first_origin_year", "last_origin_year")
_SHARES = ("expected_share", "observed_share", "lowest_origin_share", "highest_origin_share", "share_below_range")
_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(("claim", "subset"), pl.String),
    **dict.fromkeys(_COUNTS, pl.Int32),
    **dict.fromkeys(("threshold", *_SHARES, "miss", "no_change_miss", "auc", "brier"), pl.Float64),
}


def brief_record(counts: pl.DataFrame, panel: Panel, settings: Settings) -> pl.DataFrame:
    """For an assessment, at a bounded cost: the few origin years with the most cases, and no groups."""
    origins = _origins(panel, settings, BRIEF_STEP, BRIEF_ORIGINS)
    is_sample = False
    if origins and panel.units.height > BRIEF_STOCKS:
        is_useful = panel.series.total(_can_start(panel, settings, HORIZON) & np.isin(panel.years, list(origins))) > 0
        # Identifiers are hashes, so the lowest are a fair sample.
        useful = panel.units.filter(pl.Series(is_useful)).sort("unit_id")
        if is_sample := useful.height > (BRIEF_STOCKS if panel.units.height <= _MOST_TO_DESCRIBE else 0):
            counts, settings = _sample(counts, useful.head(BRIEF_STOCKS), settings)
            panel = stock_panel(counts, settings)
            origins = _origins(panel, settings, BRIEF_STEP, BRIEF_ORIGINS)
    hindcast = Hindcast(counts, panel, settings, is_full=False)
    return _scores([hindcast.cases(*each) for each in origins.items()], is_sample)


def full_record(counts: pl.DataFrame, panel: Panel, settings: Settings, spread: Spread) -> pl.DataFrame:
    """For a backtest: every origin year, stock and group."""
    hindcast = Hindcast(counts, panel, settings, is_full=True, outcomes=Outcomes.of(panel, settings))
    origins = _origins(panel, settings, settings.backtest.step)
    for year in _followed_years(panel, settings.backtest.step, min(HORIZONS)):
        origins[year] = (*origins.get(year, ()), "quasi_extinction")
    jobs = [partial(hindcast.cases, *each) for each in sorted(origins.items())]
    return _scores(list(spread("Assessing earlier years", jobs)) if jobs else [], is_sample=False)


def _can_start(panel: Panel, settings: Settings, horizon: int) -> Bools:
    """For each year of each stock: counted, with enough counts behind it and one at the horizon."""
    series = panel.series
    so_far = np.concatenate(([0], np.cumsum(series.counts > 0)))
    has_enough = so_far[1:] - so_far[series.offsets[series.owner]] >= settings.estimators.minimum_counts
    return np.asarray(has_enough & (series.counts >= 0) & (series.shifted(series.counts, horizon) >= 0))


def _origins(panel: Panel, settings: Settings, step: int, most: int | None = None) -> dict[int, tuple[str, ...]]:
    """Each origin year, with the claims to score from it."""
    origins: dict[int, tuple[str, ...]] = {}
    for claim, horizon in (("outlook", HORIZON), ("risk", settings.risk.headline_horizon)):
        starts = panel.years[_can_start(panel, settings, horizon) & (panel.years % step == 0)]
        years, sizes = np.unique(starts, return_counts=True)
        for year in years[np.lexsort((-years, -sizes))][:most].tolist():
            origins[year] = (*origins.get(year, ()), claim)
    return dict(sorted(origins.items()))


def _followed_years(panel: Panel, step: int, horizon: int) -> list[int]:
    """The origin years in which some stock has a count, enough years behind it, and the horizon ahead."""
    series = panel.series
    has_room = (series.years >= FEWEST_COUNTS - 1) & (series.years + horizon < series.lengths[series.owner])
    return list(np.unique(panel.years[has_room & (series.counts >= 0) & (panel.years % step == 0)]).tolist())


def _sample(counts: pl.DataFrame, units: pl.DataFrame, settings: Settings) -> tuple[pl.DataFrame, Settings]:
    """The stocks' facts move from the settings into the counts, since entries for other stocks would be refused."""
    given = pl.when(pl.col("generation_source") == "given").then("generation_years")
    facts = units.select("stock_id", given, "recovery_target", "count_type")
    return counts.drop(facts.columns[1:]).join(facts, on="stock_id"), settings.model_copy(update={"stocks": ()})


def area_under_curve(chances: Floats, occurred: Bools) -> float | None:
    """The share of pairs, one with the event and one without, that the chances put in order. A tie is a half.

    >>> area_under_curve(np.repeat([0.1, 0.4, 0.4, 0.9], 3), np.repeat([False, False, True, True], 3))
    0.875
    """
    events, others = chances[occurred], np.sort(chances[~occurred])
    if min(len(events), len(others)) < _FEWEST_FOR_AUC:
        return None
    beaten = np.searchsorted(others, events, "left") + np.searchsorted(others, events, "right")
    return float(beaten.mean() / (2 * len(others)))


def _scores(parts: list[pl.DataFrame], is_sample: bool) -> pl.DataFrame:
    keys = ("claim", "subset", "horizon_years")
    cases = pl.concat([pl.DataFrame(schema=CASES), *parts]).sort(*keys, "origin_year", "unit_id")
    rows = [_score(each) for each in cases.partition_by(*keys)] if cases.height else []
    return pl.DataFrame(rows, schema=_COLUMNS).fill_nan(None).with_columns(is_sample=is_sample)


def _score(cases: pl.DataFrame) -> dict[str, Any]:
    def mean(column: str) -> float:  # numpy adds in one order on any number of threads
        return float(cases[column].cast(pl.Float64).to_numpy().mean())

    first, occurred = cases.row(0, named=True), cases["occurred"].to_numpy()
    years, which, sizes = np.unique(cases["origin_year"].to_numpy(), return_inverse=True, return_counts=True)
    by_origin = (np.bincount(which, occurred) / sizes)[sizes >= _FEWEST_AT_AN_ORIGIN].tolist()
    has_chances = first["claim"] not in ("outlook_range", "projection_range", "status")
    chances = cases["expected"].to_numpy()
    return {
        **{name: first[name] for name in ("claim", "subset", "horizon_years", "threshold")},
        "n_cases": cases.height,
        "n_units": cases["unit_id"].n_unique(),
        "n_origins": len(years),
        "first_origin_year": int(years[0]),
        "last_origin_year": int(years[-1]),
        "expected_share": mean("expected"),
        "observed_share": mean("occurred"),
        "lowest_origin_share": min(by_origin, default=None),
        "highest_origin_share": max(by_origin, default=None),
        "share_below_range": mean("is_below_range"),
        "miss": mean("miss"),
        "no_change_miss": mean("no_change_miss"),
        "auc": area_under_curve(chances, occurred) if has_chances else None,
        "brier": float(((chances - occurred) ** 2).mean()) if has_chances else None,
    }
