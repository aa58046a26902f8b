"""Ctrl-C, around DuckDB."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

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
    """Put off Ctrl-C until the commit has ended, so that what became of it is known and can be said."""
    pressed = []
    with _on_ctrl_c(lambda _: pressed.append(True)):
        yield
        _commits.append(None)
    if pressed:
        raise KeyboardInterrupt(f"A write that had begun was finished first: {_WHERE_TO_LOOK}")


@contextmanager
def stopping_queries(stop: Callable[[], None]) -> Iterator[None]:
    """Left to itself, DuckDB waits after Ctrl-C for any query that one of its own threads has taken up."""

    def respond(usual: Callable[[], None]) -> None:
        stop()
        usual()

    with _on_ctrl_c(respond):
        yield


@contextmanager
def _on_ctrl_c(respond: Callable[[Callable[[], None]], None]) -> Iterator[None]:
    """``respond`` is given the usual response. Where Ctrl-C is ignored, or is another thread's, nothing changes."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        respond(lambda: usual(number, frame))

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
