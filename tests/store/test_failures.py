"""Whatever goes wrong, the database opens, verifies, shows no partial run and takes the next one."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, stock

WRITER = Path(__file__).parents[1] / "support/doomed_writer.py"
pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")


def write(source, target, moment):
    return subprocess.run([sys.executable, WRITER, source, target, str(moment)], capture_output=True, text=True)


def assert_sound(viability, path, example_database):
    if Path(path).exists():
        viability("verify", "--db", path)
        for table in ("source_rows", "risks"):
            size = f"SELECT count(*) FROM _store.{table}"
            assert ask(size, path).item() in (0, ask(size, example_database).item())
    viability("run", "--example", "--window", "2015-2016", "--config", WRITER.with_name("quick.toml"), "--db", path)


def start(prefect_server, *arguments):
    command = [sys.executable, "-m", "viability", *arguments]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=os.environ | prefect_server
    )


@contextmanager
def colleague_reading():
    script = "import duckdb; c = duckdb.connect('viability.duckdb', read_only=True); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process.pid
        process.communicate(b"\n")


def test_a_kill_at_any_point_of_a_write(viability, example_database, folder):
    calls = int(write(example_database, "whole.duckdb", "never").stdout)
    in_python = [calls * share // 100 for share in (5, 30, 55, 65, 72, 80, 90, 99)]
    for moment in (*in_python, 0.002, 0.02, 0.06):
        done = write(example_database, f"{moment}.duckdb", moment)
        assert done.returncode == -signal.SIGKILL, done.stderr
        assert_sound(viability, f"{moment}.duckdb", example_database)


@pytest.mark.parametrize("last_words", ["Read simulated", "Assessing"])
def test_a_kill_of_the_whole_command(viability, prefect_server, example_database, folder, last_words):
    with start(prefect_server, "run", "--example") as process:
        assert any(line.startswith(last_words) for line in process.stderr)
        process.kill()
    assert_sound(viability, "viability.duckdb", example_database)


def test_a_full_disk(viability, example_database, folder):
    outcomes = []
    for limit in (20_000, 700_000, 1_100_000):
        done = write(example_database, f"{limit}.duckdb", f"limit={limit}")
        outcomes.append(done.returncode)
        assert "Traceback" not in done.stderr
        assert done.returncode == 0 or "free space on the disk" in done.stderr
        assert_sound(viability, f"{limit}.duckdb", example_database)
    assert outcomes[:2] == [1, 1]


def test_two_runs_started_together_both_finish(viability, prefect_server, folder):
    for name in "AB":
        stock(name, noisy_walk(1)).write_csv(f"{name}.csv")
    for process in [start(prefect_server, "run", f"{name}.csv") for name in "AB"]:
        messages = process.communicate()[1]
        assert process.returncode == 0, messages
    assert ask("SELECT (SELECT count(*) FROM runs), count(DISTINCT stock) FROM counts").row(0) == (2, 2)
    viability("verify")


def test_a_colleagues_connection_is_named_and_no_work_is_lost(viability, example):
    with colleague_reading() as pid:
        message = viability("assess", "--like", "1", "--wait", "0.2", code=1).err
    assert f"(PID {pid})" in message
    pending = re.search(r"viability resume (\S+)", message)[1]
    viability("resume", pending)
    assert ask("SELECT count(*), count(DISTINCT results_digest) FROM runs").row(0) == (2, 1)
    assert not Path(pending).exists()
    viability("verify")
