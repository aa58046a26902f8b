"""Files and folders that are built aside, and then put in place whole.

They are not made by ``tempfile``. On Windows what it makes keeps an owner-only access list when moved, and it takes
a folder that denies writing for a clash of names, and tries again almost for ever.
"""

import os
import re
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from viability._base.progress import say

_DAY = 86_400


def _new_name(destination: Path) -> Path:
    return destination.absolute().with_name(f"{destination.absolute().name}.new-{uuid4().hex[:8]}")


def can_write_beside(destination: Path) -> bool:
    """By trying, since ``os.access`` knows nothing of Windows' access lists."""
    try:
        (probe := _new_name(destination)).touch()
        probe.unlink()
    except OSError:
        return False
    return True


@contextmanager
def drafts_beside(destination: Path) -> Iterator[Path]:
    """An ordinary new folder next to the destination, which is removed afterwards, as are those of killed commands."""
    folder = _new_name(destination)
    folder.parent.stat()  # or the lock would make a folder that is missing
    with _claimed(folder):
        folder.mkdir()
        try:
            _clear_abandoned(destination.absolute(), folder)
            yield folder
        finally:
            _remove(folder)


def _lock_of(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.lock")


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """The system lets go of the lock when its process dies. Raises TimeoutError if another has it."""
    from filelock import FileLock  # slow to import

    lock = FileLock(_lock_of(folder), timeout=0)
    lock.acquire()
    try:
        yield
    finally:
        lock.release()
        with suppress(FileNotFoundError, PermissionError):  # another command is clearing it
            _lock_of(folder).unlink()


def _clear_abandoned(destination: Path, own: Path) -> None:
    name = re.compile(rf"{re.escape(destination.name)}\.new-[0-9a-f]{{8}}")
    for folder in destination.parent.iterdir():
        if folder == own or not name.fullmatch(folder.name) or folder.is_symlink() or not folder.is_dir():
            continue
        try:
            # Earlier releases made no lock, so only age tells that a draft of theirs is abandoned.
            if _lock_of(folder).exists() or time.time() - folder.stat().st_mtime > _DAY:
                with _claimed(folder):
                    _remove(folder)
        except (TimeoutError, FileNotFoundError):  # still in use, or just finished
            continue
        except OSError as error:
            say(f"{folder} is left from a command that was stopped, and cannot be removed ({error.strerror}).")


def _remove(folder: Path) -> None:
    if os.name == "nt":  # which will not delete a read-only file
        for path in folder.rglob("*"):
            path.chmod(path.stat().st_mode | stat.S_IWRITE)
    shutil.rmtree(folder)
