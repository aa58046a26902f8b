"""What Windows does differently, simulated."""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.counts import noisy_walk, stock
from viability import ViabilityError
from viability._base.addresses import held_back, in_full
from viability._base.text import shell_word

NAME = "St\u00f3:l\u014d"


def test_redirected_csv_is_utf8_whatever_the_code_page(example):
    command = [sys.executable, "-m", "viability", "sql", f"SELECT '{NAME}' AS name", "--format", "csv"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, check=True)
    assert done.stdout.decode().split() == ["name", NAME]


def test_a_pattern_that_the_shell_did_not_expand(viability, folder):
    for name in ("a [1]", "b"):
        stock(name, noisy_walk(len(name))).write_csv(f"{name}.csv")
    said = viability("load", "*.csv", "--dry-run")
    assert "a [1].csv" in said.out + said.err
    assert "b.csv" in said.out + said.err
    assert "matches no file" in viability("load", "*.xlsx", code=1).err


@pytest.mark.parametrize("text", ["Birch Early", "O'Brien", "$5 each", 'a "b"', "plain", ""])
def test_a_suggested_word_survives_the_shell(text):
    assert shlex.split(shell_word(text)) == [text]


def test_suggestions_use_the_quotes_that_windows_knows(monkeypatch):
    assert shell_word("Birch Early") == '"Birch Early"'
    monkeypatch.setattr(sys, "platform", "win32")
    assert [shell_word(word) for word in (r"C:\a.db", r"C:\My files\a.db", "$5")] == [
        r"C:\a.db",
        r'"C:\My files\a.db"',
        '"$5"',
    ]


def test_a_damaged_kernel_cache_is_made_again_and_its_paths_are_short(folder):
    (folder / "doubling.py").write_text(
        "from viability.methods.jit import kernel\n@kernel\ndef doubled(x):\n    return 2 * x\nprint(doubled(21))"
    )

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "k")}
        done = subprocess.run([sys.executable, "doubling.py"], capture_output=True, text=True, env=environment)
        assert done.stdout == "42\n", done.stderr
        return done.stderr

    run()
    (index,) = Path("k").rglob("*.nbi")
    assert len(str(index)) < 50
    index.write_bytes(b"")
    assert "will be made again" in run()
    assert index.stat().st_size


def test_an_address_whose_query_is_held_by_another_process_is_not_fetched_without_it(monkeypatch):
    monkeypatch.setenv("VIABILITY_HELD_ADDRESSES", "[]")
    address = "http://127.0.0.1/counts.csv?region=coast"
    stand_in = held_back(address)
    assert in_full(stand_in) == address
    monkeypatch.delenv("VIABILITY_HELD_ADDRESSES")
    with pytest.raises(ViabilityError, match="with the whole address"):
        in_full(stand_in)


def test_an_address_given_as_a_layout_is_refused_without_its_secrets(viability, folder):
    said = viability("load", "--example", "--layouts", "http://me:hush@127.0.0.1/a.toml?token=hush", code=2).err
    assert "Download http://127.0.0.1/a.toml first" in said
    assert "hush" not in said


@pytest.mark.parametrize("command", [("export", "1", "--out"), ("publish", "--out"), ("load", "--example", "--db")])
def test_a_folder_that_denies_writing_is_tried_once(viability, example, folder, monkeypatch, command):
    """On Windows, tempfile takes a denial for a name in use, and tries two thousand million more."""
    (denying := folder / "denying").mkdir()
    mkdir, attempts = os.mkdir, []

    def denied(path, *more):
        if Path(path).absolute().parent != denying:
            return mkdir(path, *more)
        attempts.append(path)
        raise PermissionError(13, "Access is denied", os.fspath(path))

    monkeypatch.setattr(os, "mkdir", denied)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    said = viability(*command, denying / "new", code=1).err
    assert len(attempts) == 1
    assert "Access is denied" in said
