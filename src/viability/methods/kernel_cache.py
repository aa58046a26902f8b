"""Where compiled kernels are kept.

numba's own scheme would not notice a change in a kernel that another calls, makes paths near Windows' limit of 260
characters, and stops at a file that a crash left empty.
"""

import hashlib
import os
import re
import sys
from functools import cache
from pathlib import Path
from uuid import uuid4

import numba
import numpy as np
from platformdirs import user_cache_path

MOVED = (ImportError, AttributeError, TypeError)
"""What is raised where numba's internals are no longer as they were."""
_warned: list[Exception] = []
_HERE = Path(__file__).parent
_IMPORT = re.compile(r"^from viability\.methods([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _imported_by(source: Path) -> set[Path]:
    found = set()
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        place = _HERE.joinpath(*module.split("."))
        for name in re.findall(r"\w+", names):
            candidates = place / f"{name}.py", place / "__init__.py", place.with_suffix(".py")
            found.add(next(path for path in candidates if path.is_file()))
    return found


@cache
def digest_of(source: Path) -> str:
    """Of a file, all that it imports, and the compiler."""
    reached = {source}
    while more := {path for each in reached for path in _imported_by(each)} - reached:
        reached |= more
    code = b"".join(path.read_bytes() for path in sorted(reached))
    return hashlib.sha256(code + f"{numba.__version__} {np.__version__}".encode()).hexdigest()[:12]


@cache
def kernel_folder() -> Path | None:
    """The first that can be written to. Without one, every start compiles, and says so."""
    usual = user_cache_path("viability", appauthor=False) / "kernels"
    for folder in (Path(os.environ.get("NUMBA_CACHE_DIR") or usual), usual, _HERE / "__pycache__"):
        probe = folder / uuid4().hex[:8]
        try:
            probe.mkdir(parents=True)
            probe.rmdir()
        except OSError:
            continue
        return folder
    return None


def compiled_mark() -> Path | None:
    """A file that says that this code's kernels have been compiled."""
    folder = kernel_folder()
    return folder and folder / f"{digest_of(_HERE / 'registry.py')}.compiled"


def do_without(error: Exception) -> None:
    """Say once that kernels will be compiled at every start."""
    if not _warned:
        _warned.append(error)
        print(
            f"With numba {numba.__version__}, compiled kernels cannot be kept ({error}), so each start compiles them. "
            "Results are the same. The versions in constraints.txt do keep them.",
            file=sys.stderr,
        )
