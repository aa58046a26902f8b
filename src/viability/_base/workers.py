"""More processes for large jobs. Threads alone gain little on them, since much of each holds the GIL."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from queue import Empty, SimpleQueue
from tempfile import TemporaryFile
from typing import IO, Any, TypeVar, cast

from viability._base.collector import first_import_of
from viability._base.progress import say
from viability._base.shortages import MEMORY, shortage_named
from viability._base.text import printable

Result = TypeVar("Result")

APART_FROM_CTRL_C: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}
"""Options of Popen, for a process that only its parent should stop."""
_LAST_BYTES, _LONGEST_LINE, _SECONDS_TO_END = 4096, 300, 5
_KILLED = -9


class _Worker:
    """Not one of multiprocessing's, which would run the caller's script again, and outlive it if it were killed."""

    def __init__(self, module: str) -> None:
        self._said = TemporaryFile()  # noqa: SIM115 (stop closes it; a pipe that nobody read would fill)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, module],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},  # so that it finds this very code
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._said,
            **APART_FROM_CTRL_C,
        )
        self._jobs, self._results = cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    def attempt(self, job: Callable[[], Result]) -> list[Result] | BaseException:
        """The job's result or its error. Raises EOFError if the process has gone."""
        packed = pickle.dumps(job)
        try:
            pickle.dump(packed, self._jobs)
            self._jobs.flush()
            return cast(list[Result] | BaseException, pickle.load(self._results))
        except (OSError, ValueError, pickle.UnpicklingError) as error:
            raise EOFError from error

    def loss_words(self) -> str:
        """How it ended and what it last said, with a remedy only if those point to one."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_END)
        code, lines = self._process.returncode, self._last_lines()
        # Rust follows the cause of an abort with a note on backtraces.
        last = next(filter(shortage_named, reversed(lines)), lines[-1] if lines else "")
        shortage = shortage_named(last) or (MEMORY if code == _KILLED else None)
        parts = [
            f"a worker process ended early{_ending(code)}"
            + (f", perhaps for lack of {shortage.what}." if shortage else "."),
            f'It last said: "{printable(last[:_LONGEST_LINE])}".' if last else "",
            "Its job is being done again without it.",
            shortage.remedy if shortage else "",
        ]
        return " ".join(filter(None, parts))

    def _last_lines(self) -> list[str]:
        try:
            self._said.seek(max(0, self._said.seek(0, os.SEEK_END) - _LAST_BYTES))
            text = self._said.read().decode(errors="replace")
        except (OSError, ValueError):  # another thread has stopped the workers
            return []
        return [line.strip() for line in text.splitlines() if line.strip()]

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for file in (self._jobs, self._results, self._said):
            with suppress(OSError):
                file.close()


def _ending(code: int | None) -> str:
    if code is None:
        return ""
    if code >= 0:
        return f", with exit code {code}"
    names = {each.value: each.name for each in signal.Signals}
    return f", on signal {names.get(-code, -code)}"


_ahead: list[_Worker] = []


@contextmanager
def worker_ahead(module: str) -> Iterator[None]:
    """The next worker that is wanted, started now, so that it imports while this process has other work."""
    _ahead.append(worker := _Worker(module))
    try:
        yield
    finally:
        _ahead.clear()
        worker.stop()


class Workers:
    """Runs the jobs of many threads: one in this process, and the rest in any worker that is idle."""

    def __init__(self) -> None:
        self._all: list[_Worker] = []
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._turn_here = threading.Lock()
        self._first_loss = threading.Lock()
        self._is_stopped = False

    def start(self, module: str) -> None:
        self._all.append(worker := _ahead.pop() if _ahead else _Worker(module))
        self._idle.put(worker)

    def stop(self) -> None:
        self._is_stopped = True
        for worker in self._all:
            worker.stop()

    def run(self, job: Callable[[], Result]) -> Result:
        if self._turn_here.acquire(blocking=False):
            try:
                return job()
            finally:
                self._turn_here.release()
        done = self._elsewhere(job)
        return done.pop() if done else job()

    def _elsewhere(self, job: Callable[[], Result]) -> list[Result]:
        try:
            worker = self._idle.get_nowait()
            done = worker.attempt(job)
        except Empty:
            return []
        except EOFError:
            if self._is_stopped:
                raise CancelledError from None
            if self._first_loss.acquire(blocking=False):
                say(f"Warning: {worker.loss_words()}")
            return []
        self._idle.put(worker)
        if isinstance(done, BaseException):
            raise done
        return done


@contextmanager
def worker_processes(number: int, module: str) -> Iterator[Workers]:
    """Each imports ``module`` while it waits for its first job."""
    workers = Workers()
    try:
        for _ in range(number):
            workers.start(module)
        yield workers
    finally:
        workers.stop()


def _take_jobs(pipe: IO[bytes], jobs: SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it does, and this process then ends even in mid-job."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(pipe))
    os._exit(0)


def _do(packed: bytes) -> object:
    return pickle.loads(packed)()


def _answer(job: Callable[[], object]) -> bytes:
    try:
        return pickle.dumps([job()])
    except BaseException as error:  # noqa: BLE001 (the parent raises it; a panic in polars is no Exception)
        sent = _fit_to_send(error)
        sent.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return pickle.dumps(sent)


def _fit_to_send(error: BaseException) -> BaseException:
    try:
        return cast(BaseException, pickle.loads(pickle.dumps(error)))
    except Exception:  # noqa: BLE001 (not every error can be rebuilt, but its words can be sent)
        return RuntimeError(traceback.format_exception_only(error)[0].strip())


def _serve(module: str) -> None:
    # On Windows, a thread that waits on standard input itself can block the loading of DLLs.
    pipe, results = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_take_jobs, args=(pipe, jobs), daemon=True).start()
    with first_import_of(module):
        imported = _answer(lambda: import_module(module).__name__)
    failure = imported if isinstance(pickle.loads(imported), BaseException) else None
    while True:
        job = partial(_do, jobs.get())
        results.write(failure or _answer(job))
        results.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
