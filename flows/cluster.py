"""Run a flow's jobs on a Dask cluster. Workers compute; the calling process alone writes."""

import logging
import os
import socket
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, TypeVar, cast

from prefect import Flow

from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._base.text import counted
from viability.orchestration import NO_TELEMETRY, is_private_session
from viability.store.provenance import software

Function = TypeVar("Function", bound=Callable[..., Any])

_CONNECT_SECONDS = 10


def on_cluster(flow: Function, address: str | None) -> Function:
    """The same flow, with its jobs sent to the scheduler at ``address``. Without one, it keeps its threads."""
    if address is None:
        return flow
    try:
        from distributed import Client, KilledWorker
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise ViabilityError("--scheduler needs Dask. Install this package with its extra, [dask].") from None

    def run(*arguments: Any) -> Any:
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # failures arrive as exceptions
        try:
            client: Any = cast(Any, Client)(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ViabilityError(
                f"Cannot reach the Dask scheduler at {address} ({error}). Start it, or correct --scheduler."
            ) from None
        with client:
            _require_like_workers(client, address)
            at_start = set(client.nthreads())
            runner = DaskTaskRunner(address=address)
            try:
                result = cast(Flow[..., Any], flow).with_options(task_runner=runner)(*arguments)
            except (KilledWorker, CancelledError, ConnectionError) as error:
                raise ViabilityError(
                    f"The cluster at {address} failed ({type(error).__name__}), and no run was written. "
                    "Check its scheduler and its workers' memory, and run the command again."
                ) from None
            client.run(_send_records, on_error="ignore")  # a worker may have gone since its last job
            if lost := at_start - set(client.nthreads()):
                say(
                    f"Warning: the cluster lost {counted(len(lost), 'worker')} during the run, and any unfinished "
                    "jobs were done again on others. Check the workers' logs and memory."
                )
            return result

    return cast(Function, run)


def _send_records() -> None:
    from viability.orchestration._client import send_remaining_records

    send_remaining_records()


def _require_like_workers(client: Any, address: str) -> None:
    """A run records one set of versions, so every worker must have those."""
    quiet = dict(NO_TELEMETRY)

    # Nested, so that it is sent whole, and needs nothing of ours on the worker to start.
    def describe() -> tuple[str, object]:
        os.environ.update(quiet)
        try:
            from viability.store import provenance
        except ImportError:
            return socket.gethostname(), None
        return socket.gethostname(), provenance.software()

    workers = client.run(describe)
    if not workers:
        raise ViabilityError(
            f"The Dask scheduler at {address} has no workers. Start some with `dask worker {address}`."
        )
    for worker, (host, versions) in workers.items():
        if versions != software():
            raise ViabilityError(
                f"The worker {worker} lacks viability, or has other versions of it or its libraries. "
                "Install the same ones there, and restart it."
            )
        if host != socket.gethostname() and is_private_session():
            raise ViabilityError(
                f"The worker {worker} is on another machine, and cannot reach this command's private Prefect server. "
                "Set PREFECT_API_URL to a server that all can reach."
            )
    say(f"Computing on {counted(len(workers), 'Dask worker')}.")
