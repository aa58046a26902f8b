"""Spare the garbage collector from scanning, again and again, modules that live until exit."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def first_import_of(library: str) -> Iterator[None]:
    """Does nothing in a process that has the library already."""
    if library in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
