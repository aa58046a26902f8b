"""The one file that leans on numba's internals, to keep kernels where `kernel_cache` says."""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from filelock import FileLock
from numba.core import caching
from numba.core.runtime.nrt import rtsys

from viability.methods.kernel_cache import MOVED, digest_of, do_without, kernel_folder


class _Locator:
    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._line, self._digest = function.__code__.co_firstlineno, digest_of(Path(source))
        self._py_file = source  # numba names it in a warning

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


class _KernelCache(caching.FunctionCache):  # type: ignore[misc,unused-ignore]
    _impl_class = _Format

    def load_overload(self, signature: Any, context: Any) -> Any:
        cache: Any = super()
        try:
            # numba's own way first imports all that compiling needs, which a compiled kernel can do without.
            cast(Any, rtsys).initialize(context)
            with cache._guard_against_spurious_io_errors():
                return cache._load_overload(signature, context)
        except (EOFError, pickle.UnpicklingError, ValueError):
            print(f"A compiled kernel in {self.cache_path} is damaged, and will be made again.", file=sys.stderr)
            cache.flush()
        except MOVED as error:
            do_without(error)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        cache: Any = super()
        try:
            # Two processes that saved at once could give one signature the other's code.
            with FileLock(f"{self.cache_path}.lock"):
                cache.save_overload(signature, compiled)
        except OSError as error:
            print(f"A compiled kernel could not be kept in {self.cache_path} ({error.strerror}).", file=sys.stderr)
        except MOVED as error:
            do_without(error)


def attach_cache(compiled: Any, function: Callable[..., Any]) -> None:
    if not isinstance(compiled._cache, caching.NullCache):
        raise TypeError("a kernel's cache is of another kind")
    compiled._cache = cast(Any, _KernelCache)(function)
