"""Compute a stored run again, and compare."""

from collections.abc import Callable, Iterable, Mapping

import polars as pl

from viability._base.errors import ViabilityError
from viability._base.jobs import Spread
from viability._base.rows import Row
from viability._settings import Settings
from viability.store.comparison import Comparison, compare_run
from viability.store.database import Database
from viability.store.differences import TOLERANCE
from viability.store.loads import Data
from viability.store.run_settings import stored_settings
from viability.store.runs import find_run, last_decision_of
from viability.studies.backtest import backtest
from viability.studies.delisting import delisting_study
from viability.studies.estimators import estimator_study
from viability.studies.indicators import indicator_study
from viability.studies.monitoring import monitoring_study

from .assess import assessment, read_data
from .wiring import command_flow, spread

Results = Iterable[Mapping[str, pl.DataFrame]]
Computation = Callable[[Database, Row, Settings], Results]


def _data(database: Database, run: Row) -> Data:
    return read_data(database, run["load_id"], last_decision_of(run))


def _on_counts(compute: Callable[[pl.DataFrame, Settings, Spread], Results]) -> Computation:
    return lambda database, run, settings: compute(_data(database, run).counts, settings, spread)


_BY_KIND: dict[str, Computation] = {
    "assessment": lambda database, run, settings: assessment(_data(database, run), settings),
    "backtest": _on_counts(backtest),
    "study_estimators": lambda database, run, settings: estimator_study(settings, spread),
    "study_indicators": lambda database, run, settings: indicator_study(settings, spread),
    "study_delisting": lambda database, run, settings: delisting_study(settings, spread),
    "study_monitoring": lambda database, run, settings: monitoring_study(
        None if run["load_id"] is None else _data(database, run).counts, settings, spread
    ),
}


@command_flow("replay")
def replay_flow(database: Database, run_id: int, tolerance: float = TOLERANCE) -> list[Comparison]:
    with database.reading() as connection:
        run = find_run(connection, str(run_id))
    if run["kind"] not in _BY_KIND:
        raise ViabilityError(f"This release cannot replay a run of kind {run['kind']}. Install the one that wrote it.")
    settings = stored_settings(run)
    return compare_run(database, run, _BY_KIND[run["kind"]](database, run, settings), tolerance)
