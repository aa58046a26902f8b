"""People type corrections in a workbook, so it carries a seal, and only one whose seal still fits is overwritten."""

import hashlib
import re
from pathlib import Path

from viability._base.drafts import drafts_beside
from viability._base.errors import ViabilityError
from viability.report.chapter.destination import ZIP_FAULTS, parts_of, zipped

UNSEALED = "viability-workbook:"
"""One of its properties, to which its digest is added."""
_PROPERTIES = "docProps/custom.xml"
_SEAL = re.compile(UNSEALED.encode() + rb"[0-9a-f]*")


def _sealed(parts: dict[str, bytes]) -> dict[str, bytes]:
    bare = parts | {_PROPERTIES: _SEAL.sub(UNSEALED.encode(), parts[_PROPERTIES])}
    listing = sorted((name, hashlib.sha256(part).hexdigest()) for name, part in bare.items())
    seal = UNSEALED + hashlib.sha256(ascii(listing).encode()).hexdigest()
    return parts | {_PROPERTIES: _SEAL.sub(seal.encode(), parts[_PROPERTIES])}


def _is_untouched(content: bytes) -> bool:
    try:
        parts = parts_of(content)
    except ZIP_FAULTS:
        return False
    return UNSEALED.encode() in parts.get(_PROPERTIES, b"") and parts == _sealed(parts)


def check_destination(path: Path) -> None:
    if not path.parent.is_dir():
        raise ViabilityError(f"{path}: its folder does not exist. Make it, or give another --out.")
    if not path.exists():
        return
    if not path.is_file():
        raise ViabilityError(f"{path}: is not a file. Give --out a file name that ends in .xlsx.")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ViabilityError(f"{path}: cannot be read ({error.strerror}). Close it, or give another --out.") from None
    if content and not _is_untouched(content):
        raise ViabilityError(
            f"{path}: exists, and has been edited or was not written by `viability report`, so it is left as it is. "
            "Give another --out, or move it away."
        )


def save(content: bytes, path: Path) -> None:
    try:
        with drafts_beside(path) as folder:
            (draft := folder / "workbook.xlsx").write_bytes(zipped(_sealed(parts_of(content))))
            check_destination(path)  # it may have been saved meanwhile
            draft.replace(path)
    except OSError as error:
        raise ViabilityError(
            f"{path}: cannot be written ({error.strerror}). Close it if it is open, or give another --out. "
            "The run is stored; use `viability report --out FILE.xlsx`."
        ) from None
