"""Progress, on standard error."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

_SECONDS_BETWEEN_LINES = 5


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def tracked(title: str, items: Iterable[Item], total: int) -> Iterator[Item]:
    """A bar on a terminal; in a log, a line every few seconds."""
    if total == 0:
        return
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track

        yield from track(items, title, total=total, console=Console(stderr=True))
        return
    say(f"{title} ...")
    last_line = time.monotonic()
    for done, item in enumerate(items, 1):
        if time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            say(f"{title}: {done} of {total} parts done")
            last_line = time.monotonic()
        yield item
