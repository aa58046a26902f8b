"""Settings: one validated, frozen model, read from TOML."""

from viability._settings.file import default_settings_text, read_settings, settings_from, with_changes
from viability._settings.load import LoadSettings
from viability._settings.model import Settings

__all__ = [
    "LoadSettings",
    "Settings",
    "default_settings_text",
    "read_settings",
    "settings_from",
    "with_changes",
]
