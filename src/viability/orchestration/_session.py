"""The order in which Prefect is configured, imported, connected and shut down."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from viability._base.collector import first_import_of
from viability._base.progress import say

from ._environment import NO_TELEMETRY, TEMPORARY_SERVER, authorities_for, exported, server_without_proxy
from ._launch import booting_server


@contextmanager
def starting_prefect() -> Iterator[Callable[[], None]]:
    """Let flows run, on the server at PREFECT_API_URL or else on a private one, which boots from now on.

    Other work and slow imports can go on meanwhile. Call what is yielded before the first flow.
    """
    os.environ.update(NO_TELEMETRY)
    users_address = os.environ.get("PREFECT_API_URL")
    with ExitStack() as stack:
        stack.enter_context(authorities_for(users_address or ""))
        server = None if users_address else stack.enter_context(booting_server())
        variables = server.read_client_variables() if server else server_without_proxy(users_address or "")
        stack.enter_context(exported(variables))
        importing = stack.enter_context(ExitStack())
        importing.enter_context(first_import_of("prefect"))

        def connect() -> None:
            try:
                from . import _client as client
            except ImportError:
                client = None  # type: ignore[assignment]
            importing.close()
            if server and not server.wait_until_ready():
                say("The private server does not know this Prefect. Using its temporary server, which is slower.")
                stack.enter_context(exported(TEMPORARY_SERVER))
            if client is None:
                say("This Prefect's client has changed: its own log will show, and its history may be incomplete.")
                return
            client.adopt_environment()
            client.keep_logs_off_the_console()
            if users_address:
                client.require_reachable(users_address)
            stack.callback(client.send_remaining_records)

        yield connect
