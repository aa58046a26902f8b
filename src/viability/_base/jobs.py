"""How independent pieces of work are handed to whatever runs them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Spread(Protocol):
    """Runs jobs anywhere, and yields their results in the jobs' order."""

    def __call__(self, title: str, jobs: Sequence[Callable[[], Result]]) -> Iterator[Result]: ...


def one_by_one(title: str, jobs: Sequence[Callable[[], Result]]) -> Iterator[Result]:
    return (job() for job in jobs)
