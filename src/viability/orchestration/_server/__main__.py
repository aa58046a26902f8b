"""The life of the server's process.

It writes two lines to standard output: its port at once, and "ready" when it can answer, or "moved"
if Prefect's internals are not as expected.
It stops when standard input yields a byte or closes, as it does however the parent dies.
If it fails, the last line on standard error is the cause.
"""

import asyncio
import gc
import os
import socket
import sys
import threading
import time
import traceback
from typing import NoReturn

from ._newer_home import leave_a_newer_home

_FINISH_SECONDS = 20


class _Lifeline:
    """Ends this process when the parent has finished with it, or has died."""

    def __init__(self) -> None:
        self.is_serving = False
        self.is_cut = threading.Event()
        # On Windows, a thread that waits on standard input itself can block the loading of DLLs.
        self._pipe = os.dup(0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        os.read(self._pipe, 1)
        if not self.is_serving:
            _exit()
        self.is_cut.set()
        time.sleep(_FINISH_SECONDS)
        _exit(f"the last records were not written within {_FINISH_SECONDS} seconds")


def _exit(failure: str | None = None) -> NoReturn:
    if failure:
        print(failure, file=sys.stderr, flush=True)
    # The parent is waiting, and an orderly teardown of this many modules takes a second.
    os._exit(1 if failure else 0)


async def _serve(lifeline: _Lifeline) -> None:
    listener = socket.create_server(("127.0.0.1", 0))
    # Without this, the body of every answer waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(listener.getsockname()[1], flush=True)

    # Also keeps Prefect from reading a .env or prefect.toml in the user's folder.
    os.chdir(os.environ["PREFECT_HOME"])
    leave_a_newer_home()
    gc.disable()  # Booting makes little garbage, and looking for it is slow.
    from ._app import serving
    from ._database import prepare_database

    prepare_database()
    async with serving(listener):
        gc.freeze()
        gc.enable()
        lifeline.is_serving = True
        print("ready", flush=True)
        await asyncio.to_thread(lifeline.is_cut.wait)


async def _main() -> NoReturn:
    lifeline = _Lifeline()
    try:
        await _serve(lifeline)
    except Exception as error:  # noqa: BLE001 (the parent reports it)
        if isinstance(error, ImportError | AttributeError | TypeError) and not lifeline.is_serving:
            print("moved", flush=True)
        _exit(traceback.format_exception_only(error)[0].splitlines()[0])
    _exit()


if __name__ == "__main__":
    asyncio.run(_main())
