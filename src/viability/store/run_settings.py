"""A stored run's settings, fit to compute with again."""

from viability._base.rows import Row
from viability._settings import Settings, settings_from
from viability.store.runs import setting_values


def stored_settings(run: Row) -> Settings:
    return settings_from(setting_values(run), f"run {run['run_id']}")
