"""People edit a chapter, so it carries a seal, and only one whose seal still fits is overwritten."""

import hashlib
import io
import re
import zipfile
import zlib
from pathlib import Path

from viability._base.drafts import drafts_beside
from viability._base.errors import ViabilityError

UNSEALED = "viability-chapter:"
"""The document's identifier, to which its digest is added."""
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
_PROPERTIES = "docProps/core.xml"
_SEAL = re.compile(UNSEALED.encode() + rb"([0-9a-f]{64})(?=</dc:identifier>)")


def parts_of(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _digest(parts: dict[str, bytes]) -> bytes:
    listing = sorted((name, hashlib.sha256(part).hexdigest()) for name, part in parts.items())
    return hashlib.sha256(ascii(listing).encode()).hexdigest().encode()


def _is_untouched(content: bytes) -> bool:
    try:
        parts = parts_of(content)
    except ZIP_FAULTS:
        return False
    seal = _SEAL.search(properties := parts.get(_PROPERTIES, b""))
    return seal is not None and seal[1] == _digest(parts | {_PROPERTIES: _SEAL.sub(UNSEALED.encode(), properties)})


def check_destination(path: Path) -> None:
    if not path.parent.is_dir():
        raise ViabilityError(f"{path}: its folder does not exist. Make it, or give another --out.")
    if not path.exists():
        return
    if not path.is_file():
        raise ViabilityError(f"{path}: is not a file. Give --out a file name that ends in .docx.")
    try:
        content = path.read_bytes()
    except OSError as error:
        raise ViabilityError(f"{path}: cannot be read ({error.strerror}). Close it, or give another --out.") from None
    if content and not _is_untouched(content):
        raise ViabilityError(
            f"{path}: exists, and has been edited or was not written by viability, so it is left as it is. "
            "Give another --out, or move it away."
        )


def save(content: bytes, path: Path) -> None:
    parts, end = parts_of(content), b"</dc:identifier>"
    parts[_PROPERTIES] = parts[_PROPERTIES].replace(end, _digest(parts) + end)
    try:
        with drafts_beside(path) as folder:
            (draft := folder / "chapter.docx").write_bytes(zipped(parts))
            check_destination(path)  # it may have been saved while the figures were drawn
            draft.replace(path)
    except OSError as error:
        raise ViabilityError(
            f"{path}: cannot be written ({error.strerror}). Close it if it is open, or give another --out. "
            "The run is stored; use `viability report --out FILE.docx`."
        ) from None
