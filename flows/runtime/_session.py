"""The order in which Prefect is configured, imported, connected and shut down."""

import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from ._environment import NO_TELEMETRY, exported, server_without_proxy
from ._launch import booting_server


@contextmanager
def prefect_session(warm_up: Callable[[], None] | None = None) -> Iterator[None]:
    """Let flows run, on the server at PREFECT_API_URL or else on a private one.

    ``warm_up`` is the place for slow imports: it is called while the private server boots.
    """
    os.environ.update(NO_TELEMETRY)
    users_address = os.environ.get("PREFECT_API_URL")
    with ExitStack() as stack:
        server = None if users_address else stack.enter_context(booting_server())
        stack.enter_context(
            exported(server.read_client_variables() if server else server_without_proxy(users_address or ""))
        )
        with _fast_first_imports():
            from . import _client

            _client.adopt_environment()
            _client.keep_logs_off_the_console()
            if users_address:
                _client.require_reachable(users_address)
            if warm_up:
                warm_up()
        if server:
            server.wait_until_ready()
        stack.callback(_client.send_remaining_records)
        yield


@contextmanager
def _fast_first_imports() -> Iterator[None]:
    """Spare the garbage collector from scanning, again and again, modules that live until exit."""
    if "prefect" in sys.modules or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
