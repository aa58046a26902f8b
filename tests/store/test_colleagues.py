"""Real locks and pipes between real processes, on whatever system this is. .ci/windows runs these under Wine."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import ask, run_command
from tests.support.processes import colleague

TAGGED = "SELECT count(*) FROM tags WHERE tag = 'later'"


@pytest.fixture(autouse=True)
def database(upgraded):
    """A release's, which needs no server or kernels to make."""
    upgraded(19)


def test_a_publish_goes_on_while_a_reader_holds_the_copy():
    publish = ["publish", "--out", "copy.duckdb", "--wait", 0]
    run_command(publish, 0)
    with colleague("copy.duckdb") as reader:
        run_command(["tag", 1, "later", "--wait", 0], 0)
        said = run_command(publish, 0).err
        assert reader.ask(TAGGED) == "0"
    # Windows may refuse to replace a file that is open.
    is_refused = os.name == "nt" and "copy.duckdb could not be replaced" in said
    newest = "copy-2.duckdb" if is_refused else "copy.duckdb"
    assert f" in {newest}, " in said
    assert ask(TAGGED, newest).item() == 1
    assert not Path(newest).stat().st_mode & 0o222
    run_command(["verify", "--db", newest], 0)

    assert " in copy.duckdb, " in run_command(publish, 0).err
    assert ask(TAGGED, "copy.duckdb").item() == 1
    assert not list(Path().glob("*.new-*"))


def test_a_write_waits_for_a_reader_to_let_go():
    command = [sys.executable, "-m", "viability", "tag", "1", "later", "--wait", "300"]
    with colleague():
        assert "give a longer --wait" in run_command(["tag", 1, "later", "--wait", 0.2], 1).err
        writer = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        first = writer.stderr.readline()
    rest = writer.communicate()[1]
    assert first.startswith("Waiting for viability.duckdb"), first + rest
    assert writer.returncode == 0, rest
    assert ask(TAGGED).item() == 1


def test_a_pipe_whose_reader_has_seen_enough_is_no_error():
    command = [sys.executable, "-m", "viability", "sql", "FROM range(100000)", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"range"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
