"""A user's files to tidy rows, each knowing its source row. This room is private.

The steps are `fetch` (bytes); `decode` with `grid`, or `workbooks` (cells); `sheets` (header and body); `layout` (what
each column is); `rows` (tidy values); and `identity` (stocks). Values are read here, not judged.
"""

from viability.intake.file_rows import Source
from viability.intake.identity import identify, renamed
from viability.intake.sources import read_frame, read_sources

__all__ = ["Source", "identify", "read_frame", "read_sources", "renamed"]
