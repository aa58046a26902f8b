"""The order of the study's stages, and how it is cut into jobs."""

from collections.abc import Iterator
from functools import partial
from zlib import crc32

import numpy as np
import polars as pl

from viability._base.jobs import Spread, one_by_one
from viability._settings import Settings
from viability.assess.evidence.trends.estimates import method_options
from viability.studies.estimators.conditions import CONDITIONS, simulated_series
from viability.studies.estimators.diffusion import Truth
from viability.studies.estimators.performance import MEASURES, performance
from viability.studies.estimators.rankings import AVERAGED, rankings
from viability.studies.simulators.life_tables import built_in

_PERFORMANCE = pl.Schema(
    {"scenario": pl.String(), "method": pl.String(), "n_replicates": pl.Int32(), "n_fitted": pl.Int32()}
    | dict.fromkeys(MEASURES, pl.Float64())
)
_RANKINGS = pl.Schema(
    {"method": pl.String()} | dict.fromkeys(AVERAGED, pl.Float64()) | {"mu_rank": pl.Int32(), "risk_rank": pl.Int32()}
)


def estimator_study(settings: Settings, spread: Spread = one_by_one) -> Iterator[dict[str, pl.DataFrame]]:
    """Yield the result tables in parts, in an order that ``spread`` does not change."""
    plan = settings.estimator_study
    tables = [plan.life_table] if plan.life_table else [built_in(name) for name in plan.life_histories]
    truths = list(spread("Projecting", [partial(Truth.of, table, _random(settings, table.name)) for table in tables]))
    for truth in truths:
        yield truth.tables()
    yield from spread(
        "Estimating", [partial(_one_length, truth, years, settings) for truth in truths for years in plan.series_years]
    )


def _random(settings: Settings, *names: object) -> np.random.Generator:
    """A condition's draws do not depend on which others are studied."""
    return np.random.default_rng([settings.seed, *(crc32(str(name).encode()) for name in names)])


def _one_length(truth: Truth, n_years: int, settings: Settings) -> dict[str, pl.DataFrame]:
    table, replicates, options = truth.table, settings.estimator_study.replicates, method_options(settings)
    rows = []
    for name in CONDITIONS:
        random = _random(settings, table.name, n_years, name)
        for condition, series in simulated_series(table, name, replicates, n_years, random).items():
            rows += [{"scenario": condition, **row} for row in performance(series, truth, options)]
    keys = pl.lit(table.name).alias("life_history"), pl.lit(n_years, pl.Int32).alias("series_years")
    return {
        "estimator_performance": pl.DataFrame(rows, _PERFORMANCE).select(*keys, pl.all()),
        "estimator_rankings": pl.DataFrame(list(rankings(rows)), _RANKINGS).select(*keys, pl.all()),
    }
