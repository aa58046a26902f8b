"""Ctrl-C, around DuckDB."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_WHERE_TO_LOOK = "see `viability runs` and `viability loads` before you try again."
_commits: list[None] = []


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """DuckDB reports Ctrl-C as an error of its own."""
    try:
        yield
    except Exception as error:
        if str(error) == "Query interrupted" or isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise


@contextmanager
def interrupts_explained() -> Iterator[None]:
    """Around a command: Ctrl-C says whether anything had been written, so that nobody writes it twice."""
    before = len(_commits)
    try:
        yield
    except KeyboardInterrupt as interrupt:
        if str(interrupt):
            raise
        if len(_commits) > before:
            raise KeyboardInterrupt(f"Some or all of the work was already written: {_WHERE_TO_LOOK}") from None
        raise KeyboardInterrupt("Whatever was unfinished has not been written.") from None


@contextmanager
def committing() -> Iterator[None]:
    with _uninterrupted(f"A write that had begun was finished first: {_WHERE_TO_LOOK}"):
        yield
        _commits.append(None)


@contextmanager
def _uninterrupted(outcome: str) -> Iterator[None]:
    """Put off Ctrl-C until the block has ended, so that what became of it is known and can be said."""
    is_ours = threading.current_thread() is threading.main_thread()
    usual = signal.getsignal(signal.SIGINT)
    if not is_ours or not callable(usual):
        yield
        return
    pressed = []
    signal.signal(signal.SIGINT, lambda *_: pressed.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if pressed:
        raise KeyboardInterrupt(outcome)
