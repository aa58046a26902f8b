"""Real commands in real processes. A server takes seconds to start, so each start serves several checks."""

import os
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing

import httpx
import psutil
import pytest

from tests.support.processes import wait_until
from viability.orchestration import private_server

COMMAND = """
import sys, time
from viability import ViabilityError
from viability.orchestration import starting_prefect

assert "prefect" not in sys.modules
FAULT = LookupError("no such stock")

def pause():
    print("paused", flush=True)
    time.sleep(60)

def run(action):
    from prefect import flow, task
    from prefect.artifacts import create_markdown_artifact

    @task
    def step(number):
        if action == "fail":
            raise FAULT
        if action == "pause":
            pause()
        return number

    @flow
    def inner():
        return step(0)

    @flow(name=action)
    def outer():
        if action == "publish":
            return create_markdown_artifact("# Status")
        return step(0) + inner() + sum(step.map(range(30)).result())

    outer()

try:
    for action in sys.argv[1:]:
        with starting_prefect() as connect:
            if action == "pause-while-booting":
                pause()
            connect()
            run(action)
except LookupError as error:
    print("same error" if error is FAULT else "another error")
except KeyboardInterrupt:
    print("interrupted")
except ViabilityError as error:
    print(error)
"""
TASKS_PER_RUN = 33  # 32 steps, and the task that stands for the subflow


@pytest.fixture
def closed_address():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{reserved.getsockname()[1]}"


@pytest.fixture
def home(tmp_path, monkeypatch, closed_address):
    """A fresh Prefect home, behind a dead proxy, with a profile that points somewhere else."""
    for name in list(os.environ):
        if name.startswith("PREFECT_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    for name, kind in (("HTTP_PROXY", "http"), ("HTTPS_PROXY", "socks4"), ("ALL_PROXY", "socks5")):
        monkeypatch.setenv(name, closed_address.replace("http", kind))
    folder = tmp_path / "prefect home"
    folder.mkdir()
    (folder / "profiles.toml").write_text(
        f'active = "work"\n[profiles.work]\nPREFECT_API_URL = "{closed_address}/api"\n'
        'PREFECT_SERVER_DATABASE_CONNECTION_URL = "sqlite+aiosqlite:///:memory:"\n'
    )
    monkeypatch.setenv("PREFECT_HOME", str(folder))
    return folder


@pytest.fixture
def start(home):
    commands = []

    def start_command(*actions, **variables):
        command = subprocess.Popen(
            [sys.executable, "-c", COMMAND, *actions],
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        commands.append(command)
        return command

    yield start_command
    for command in commands:
        command.kill()
        command.communicate()


def output_of(command):
    stdout, stderr = command.communicate(timeout=120)
    assert (command.returncode, stderr) == (0, "")
    return stdout


def server_of(command):
    return wait_until(psutil.Process(command.pid).children)[0]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def states(home, table):
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        return dict(database.execute(f"SELECT state_name, count(*) FROM {table} GROUP BY 1"))


def test_commands_started_together_after_a_killed_first_start_record_everything(home, start):
    killed = start("pause-while-booting")
    orphan = server_of(killed)
    wait_until((home / "prefect.db").exists)
    killed.kill()
    wait_until(lambda: has_ended(orphan))

    succeeding, failing = start("succeed"), start("fail")
    servers = [server_of(succeeding), server_of(failing)]
    assert output_of(succeeding) == ""
    assert output_of(failing) == "same error\n"
    assert all(map(has_ended, servers))
    assert states(home, "flow_run") == {"Completed": 2, "Failed": 1}
    assert states(home, "task_run") == {"Completed": TASKS_PER_RUN, "Failed": 1}


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C to a process group")
def test_ctrl_c_is_quiet_and_recorded_and_a_kill_leaves_no_server(home, start):
    interrupted, killed = start("pause"), start("pause")
    assert interrupted.stdout.readline() == killed.stdout.readline() == "paused\n"
    servers = [server_of(interrupted), server_of(killed)]
    os.killpg(interrupted.pid, signal.SIGINT)
    killed.kill()
    assert output_of(interrupted) == "interrupted\n"
    wait_until(lambda: all(map(has_ended, servers)))
    assert states(home, "flow_run") == {"Crashed": 1, "Running": 1}
    assert states(home, "task_run")["Crashed"] == 1


def test_a_shared_server_takes_repeated_sessions_and_only_with_its_auth_string(home, start):
    """The home is also one that a newer Prefect has used."""
    with closing(sqlite3.connect(home / "prefect.db")) as database:
        database.executescript("CREATE TABLE alembic_version AS SELECT 'f00dfeedf00d' AS version_num")
    with private_server() as variables:
        repeated = start("succeed", "publish", "succeed", **variables)
        stranger = start("succeed", **variables | {"PREFECT_API_AUTH_STRING": "someone:else"})
        assert output_of(repeated) == ""
        assert "401 Unauthorized. Set PREFECT_API_AUTH_STRING" in output_of(stranger)
        with httpx.Client(base_url=variables["PREFECT_API_URL"], trust_env=False) as client:
            assert client.post("/task_runs/count").status_code == 401
            client.auth = tuple(variables["PREFECT_API_AUTH_STRING"].split(":"))
            assert client.post("/task_runs/count").json() == 2 * TASKS_PER_RUN


def test_refusals_name_the_place_the_cause_and_the_remedy(home, start, closed_address):
    (home / "prefect.db").write_text("Not a database. " * 100)
    unreachable = start("succeed", PREFECT_API_URL=f"{closed_address}/api".replace("//", "//me:secret@"))
    damaged = start("succeed")
    unwritable = start("succeed", PREFECT_HOME=str(home / "prefect.db" / "home"))

    for command, phrases in [
        (unreachable, [f"{closed_address}/api", "refused", "unset PREFECT_API_URL"]),
        (damaged, [home.name, "not a database", "Set PREFECT_HOME"]),
        (unwritable, ["Cannot write to PREFECT_HOME", "unset it"]),
    ]:
        message = output_of(command)
        assert all(phrase in message for phrase in phrases), message


def test_prefects_own_temporary_server_serves_when_its_internals_have_moved(home, start, tmp_path):
    """Simulated, by hiding a module from the private server alone."""
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nif sys.orig_argv[-1].endswith('._server'):\n    sys.modules['prefect.server.api.server'] = None"
    )
    command = start("succeed", PYTHONPATH=os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")])))
    said = command.communicate(timeout=180)[1]
    assert command.returncode == 0, said
    assert "Using its temporary server" in said
    assert states(home, "flow_run") == {"Completed": 2}
