"""Study how much monitoring is enough, a survey design to a task."""

from viability._settings import Settings
from viability.assess import resolve_settings
from viability.store.database import Database
from viability.studies.monitoring import monitoring_study

from .assess import read_data
from .wiring import command_flow, spread, store_run


@command_flow("study-monitoring")
def monitoring_study_flow(database: Database, settings: Settings, load_id: int | None, label: str | None) -> int:
    settings = resolve_settings(settings)
    data = None if settings.monitoring_study.stock_id is None else read_data(database, load_id)
    results = monitoring_study(data.counts if data else None, settings, spread)
    return store_run(database, "study_monitoring", results, settings, data, label)
