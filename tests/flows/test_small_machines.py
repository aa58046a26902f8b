"""Machines with few processors to spare, or little memory."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support.commands import run_command
from viability import ViabilityError
from viability.store.database import _CONFIG, Database

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
COUNTS = ("VIABILITY_THREADS", "POLARS_MAX_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")


@pytest.fixture(autouse=True)
def database(folder, monkeypatch):
    for name in COUNTS:
        monkeypatch.delenv(name, raising=False)
    with Database(Path("viability.duckdb")).writing():
        pass


def python(script, code=0):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False, timeout=300)
    assert done.returncode == code, done.stderr
    return done


@pytest.mark.skipif(not hasattr(psutil.Process, "cpu_affinity"), reason="macOS has no affinity")
def test_a_process_held_to_one_processor_has_one_thread_in_each_pool():
    script = """
import psutil
me = psutil.Process()
me.cpu_affinity(me.cpu_affinity()[:1])
from viability.cli import main
main(["sql", "SELECT current_setting('threads') AS n", "--format", "csv"])
from viability.flows.wiring import THREADS
print(THREADS)
"""
    assert python(script).stdout.split() == ["n", "1", "1"]


def test_the_libraries_follow_the_number_asked_for_unless_they_have_their_own(monkeypatch):
    monkeypatch.setenv("VIABILITY_THREADS", "1")
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    script = """
from viability.cli import main
main(["sql", "SELECT current_setting('threads') AS n", "--format", "csv"])
import numpy, polars, pyarrow, threadpoolctl
blas = [pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["internal_api"] == "openblas"]
print(polars.thread_pool_size(), max(blas, default=1), pyarrow.cpu_count())
"""
    assert python(script).stdout.split() == ["n", "1", "1", "1", "3"]
    with Database(Path("viability.duckdb")).reading(in_little_memory=True) as connection:
        assert connection.sql("SELECT current_setting('threads')").fetchall() == [(1,)]


def test_a_number_of_threads_that_is_no_number_is_refused(monkeypatch):
    monkeypatch.setenv("VIABILITY_THREADS", "many")
    assert "VIABILITY_THREADS is 'many'" in run_command(["runs"], 1).err


@pytest.mark.parametrize(
    ("groups", "files", "most"),
    [
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/jobs/7", {"jobs/7/cpu.max": "max 100000", "jobs/cpu.max": "100000 100000"}, 1),
        ("0::/jobs/7", {"jobs/7/cpu.max": "max 100000", "jobs/8/cpu.max": "100000 100000"}, None),
        ("2:cpu,cpuacct:/docker/a", {"cpu,cpuacct/cpu.cfs_quota_us": 1000, "cpu,cpuacct/cpu.cfs_period_us": 1000}, 1),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, None),
    ],
)
def test_a_control_groups_quota_limits_the_processors(folder, groups, files, most):
    from viability._base.processors import usable_processors

    unlimited = usable_processors(folder)
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{name}": files[name] for name in files}}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"{text}\n")
    assert usable_processors(folder) == min(unlimited, most or unlimited)


@on_linux
def test_running_out_of_memory_gives_one_line(monkeypatch):
    monkeypatch.setenv("VIABILITY_THREADS", "2")
    with Path("huge.toml").open("wb") as file:
        os.truncate(file.fileno(), 2**36)  # sparse, so it takes no room
    script = """
import resource
from viability.cli import main
resource.setrlimit(resource.RLIMIT_AS, (2**35, 2**35))
raise SystemExit(main(["publish", "--config", "huge.toml"]))
"""
    (line,) = python(script, 1).stderr.splitlines()
    assert line.startswith("Error: The command ran out of memory. Set VIABILITY_THREADS=1")
    script = """
import resource
from viability.cli import main
resource.setrlimit(resource.RLIMIT_AS, (900_000 * 1024,) * 2)
raise SystemExit(min(map(main, (["run", "--example"], ["load", "--example"], ["assess"]))))
"""
    lines = python(script, 1).stderr.splitlines()
    assert len(lines) == 3 and all(each.startswith("Error: This command is limited to 0.92 GB") for each in lines)


@on_linux
def test_running_out_of_threads_within_a_flow_gives_one_line(monkeypatch, prefect_server):
    for name, value in (prefect_server | {"VIABILITY_THREADS": "1"}).items():
        monkeypatch.setenv(name, value)
    script = """
import resource, threading
from viability.cli.launching import Launcher
from viability.cli import main
resource.setrlimit(resource.RLIMIT_AS, (2**35, 2**35))
launch = Launcher.__call__
def launch_with_no_room_for_a_stack(*arguments):
    flow = launch(*arguments)
    threading.stack_size(2**36)
    return flow
Launcher.__call__ = launch_with_no_room_for_a_stack
raise SystemExit(main(["load", "--example"]))
"""
    said = python(script, 1).stderr
    assert "Traceback" not in said and said.count("Error") == 1, said
    assert said.splitlines()[-1].startswith("Error: The command ran out of threads. Close other programs")


def test_a_database_that_runs_out_of_memory_does_not_blame_the_disk():
    database = Database(Path("viability.duckdb"))
    with pytest.raises(ViabilityError, match="ran out of memory") as refusal, database.writing() as connection:
        connection.execute("SET memory_limit = '20MB'; SELECT list(range) FROM range(100_000_000)")
    assert "disk" not in str(refusal.value) and "\n" not in str(refusal.value)


def test_a_query_that_runs_out_of_memory_gives_one_line(monkeypatch):
    monkeypatch.setitem(_CONFIG, "memory_limit", "50MB")
    (line,) = run_command(["sql", "SELECT list(range) FROM range(100_000_000)"], 1).err.splitlines()
    assert "the query ran out of memory" in line


def test_compiling_ahead_needs_a_second_processor_and_says_if_it_fails(folder, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", os.fspath(folder))
    script = """
import os, psutil, time
from viability import Settings
from viability.assess.warm_up import compiling_ahead
for threads in "12":
    os.environ["VIABILITY_THREADS"] = threads
    with compiling_ahead(Settings()):
        print(bool(children := psutil.Process().children()))
        for child in children:
            child.kill()
        time.sleep(0.5)
"""
    done = python(script)
    assert done.stdout.split() == ["False", "True"]
    assert done.stderr.count("the process that compiles ahead ended early") == 1
