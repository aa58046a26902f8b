"""Whatever goes wrong, the database opens, verifies, shows no partial run and takes the next one."""

import os
import re
import shutil
import signal
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, stock
from tests.support.entries import add_run, load
from tests.support.processes import colleague
from viability.store.database import Database

WRITER = Path(__file__).parents[1] / "support/doomed_writer.py"
QUICK = WRITER.with_name("quick.toml")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals and limits")


@pytest.fixture
def small(viability, made_once, folder):
    """A database that is quick to export."""

    def make(path):
        stock("A", noisy_walk(1)).write_csv(path.with_name("A.csv"))
        viability("run", path.with_name("A.csv"), "--config", QUICK, "--db", path)

    shutil.copy(made_once("small", make), folder)


@pytest.fixture
def write(example_database, folder):
    """Writes the example again, to MOMENT.duckdb, in a process that dies at that moment."""
    with subprocess.Popen([sys.executable, WRITER, example_database], stdin=-1, stdout=-1, text=True) as writers:

        def write(moment):
            print(moment, file=writers.stdin, flush=True)
            code = int(writers.stdout.readline())
            said = (Path(f"{moment}.{ending}").read_text() for ending in ("out", "err"))
            return subprocess.CompletedProcess(moment, code, *said)

        yield write


def n_rows(table, path):
    return ask(f"SELECT count(*) FROM _store.{table}", path).item()


n_rows_of_whole = cache(n_rows)


def assert_sound(viability, path, example_database):
    if Path(path).exists():
        viability("verify", "--db", path)
        for table in ("source_rows", "risks"):
            assert n_rows(table, path) in (0, n_rows_of_whole(table, example_database))
    load(stock("Next", noisy_walk(1)), replace=True, database=Database(Path(path)))
    add_run(database=Database(Path(path)))


def start(prefect_server, *arguments):
    command = [sys.executable, "-m", "viability", *arguments]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=os.environ | prefect_server
    )


def test_a_kill_at_any_point_of_a_write(viability, example_database, write):
    calls = int(write("never").stdout)
    in_python = [calls * share // 100 for share in (5, 30, 55, 65, 72, 80, 90, 99)]
    for moment in (*in_python, 0.002, 0.02, 0.06):
        done = write(moment)
        assert done.returncode == -signal.SIGKILL, done.stderr
        assert_sound(viability, f"{moment}.duckdb", example_database)


@pytest.mark.parametrize("last_words", ["Read simulated", "Assessing"])
def test_a_kill_of_the_whole_command(viability, prefect_server, example_database, folder, last_words):
    with start(prefect_server, "run", "--example") as process:
        assert any(line.startswith(last_words) for line in process.stderr)
        process.kill()
    assert_sound(viability, "viability.duckdb", example_database)


def test_a_full_disk(viability, example_database, write):
    outcomes = []
    for limit in (20_000, 700_000, 1_100_000):
        done = write(f"limit={limit}")
        outcomes.append(done.returncode)
        assert "Traceback" not in done.stderr
        assert done.returncode == 0 or "free space on the disk" in done.stderr
        assert_sound(viability, f"limit={limit}.duckdb", example_database)
    assert outcomes[:2] == [1, 1]


def test_two_runs_started_together_both_finish(viability, prefect_server, folder):
    for name in "AB":
        stock(name, noisy_walk(1)).write_csv(f"{name}.csv")
    for process in [start(prefect_server, "run", f"{name}.csv", "--only", "review") for name in "AB"]:
        messages = process.communicate()[1]
        assert process.returncode == 0, messages
    assert ask("SELECT (SELECT count(*) FROM runs), count(DISTINCT stock) FROM counts").row(0) == (2, 2)
    viability("verify")


def test_a_colleagues_connection_is_named_and_no_work_is_lost(viability, example_review):
    with colleague() as reader:
        message = viability("assess", "--like", "1", "--only", "review", "--wait", "0.2", code=1).err
    assert f"(PID {reader.pid})" in message
    pending = re.search(r"viability resume (\S+)", message)[1]
    shutil.copy(pending, "again.zip")
    viability("resume", pending)
    assert "already written, as run 2" in viability("resume", "again.zip").err
    assert ask("SELECT count(*), count(DISTINCT results_digest) FROM runs").row(0) == (2, 1)
    assert not Path(pending).exists()
    viability("verify")


def test_a_checkpoint_that_fails_is_said_and_verify_mends_it(viability, example_review):
    """A cap on the size of files stands for a disk with room for the log, but not for the database to grow."""
    script = (
        "import resource, sys; from viability.cli import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)); sys.exit(main(sys.argv[1:]))"
    )

    def capped(*arguments):
        return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)

    done = capped("tag", "1", "check-in")
    assert done.returncode == 1
    assert "only in viability.duckdb.wal" in done.stderr
    assert "Traceback" not in done.stderr
    viability("verify")
    assert not Path("viability.duckdb.wal").exists()
    assert ask("SELECT tag FROM tags", shutil.copy(example_review, "copy.duckdb")).item() == "check-in"


