"""Settings for reading and checking count files."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from viability._settings.section import Section


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(f"'{name}' is not a text encoding: give one such as cp1252 or mac_roman") from None
    return name


class LoadSettings(Section):
    """How count files are read and checked."""

    strict: bool = False
    """Refuse a file that has any row in error."""
    max_error_share: float = Field(0.05, ge=0, le=1)
    """Refuse a file when more than this share of its rows is in error."""
    decimal_mark: Literal[".", ","] | None = Field(None, examples=[","])
    """The decimal mark, for files in which 1.234 or 1,234 could be read two ways."""
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = Field(None, examples=["cp1250"])
    """The encoding of files that are not Unicode. Windows-1252 unless given."""
    max_file_megabytes: float = Field(500, gt=0)
    """Refuse a larger file."""
    download_seconds: float = Field(120, gt=0)
    """Give up on a download that takes longer."""
