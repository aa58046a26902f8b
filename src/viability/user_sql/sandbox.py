"""Hand frames and statements to the worker, and stop it if it takes too long."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

import polars as pl

SECONDS = 10.0
"""For each statement, and as much again for each million rows."""
_SECONDS_TO_START = 120.0
# OpenBLAS reserves about 41 MB for each thread, and each thread has a stack. Both count against the worker's limit.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class SqlError(Exception):
    """An expression cannot be used. The words can follow its name and a colon."""

    def __init__(self, words: str, statement: int = 0) -> None:
        super().__init__(words)
        self.statement = statement


class _Worker:
    def __init__(self) -> None:
        command, pipe = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))], subprocess.PIPE
        variables = os.environ | _ONE_THREAD
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=variables)
        self._messages: SimpleQueue[object] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()
        atexit.register(self.stop)

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(pipe))
        self._messages.put(None)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()

    def ask(self, request: object, seconds: float) -> list[Any]:
        """The worker says as it begins each statement, so that a fault can be placed."""
        with suppress(OSError):  # if it has died, the listener says so
            pickle.dump(request, pipe := cast(IO[bytes], self._process.stdin))
            pipe.flush()
        statement, limit = 0, _SECONDS_TO_START
        try:
            while isinstance(message := self._messages.get(timeout=limit), int):
                statement, limit = message, seconds
        except Empty:
            self.stop()
            raise SqlError(f"it was stopped after {limit:.0f} seconds", statement) from None
        except BaseException:
            self.stop()
            raise
        if message is None:
            self.stop()
            raise SqlError("it needs too much memory, or DuckDB could not be run", statement)
        if isinstance(message, tuple):
            raise SqlError(_plain(message[1]), message[0])
        return cast(list[Any], message)


_turn = threading.Lock()
_workers: list[_Worker] = []


def _plain(message: str) -> str:
    return message.splitlines()[0].split("Error: ", 1)[-1].rstrip(".!")


def evaluate(tables: Mapping[str, pl.DataFrame], statements: Sequence[str]) -> list[pl.DataFrame]:
    """Each statement's rows, from a database that holds these tables and nothing else. Raises SqlError."""
    seconds = SECONDS * (1 + sum(table.height for table in tables.values()) / 1e6)
    request = {name: table.rechunk().to_arrow() for name, table in tables.items()}, list(statements), seconds
    with _turn:
        if not (_workers and _workers[0].is_alive):
            _workers[:] = [_Worker()]
        return [pl.DataFrame(table) for table in _workers[0].ask(request, seconds)]
