"""Files and folders that are built aside, and then put in place whole.

They are not made by ``tempfile``. On Windows what it makes keeps an owner-only access list when moved, and it takes
a folder that denies writing for a clash of names, and tries again almost for ever.
"""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4


@contextmanager
def drafts_beside(destination: Path) -> Iterator[Path]:
    """An ordinary new folder next to the destination, which is removed afterwards."""
    folder = destination.absolute().with_name(f"{destination.absolute().name}.new-{uuid4().hex[:8]}")
    folder.mkdir()
    try:
        yield folder
    finally:
        if os.name == "nt":  # which will not delete a read-only file
            for path in folder.rglob("*"):
                path.chmod(path.stat().st_mode | stat.S_IWRITE)
        shutil.rmtree(folder)
