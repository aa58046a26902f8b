"""Hand freed memory back to the system, between one large step and the next."""

import ctypes
import sys

import pyarrow as pa


def release_freed_memory() -> None:
    """Each library has an allocator of its own, which keeps what it freed and lends none of it to the others."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):  # glibc has it
        trim(0)
