"""Start a flow from a command."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from viability._base.progress import say

Flow = TypeVar("Flow", bound=Callable[..., Any])


@dataclass(frozen=True)
class Launcher:
    _connect: Callable[[], None]
    _scheduler: str | None

    def __call__(self, flow: Flow) -> Flow:
        """The flow, once the server is up: on threads, or on the cluster."""
        from viability.flows.cluster import on_cluster

        self._connect()
        return on_cluster(flow, self._scheduler)


@contextmanager
def launching(scheduler: str | None = None) -> Iterator[Launcher]:
    """Import the flow inside this block, so that the time it takes is spent while the server boots."""
    from viability.orchestration import starting_prefect

    say("Starting Prefect ...")
    with starting_prefect() as connect:
        yield Launcher(connect, scheduler)
