import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

import psutil

_COLLEAGUE = """
import duckdb, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
print(flush=True)
for query in sys.stdin:
    print(connection.sql(query).fetchall()[0][0], flush=True)
"""


@contextmanager
def colleague(database="viability.duckdb"):
    """Another process, which keeps a read-only connection open."""
    command = [sys.executable, "-c", _COLLEAGUE, database]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(query):
            print(query, file=process.stdin, flush=True)
            return process.stdout.readline().strip()

        process.stdout.readline()
        yield SimpleNamespace(pid=process.pid, ask=ask)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=180, pause=0.05):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not come about in time"
        time.sleep(pause)
    return found


@contextmanager
def running(module, *arguments, log, env=None):
    """``python -m module`` in the background. It and its children are ended afterwards."""
    with log.open("a") as output:
        command = [sys.executable, "-m", module, *map(str, arguments)]
        process = psutil.Popen(command, env=env, stdout=output, stderr=subprocess.STDOUT)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in (*process.children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()
