"""Settings for reading and checking count files."""

from pydantic import Field

from viability._settings.section import Section


class LoadSettings(Section):
    """How count files are read and checked."""

    strict: bool = False
    """Refuse a file that has any row in error."""
    max_error_share: float = Field(0.05, ge=0, le=1)
    """Refuse a file when more than this share of its rows is in error."""
