"""How many threads to use: the one count that every pool follows, ours and the libraries'."""

import ctypes
import os
import sys
from collections.abc import Iterator
from math import ceil
from pathlib import Path, PurePosixPath

from viability._base.errors import ViabilityError

_MOST_UNASKED = 8
# Arrow follows OpenMP's variable.
_LIBRARIES = ("POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")


def thread_count() -> int:
    asked = os.environ.get("VIABILITY_THREADS", "0")
    if not asked.isdecimal():
        raise ViabilityError(f"VIABILITY_THREADS is '{asked}'. Set it to a whole number, or unset it.")
    return int(asked) or min(usable_processors(), _MOST_UNASKED)


def limit_library_threads() -> None:
    """Call this before they are imported. A user's own setting for a library stands."""
    count = str(thread_count())
    for name in _LIBRARIES:
        os.environ.setdefault(name, count)


def usable_processors(root: Path = Path("/")) -> int:
    """Those that this process may run on, or fewer if a container or a job scheduler rations their time."""
    return min([_in_affinity() or os.cpu_count() or 1, *_quotas(root)])


def _in_affinity() -> int:
    """0 where the system does not say."""
    count = 0
    if sys.platform == "linux":
        count = len(os.sched_getaffinity(0))
    elif sys.platform == "win32":
        this_process, own, system = ctypes.c_void_p(-1), ctypes.c_size_t(), ctypes.c_size_t()
        ctypes.windll.kernel32.GetProcessAffinityMask(this_process, ctypes.byref(own), ctypes.byref(system))
        count = own.value.bit_count()
    return count


def _quotas(root: Path) -> Iterator[int]:
    """Of this process's control group and each one above it. A container sees its own as the top."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)  # versions 1 and 2
        group = PurePosixPath(path.lstrip("/"))
        for level in (group, *group.parents):
            folder = root / "sys/fs/cgroup" / controllers / level
            words = " ".join(_text(folder / name) for name in names).split()
            if len(words) == 2 and all(word.isdecimal() for word in words):  # "max" and -1 mean no limit
                yield ceil(int(words[0]) / int(words[1]))


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:  # most systems have no such file, and so no such limit
        return ""
