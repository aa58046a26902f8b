"""Worker processes, which take the jobs of a large assessment."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial

import psutil
import pytest

from viability._base.errors import ViabilityError
from viability._base.workers import worker_ahead, worker_processes


def refuse():
    raise ViabilityError(f"refused by {os.getpid()}")


class AwkwardError(Exception):
    """Pickle cannot rebuild it."""

    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def fail_awkwardly():
    raise AwkwardError("a", "b")


def die_unless_in(pid, words, code):
    if os.getpid() == pid:
        return "done here"
    os.write(2, words)
    return os._exit(code) if code > 0 else os.kill(os.getpid(), -code)


def chatter():
    os.write(1, b"a library's own words\n")
    return os.getpid()


def wait_for_ever(mark):
    mark.write_text(str(os.getpid()))
    time.sleep(600)


def pid_in(mark):
    deadline = time.monotonic() + 120
    while not (mark.exists() and mark.read_text()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return int(mark.read_text())


@contextmanager
def while_busy_here(module="json", number=1):
    """Workers, while another thread's job holds this process."""
    has_begun, may_end = threading.Event(), threading.Event()
    with worker_processes(number, module) as workers, ThreadPoolExecutor(1) as pool:
        pool.submit(workers.run, lambda: has_begun.set() or may_end.wait())
        has_begun.wait()
        try:
            yield workers
        finally:
            may_end.set()


def test_a_job_runs_here_if_it_can_and_otherwise_in_a_worker_that_ends_with_the_block():
    with worker_processes(1, "json") as workers:
        assert workers.run(os.getpid) == os.getpid()
    with while_busy_here() as workers:
        pid = workers.run(chatter)
        assert pid != os.getpid()
        assert workers.run(os.getpid) == pid
    assert not psutil.pid_exists(pid)


def test_a_job_that_fails_there_is_reported_with_its_own_error_and_not_done_again():
    with while_busy_here() as workers:
        pid = workers.run(os.getpid)
        with pytest.raises(ViabilityError, match=f"refused by {pid}") as refusal:
            workers.run(refuse)
        assert "in refuse" in refusal.value.__notes__[0]
        with pytest.raises(RuntimeError, match="AwkwardError: a and b"):
            workers.run(fail_awkwardly)
        assert workers.run(os.getpid) == pid


def test_a_worker_that_cannot_import_its_module_says_why():
    with while_busy_here("no_such_module") as workers, pytest.raises(ImportError, match="no_such_module"):
        workers.run(os.getpid)


@pytest.mark.parametrize(
    ("words", "code", "told"),
    [
        (b"chatter\n" * 20_000 + b"a bad library\n\n", 3, 'with exit code 3. It last said: "a bad library". Its job'),
        (b"memory allocation of 8 bytes failed\nnote\n", 1, 'memory. It last said: "memory allocation of 8 bytes'),
        (b"", -9, "on signal SIGKILL, perhaps for lack of memory. Its job"),
        (b"", -15, "on signal SIGTERM. Its job"),
    ][: 2 if os.name == "nt" else None],
    ids=lambda value: str(value) if isinstance(value, int) else "",
)
def test_workers_that_die_are_reported_once_with_the_cause_and_lose_no_job(capsys, monkeypatch, words, code, told):
    monkeypatch.setenv("VIABILITY_THREADS", "3")
    with while_busy_here(number=2) as workers:
        assert [workers.run(partial(die_unless_in, os.getpid(), words, code)) for _ in range(3)] == ["done here"] * 3
    (line,) = capsys.readouterr().err.splitlines()
    assert "a worker process ended early" in line and told in line
    assert ("memory" in line) == ("VIABILITY_THREADS=1" in line) == ("memory" in told)


def test_an_interrupted_job_is_not_begun_again_here(tmp_path, capsys):
    with while_busy_here() as workers, ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(workers.run, partial(wait_for_ever, tmp_path / "pid"))
        pid_in(tmp_path / "pid")
        workers.stop()
        with pytest.raises(CancelledError):
            waiting.result(60)
    assert capsys.readouterr().err == ""


def test_a_worker_ends_in_mid_job_when_its_parent_is_killed(tmp_path, pytestconfig):
    script = f"""
from pathlib import Path
from {__name__} import *
with while_busy_here() as workers:
    workers.run(partial(wait_for_ever, Path(sys.argv[1])))
"""
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "pid"], cwd=pytestconfig.rootpath) as parent:
        try:
            worker = psutil.Process(pid_in(tmp_path / "pid"))
        finally:
            parent.kill()
    deadline = time.monotonic() + 60
    with suppress(psutil.NoSuchProcess):
        while worker.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.02)


@pytest.mark.parametrize("is_wanted", [True, False])
def test_a_worker_started_ahead_is_the_one_used_and_ends_either_way(is_wanted):
    before = set(psutil.Process().children())
    with worker_ahead("json"):
        (ahead,) = set(psutil.Process().children()) - before
        if is_wanted:
            with while_busy_here() as workers:
                assert workers.run(os.getpid) in {each.pid for each in (ahead, *ahead.children())}
    assert not ahead.is_running()
