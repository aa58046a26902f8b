"""Settings for the copy that colleagues read."""

from pydantic import Field

from viability._settings.section import Section


class PublishSettings(Section):
    """A read-only copy for colleagues, written after each run. No result depends on this, so runs do not store it."""

    out: str | None = Field(None, examples=["share/status.duckdb"])
    """The copy's path, relative to this file. Nothing is published unless it is given."""
    tagged_only: bool = False
    """Copy only the tagged runs, and the loads up to theirs."""
    source_files: bool = True
    """Copy the bytes of the source files."""
