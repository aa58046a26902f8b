"""The process in which users' SQL runs. Some functions cannot be interrupted, so only a process can be held to a limit.

It is run as a script, and imports nothing of ours, so that it starts quickly.
"""

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import duckdb
import pyarrow as pa

LOCKED: dict[str, str | bool | int | float | list[str]] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_persistent_secrets": False,
    "python_enable_replacements": False,
    "temp_directory": "",
    "memory_limit": "1GB",
    "threads": 1,  # so that sums and lists come in one order
    "lock_configuration": True,
}
_MOST_BYTES = 3 * 2**30  # for what DuckDB does not count against its own limit


@cache
def _database() -> duckdb.DuckDBPyConnection:
    """Kept between requests, since starting DuckDB takes longer than most of them."""
    database = duckdb.connect(config=LOCKED | {"lock_configuration": False})
    # These follow the computer unless they are set, and cannot be set before DuckDB has started.
    return database.execute(
        "SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'; SET lock_configuration = true"
    )


def _answer(tables: dict[str, pa.Table], statements: list[str], seconds: float) -> list[pa.Table] | tuple[int, str]:
    """Each statement's rows, or the place of the first that fails, and why."""
    results: list[pa.Table] = []
    try:
        with _database().cursor() as connection:
            connection.begin()  # and never committed, so that the next request finds nothing
            for name, table in tables.items():
                connection.register(name, table)
            for statement in statements:
                _send(len(results))
                # Ends this process even if its parent was killed, and cannot.
                faulthandler.dump_traceback_later(2 * seconds, exit=True)
                results.append(connection.execute(statement).to_arrow_table())
    except (duckdb.Error, MemoryError) as error:
        _database.cache_clear()  # some errors leave it unusable
        is_short = isinstance(error, duckdb.OutOfMemoryException | MemoryError)
        return len(results), "it needs too much memory" if is_short else str(error)
    finally:
        faulthandler.cancel_dump_traceback_later()
    return results


def _send(message: object) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _peak_bytes() -> int:
    if sys.platform == "win32":
        counters = (ctypes.c_size_t * 9)()  # PROCESS_MEMORY_COUNTERS, whose second word is PeakWorkingSetSize
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.K32GetProcessMemoryInfo(this_process, counters, ctypes.sizeof(counters))
        return int(counters[1])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss  # which macOS gives in bytes


def _watch_memory() -> None:
    while _peak_bytes() < _MOST_BYTES:
        time.sleep(0.05)
    os._exit(1)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.chdir(Path(sys.executable).anchor)  # Windows will not move or delete a folder that a process is in
    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is already set
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    else:  # Windows has no such limit, and macOS does not enforce it
        threading.Thread(target=_watch_memory, daemon=True).start()
    with suppress(EOFError, BrokenPipeError):  # its parent has ended
        while True:
            _send(_answer(*pickle.load(sys.stdin.buffer)))


if __name__ == "__main__":
    _serve()
