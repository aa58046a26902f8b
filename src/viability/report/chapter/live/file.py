"""Reading the document that is to be updated, and putting the new one in its place with nothing lost."""

import os
import shutil
from itertools import count
from pathlib import Path

from viability._base.drafts import drafts_beside
from viability._base.errors import ViabilityError


def _require_closed(path: Path) -> None:
    """Word's lock takes the place of up to two letters of the name, and LibreOffice's wraps it."""
    names = [f"~${path.name[cut:]}" for cut in range(3)] + [f".~lock.{path.name}#"]
    for lock in (each for name in names if (each := path.with_name(name)).exists()):
        raise ViabilityError(
            f"{path}: is open in a word processor, whose next save would undo the update. Close it and try again. "
            f"If nobody has it open, remove {lock}."
        )


def read_closed(path: Path) -> bytes:
    if path.suffix.lower() != ".docx":
        raise ViabilityError(f"{path}: only a Word document whose name ends in .docx can be updated. Save it as one.")
    _require_closed(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise ViabilityError(f"{path}: cannot be read ({error.strerror}). Check its name, and close it.") from None


def _write_through(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        os.fsync(file.fileno())


def replace_keeping(path: Path, earlier: bytes, content: bytes, run_id: int) -> Path:
    """Gives the copy of the earlier file, which is whole on disk before the document is touched."""
    path = path.resolve() if path.is_symlink() else path
    names = (f"{path.stem}.before-run-{run_id}{f'-{n}' if n > 1 else ''}{path.suffix}" for n in count(1))
    kept = next(each for name in names if not (each := path.with_name(name)).exists())
    try:
        with drafts_beside(path) as folder:
            for name, data in (("earlier", earlier), ("new", content)):
                _write_through(folder / name, data)
                shutil.copymode(path, folder / name)
            if read_closed(path) != earlier:
                raise ViabilityError(f"{path}: was saved during the update, so it is left as it is. Try again.")
            (folder / "earlier").replace(kept)
            (folder / "new").replace(path)
    except OSError as error:
        raise ViabilityError(
            f"{path}: cannot be written ({error.strerror}), and is as it was. Close it if it is open, and try again."
        ) from None
    return kept
