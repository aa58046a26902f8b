"""Folders to the files of counts in them."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from viability._base.errors import ViabilityError
from viability._base.text import listed

_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".parquet")


def files_in(locations: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    """Each file, with a line on what its folder held besides."""
    for location in locations:
        if "://" in location or not Path(location).is_dir():
            yield location, []
            continue
        entries = [path for path in Path(location).iterdir() if not path.name.startswith((".", "~$"))]
        entries.sort(key=lambda path: path.name)  # Windows' paths sort without regard to case, and others' do not
        tables = (path for path in entries if path.is_file() and path.suffix.lower() in _SUFFIXES)
        files = [path for path in tables if not re.match(r"(?i)readme|licen[cs]e", path.name)]
        if not files:
            raise ViabilityError(
                f"{location}: is a folder with no file ending in {', '.join(_SUFFIXES)}. Name the files."
            )
        others = [path.name for path in entries if path not in files]
        for path in files:
            yield str(path), [f"Left out of its folder: {listed(others, 10)}."] if others and path == files[0] else []
