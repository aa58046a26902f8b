"""The numba options, in one place."""

import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and without the GIL: numba's own thread pools abort under Prefect's threads.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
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
def _cache_folder(source: Path) -> str:
    """Named for a file and all that it imports: numba would not notice a change in a kernel that another calls."""
    reached = {source}
    while more := {path for each in reached for path in _imported_by(each)} - reached:
        reached |= more
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(reached)))
    return str(Path(os.environ.get("NUMBA_CACHE_DIR") or _HERE / "__pycache__") / f"kernels-{digest.hexdigest()[:12]}")


def kernel(function: Function) -> Function:
    """Where that folder is not writable, numba uses one in the user's cache."""
    config: Any = numba.config
    usual_folder, config.CACHE_DIR = config.CACHE_DIR, _cache_folder(Path(function.__code__.co_filename))
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable, so every start compiles, and says so
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = usual_folder


def inlined(function: Function) -> Function:
    """For use inside a kernel's innermost loop, where a call would stop the loop being vectorised."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


class _FirstCompilation(event.Listener):  # type: ignore[misc,unused-ignore]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: object) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announcing_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call ``announce`` once if any kernel is missing from the cache."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):  # type: ignore[no-untyped-call,unused-ignore]
        yield