def test_ctrl_c_inside_a_query_stops_it(example):
    """Repeated, since DuckDB gives the query to a thread of its own about half the time."""
    script = """
import signal, sys, threading
from functools import cache
from pathlib import Path
from viability.store.database import Database
signal.signal(signal.SIGINT, signal.default_int_handler)
for _ in range(10):
    try:
        with Database(Path(sys.argv[1])).reading() as connection:
            threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
            connection.execute("SELECT sum(hash(range)) FROM range(10000000000000)").fetchall()
    except KeyboardInterrupt:
        print("stopped")
"""
    done = subprocess.run([sys.executable, "-c", script, example], capture_output=True, text=True, timeout=120)
    assert done.stdout == "stopped\n" * 10, done.stderr


def test_ctrl_c_during_a_commit_lets_it_finish_and_says_so(viability, example, monkeypatch):
    commit = Database._commit

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        commit(*arguments)

    monkeypatch.setattr(Database, "_commit", interrupted)
    assert "was finished first" in viability("tag", "1", "check-in", code=130).err
    assert ask("SELECT tag FROM tags").item() == "check-in"


def test_what_is_built_aside_is_not_built_in_a_private_folder(viability, small, monkeypatch):
    """Windows gives a folder made with mode 700 an owner-only access list, which its files keep when moved."""
    mkdir, modes = os.mkdir, {}

    def watched(path, mode=0o777, **more):
        modes[Path(path).absolute()] = mode
        mkdir(path, mode, **more)

    monkeypatch.setattr(os, "mkdir", watched)
    viability("export", "1", "--out", "bundle")
    viability("publish", "--out", "copy.duckdb")
    with Database(Path("new.duckdb")).writing():
        pass
    beside = [mode for path, mode in modes.items() if path.parent == Path.cwd()]
    assert len(beside) >= 3
    assert set(beside) == {0o777}


def test_a_user_without_a_name_on_a_system_without_user_numbers(viability, example, monkeypatch):
    """Simulates Windows, where getpass falls back on a module that is not there."""
    for name in ("LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setitem(sys.modules, "pwd", None)
    monkeypatch.delattr(os, "getuid")
    viability("tag", "1", "check-in")
    assert ask("SELECT created_by FROM tags").item() == "unnamed user"


def test_ctrl_c_just_after_a_commit_does_not_say_that_nothing_was_written(viability, small, monkeypatch):
    monkeypatch.setattr("viability.cli.auditing.say", lambda _: signal.raise_signal(signal.SIGINT))
    assert "was already written" in viability("tag", "1", "check-in", code=130).err
    assert ask("SELECT tag FROM tags").item() == "check-in"
    assert "already written" not in viability("export", "1", "--out", "bundle", code=130).err


def test_verify_does_not_fail_on_the_log_of_a_writer_who_then_finishes(viability, example_review, monkeypatch):
    script = (
        "import duckdb, sys; connection = duckdb.connect(sys.argv[1]); "
        "connection.execute('CREATE SCHEMA scratch'); print(flush=True); input(); connection.close()"
    )
    take_in_log = Database.take_in_log
    with subprocess.Popen([sys.executable, "-c", script, example_review], stdin=-1, stdout=-1, text=True) as writer:
        writer.stdout.readline()
        assert Database(example_review).has_log()

        def outwaited(database):
            try:
                take_in_log(database)
            finally:
                writer.communicate("\n")

        monkeypatch.setattr(Database, "take_in_log", outwaited)
        assert "FAILED" not in viability("verify", "--wait", "0").out


@pytest.mark.parametrize("megabytes, is_committed", [(4, True), (30, False)])
def test_a_failed_checkpoint_says_truly_whether_the_write_is_kept(example, megabytes, is_committed):
    """Above 16 MB, DuckDB makes a checkpoint within the commit, and skips the log."""
    script = """
import resource, sys
from functools import cache
from pathlib import Path
from viability.store.database import Database
path = Path(sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (path.stat().st_size,) * 2)
with Database(path).writing() as connection:
    connection.execute(f"CREATE TABLE added AS SELECT unhex(sha256(range::TEXT)) FROM range({sys.argv[2]})")
"""
    command = [sys.executable, "-c", script, example, str(megabytes * 30_000)]
    said = subprocess.run(command, capture_output=True, text=True).stderr
    assert ("only in viability.duckdb.wal" if is_committed else "What it held is unchanged") in said
    assert ask("SELECT count(*) FROM duckdb_tables() WHERE table_name = 'added'").item() == is_committed


def test_ctrl_c_while_the_command_is_starting(folder):
    script = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(event, details):
    if event == "import" and details[0] == "duckdb":
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(press)
from viability.cli import main
sys.exit(main(["runs"]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "Interrupted before it began.\n")
