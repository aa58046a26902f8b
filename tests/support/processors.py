"""A machine with more processors than this one has, as libraries written in C see it."""

import shutil
import subprocess
import sys

import pytest

from tests.support.commands import skip_unless_required

_SOURCE = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sched.h>
#include <unistd.h>

long sysconf(int name) {
    long (*real)(int) = dlsym(RTLD_NEXT, "sysconf");
    return name == _SC_NPROCESSORS_CONF || name == _SC_NPROCESSORS_ONLN ? PROCESSORS : real(name);
}
int get_nprocs(void) { return PROCESSORS; }
int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *set) {
    CPU_ZERO_S(size, set);
    for (int each = 0; each < PROCESSORS; each++) CPU_SET_S(each, size, set);
    return 0;
}
"""


def fake_processors(count, folder, monkeypatch):
    """For processes that are started from now on."""
    if sys.platform != "linux":
        pytest.skip("only Linux lets a library be put ahead of the system's")
    if not shutil.which("cc"):
        skip_unless_required("there is no C compiler")
    library = folder / "processors.so"
    command = ["cc", "-shared", "-fPIC", f"-DPROCESSORS={count}", "-x", "c", "-", "-o", library, "-ldl"]
    subprocess.run(command, input=_SOURCE, text=True, check=True)
    monkeypatch.setenv("LD_PRELOAD", str(library))
