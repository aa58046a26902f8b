"""Settings: one validated, frozen model, read from TOML."""

from viability._settings.file import read_settings, settings_from, settings_text, with_changes
from viability._settings.load import LoadSettings
from viability._settings.model import Settings

__all__ = [
    "LoadSettings",
    "Settings",
    "read_settings",
    "settings_from",
    "settings_text",
    "with_changes",
]
