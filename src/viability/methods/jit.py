"""The numba options, in one place."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from viability.methods.kernel_cache import MOVED, do_without, kernel_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and without the GIL: numba's own thread pools abort under Prefect's threads.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}
_OPTIONS["no_cfunc_wrapper"] = True  # no kernel is called from C, and each wrapper takes time to compile


def kernel(function: Function) -> Function:
    compiled: Any = numba.njit(**_OPTIONS)(function)
    if kernel_folder():
        try:
            from viability.methods.numba_cache import attach_cache

            attach_cache(compiled, function)
        except MOVED as error:
            do_without(error)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """For use inside a kernel's innermost loop, where a call would stop the loop being vectorised."""
    # By LLVM, which gives the same vector code. numba's own inlining compiles the function again at each call.
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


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
