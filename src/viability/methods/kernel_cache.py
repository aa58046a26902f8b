"""Where compiled kernels are kept.

numba's own scheme would not notice a change in a kernel that another calls, makes paths near Windows' limit of 260
characters, and stops at a file that a crash left empty.
"""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
import numpy as np
from filelock import FileLock
from numba.core import caching
from platformdirs import user_cache_path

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
def _digest(source: Path) -> str:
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
    return folder and folder / f"{_digest(_HERE / 'registry.py')}.compiled"


class _Locator:
    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._line, self._digest = function.__code__.co_firstlineno, _digest(Path(source))

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator":
        return cls(function, source)

    def get_cache_path(self) -> str:
        return str(Path(kernel_folder() or "", self._digest))

    def ensure_cache_path(self) -> None:
        Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Format(caching.CompileResultCacheImpl):  # type: ignore[misc,unused-ignore]
    _locator_classes: Any = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc,unused-ignore]
    _impl_class = _Format

    def load_overload(self, signature: Any, context: Any) -> Any:
        cache: Any = super()
        try:
            return cache.load_overload(signature, context)
        except (EOFError, pickle.UnpicklingError, ValueError):
            print(f"A compiled kernel in {self.cache_path} is damaged, and will be made again.", file=sys.stderr)
            cache.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        cache: Any = super()
        try:
            # Two processes that saved at once could give one signature the other's code.
            with FileLock(f"{self.cache_path}.lock"):
                cache.save_overload(signature, compiled)
        except OSError as error:
            print(f"A compiled kernel could not be kept in {self.cache_path} ({error.strerror}).", file=sys.stderr)
