"""Matrix products on one thread: faster at these sizes, and the same on any number of cores."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from threadpoolctl import threadpool_limits

_lock = threading.Lock()
_limit = ExitStack()
_n_users = 0


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """The limit holds for the whole process, so the last thread to leave lifts it."""
    global _n_users
    with _lock:
        if _n_users == 0:
            _limit.enter_context(threadpool_limits(1, "blas"))
        _n_users += 1
    try:
        yield
    finally:
        with _lock:
            _n_users -= 1
            if _n_users == 0:
                _limit.close()
