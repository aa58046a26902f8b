"""Start a flow from a command."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from viability._progress import say
from viability.cli.options import Options


@contextmanager
def flows_of(module: str) -> Iterator[None]:
    """Start Prefect, importing the flow's module while its server boots."""
    from viability.flows.runtime import prefect_session

    def warm_up() -> None:
        import_module(f"viability.flows.{module}")

    say("Starting Prefect ...")
    with prefect_session(warm_up):
        yield


def launch(module: str, options: Options, *arguments: object) -> Any:
    """Run ``<module>_flow``, on threads or on the cluster that the options name."""
    with flows_of(module):
        from viability.flows.cluster import on_cluster

        flow: Callable[..., Any] = getattr(import_module(f"viability.flows.{module}"), f"{module}_flow")
        return on_cluster(flow, getattr(options, "scheduler", None))(*arguments)
