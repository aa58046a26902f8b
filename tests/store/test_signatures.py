import os
import shutil
import signal
import subprocess
import sys
import time
from datetime import datetime
from functools import partial
from pathlib import Path

import duckdb
import polars as pl
import pytest

from tests.support.commands import ask, run_command
from viability.report.records.signatures import DRAFT
from viability.store import ledger, signing
from viability.store.database import Database
from viability.store.provenance import stamp

DIRECTOR = "director@example.org"


def command(*arguments, code=0):
    """With no Prefect server in reach."""
    return run_command(arguments, code)


def sign(*more, name=DIRECTOR, run=1, code=0):
    return command("sign", run, f"--as={name}", "--role", "Director", *more, code=code)


verify_signers = partial(command, "verify", "--signers", "allowed_signers")


def make_key(file, name=DIRECTOR, passphrase=""):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-a", "1", "-N", passphrase, "-f", file], check=True)
    if name:
        with Path("allowed_signers").open("a", encoding="utf-8") as signers:
            signers.write(f'"{name}" {Path(f"{file}.pub").read_text()}')


needs_posix = pytest.mark.skipif(os.name == "nt", reason="it needs a POSIX shell, socket or signal")


def allow(options, name=DIRECTOR):
    Path("allowed_signers").write_text(f'"{name}" {options} {Path("key.pub").read_text()}', encoding="utf-8")


def sign_in_june_2020(monkeypatch, name=DIRECTOR):
    """At noon in UTC."""
    with monkeypatch.context() as patch:
        patch.setattr(signing, "stamp", lambda: stamp() | {"created_at": datetime(2020, 6, 1, 12)})
        sign("--key", "key", name=name)


def script(name, body):
    Path(name).write_text(f"#!/bin/sh\n{body}\n")
    Path(name).chmod(0o755)
    return os.fspath(Path(name).absolute())


def add_a_run():
    with Database(Path("viability.duckdb")).writing() as connection:
        record = connection.sql("SELECT * EXCLUDE (run_id, row_id, row_check) FROM _store.runs").pl()
        ledger.append(connection, "run", [("runs", record)])


@pytest.fixture(autouse=True)
def key(example_review, monkeypatch):
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    make_key("key")


def test_a_run_is_a_draft_until_signed_whatever_its_tags():
    command("tag", 1, "signed off by the director")
    for words in (["status"], ["explain", "Alder Creek"]):
        assert command(*words).out.endswith(f"{DRAFT}\n")
    command("report", "--out", "page.html")
    assert DRAFT in Path("page.html").read_text(encoding="utf-8")
    sign(name="analyst@example.org")
    sign("--key", "key")
    assert "already recorded" in sign("--key", "key").err
    for words in (["status"], ["explain", "Alder Creek"]):
        typed, signed = command(*words).out.splitlines()[-2:]
        assert typed.startswith("Unverified sign-off by analyst") and signed.startswith(f"Signed by {DIRECTOR}")
    assert f"unverified: analyst@example.org (Director); key unchecked: {DIRECTOR}" in command("runs").out
    assert ask("FROM latest.signatures").height == 2
    command("report", "--out", "page.html")
    assert DRAFT not in Path("page.html").read_text(encoding="utf-8")
    assert "is unchecked: give --signers" in command("verify").out
    said = verify_signers().out
    assert "Director: verified" in said and "Director: unverified" in said


def test_a_key_must_be_listed_for_that_name():
    make_key("other", name="analyst@example.org")
    sign("--key", "other")
    command("verify")
    said = verify_signers(code=1).out
    assert "does not allow its key" in said and said.endswith("only once its owner confirms it.\n")
    said = verify_signers("--revoked", "other.pub", code=1).out  # never advise listing a revoked key
    assert "is revoked" in said and said.endswith("with a new key.\n") and "list a key" not in said
    assert "does not allow its key" in verify_signers("--revoked", "key.pub", code=1).out


def test_a_key_is_judged_at_the_time_of_signing(monkeypatch):
    sign_in_june_2020(monkeypatch)
    allow('valid-before="20210101"')
    said = verify_signers().out
    assert "Director: verified" in said and "on 2020-06-01 12:00 UTC" in said and "only the signer vouches" in said
    allow('valid-after="20210101"')
    said = verify_signers(code=1).out
    assert "not yet valid" in said and "cannot be trusted. Check the key's dates" in said and "backup" not in said
    allow('valid-before="20210101"')
    sign("--key", "key", "--role", "Minister")
    earlier, later, *_, advice = verify_signers(code=1).out.splitlines()
    assert advice.endswith("sign again with a current key.")
    assert "Director: verified" in earlier and "Minister: FAILED" in later and "signers:1: key has expired" in later


@needs_posix
def test_the_time_of_signing_is_the_same_in_any_zone_and_for_an_openssh_that_knows_only_local_time(monkeypatch):
    sign_in_june_2020(monkeypatch)
    Path("older").mkdir()
    refuse = """case "$*" in *verify-time=??????????????Z*) echo 'Invalid "verify-time" option' >&2; exit 255; esac"""
    script("older/ssh-keygen", f"""{refuse}\nexec '{shutil.which("ssh-keygen")}' "$@" """)
    allow('valid-after="202006010359",valid-before="202006010401"')
    for path in (os.environ["PATH"], f"older:{os.environ['PATH']}"):
        verify = [sys.executable, "-m", "viability", "verify", "--signers", "allowed_signers"]
        subprocess.run(verify, env=os.environ | {"TZ": "PST8", "PATH": path}, check=True)


def test_a_revoked_key_fails_at_any_date_and_no_other_does():
    make_key("other", name="analyst@example.org")
    sign("--key", "key")
    sign("--key", "other", name="analyst@example.org")
    subprocess.run(["ssh-keygen", "-q", "-k", "-f", "revoked.krl", "key.pub"], check=True)
    Path("revoked.txt").write_text(f"# Stolen\n{Path('key.pub').read_text()}", encoding="utf-16", newline="\r\n")
    for file in ("revoked.krl", "revoked.txt"):
        first, second = verify_signers("--revoked", file, code=1).out.splitlines()[:2]
        assert "is revoked" in first and "Director: verified" in second
    Path("none.txt").touch()
    verify_signers("--revoked", "none.txt")


def test_a_faulty_list_of_signers_or_revoked_keys_accuses_nobody():
    sign("--key", "key")
    sound, key = f"# Ours\n\n{Path('allowed_signers').read_text()}", Path("key.pub").read_text()
    starts = ('a valid-before="2027-01-01"', "a valid-before=20270101", 'a expires="20270101"', "Ann Lee", '"Ann', "")
    for line in (*(f"{start} {key}" for start in starts), "a", f"a {key[:30]}"):
        Path("faulty").write_text(f"# Ours\n\nsomeone {key}{line}", newline="\r\n")
        said = command("verify", "--signers", "faulty", code=1)
        assert "faulty, line 4: " in said.err and 'valid-before="20270101"' in said.err and not said.out
    Path("faulty").write_text(f"{sound}a\n")
    command("verify", "--signers", "faulty")  # as nobody is then accused
    Path("cut.krl").write_bytes(b"SSHKRL\n\0\0")
    for file in ("cut.krl", "allowed_signers"):
        said = verify_signers("--revoked", file, code=1)
        assert f"{file}: is not a list of revoked keys" in said.err and "FAILED" not in said.out
    assert "absent: there is no such file" in verify_signers("--revoked", "absent", code=1).err
    assert "needs --signers" in command("verify", "--revoked", "key.pub", code=2).err


def test_a_signers_file_is_read_as_windows_saves_it():
    sign("--key", "key")
    text = (path := Path("allowed_signers")).read_text()
    for encoding, mark in (("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff"), ("utf-16-le", "")):
        path.write_text(mark + text, encoding=encoding, newline="\r\n")
        assert "Director: verified" in verify_signers().out
    path.write_bytes(b"# Our keys\n" + text.encode("utf-16-le"))  # as PowerShell's >> adds a line
    assert "more than one encoding" in verify_signers(code=1).err


@pytest.mark.parametrize("change", ["run", "run and statement", "role", "name and statement"])
def test_a_changed_sign_off_fails_even_with_the_chain_made_to_match(change):
    add_a_run()
    shutil.copy("viability.duckdb", "unsigned.duckdb")
    sign("--key", "key")
    row = ask("SELECT * EXCLUDE (signature_id) FROM signatures").row(0, named=True)
    first, second = ask("SELECT digest FROM runs ORDER BY run_id")["digest"]
    moved = row["statement"].replace(first, second).replace("run: 1", "run: 2")
    row |= {
        "run": {"run_id": 2},
        "run and statement": {"run_id": 2, "statement": moved},
        "role": {"role": "Minister"},
        "name and statement": {"signer": "other", "statement": row["statement"].replace(DIRECTOR, "other")},
    }[change]
    with Database(Path("unsigned.duckdb")).writing() as connection:
        ledger.append(connection, "signature", [("signatures", pl.DataFrame([row]))])
    for check in (verify_signers, partial(command, "verify")):
        said = check("--db", "unsigned.duckdb", code=1).out
        assert "1 sign-off cannot be trusted" in said and "from a backup" in said and "list a key" not in said


def test_refusals_record_nothing():
    for name in ("", "a\nrole: Minister", "a\u202eb", "a" * 201):
        assert "--as cannot be" in sign(name=name, code=1).err
    assert "comma" in sign("--key", "key", name="a,b", code=1).err
    assert "no such key" in sign("--key", "absent", code=1).err
    assert "could not sign" in sign("--key", "allowed_signers", code=1).err
    assert "no such file" in command("verify", "--signers", "absent", code=1).err
    with duckdb.connect("viability.duckdb") as connection:
        connection.execute("DELETE FROM _store.review_years WHERE row_id = 1")
    assert "not as it was written" in sign(code=1).err
    assert ask("FROM signatures").is_empty()


@needs_posix
def test_a_missing_or_old_openssh(folder, monkeypatch):
    sign("--key", "key")
    monkeypatch.setenv("PATH", os.fspath(folder))
    assert "not found" in verify_signers(code=1).err
    assert "the signature is unchecked" in command("verify").out
    script("ssh-keygen", "echo 'usage: ssh-keygen [-q]' >&2; exit 1")
    assert "too old" in sign("--key", "key", code=1).err


@needs_posix
def test_the_database_is_free_while_a_passphrase_is_asked_for(monkeypatch):
    make_key("locked", passphrase="throwaway")
    write = f"'{sys.executable}' -c \"import duckdb; duckdb.connect('viability.duckdb').close()\""
    monkeypatch.setenv("SSH_ASKPASS", script("askpass", f"{write} && echo throwaway"))
    monkeypatch.setenv("SSH_ASKPASS_REQUIRE", "force")
    sign("--key", "locked")
    assert "Director: verified" in verify_signers().out


@needs_posix
def test_a_key_held_by_an_agent(monkeypatch):
    monkeypatch.setenv("SSH_AUTH_SOCK", "agent")  # relative, since a socket's path must be short
    with subprocess.Popen(["ssh-agent", "-D", "-a", "agent"], stdout=subprocess.PIPE) as agent:
        try:
            while not Path("agent").exists() and agent.poll() is None:
                time.sleep(0.01)
            subprocess.run(["ssh-add", "-q", "key"], check=True)
            Path("key").unlink()
            sign("--key", "key.pub")
        finally:
            agent.terminate()
    assert "Director: verified" in verify_signers().out


@needs_posix
def test_a_kill_before_the_commit_leaves_no_sign_off():
    doomed = (
        "import os; from viability.cli import main; from viability.store.database import Database;"
        "Database._commit = lambda *_: os.kill(os.getpid(), 9); main(['sign', '1', '--as', 'a', '--role', 'b'])"
    )
    assert subprocess.run([sys.executable, "-c", doomed], check=False).returncode == -signal.SIGKILL
    assert "The newest entry is run 1" in command("verify").out


@needs_posix
def test_the_exports_own_command_checks_its_signature(monkeypatch):
    name = "-f Région's $director"
    allow('valid-before="20210101"', name)
    sign_in_june_2020(monkeypatch, name)
    command("export", 1, "--out", "out")
    readme = Path("out/README.txt").read_text(encoding="utf-8")
    (line,) = (line for line in readme.splitlines() if "ssh-keygen -Y" in line)
    check = partial(subprocess.run, ["sh", "-c", line], cwd="out", capture_output=True, check=False)
    assert check().stdout.startswith(b'Good "viability-sign-off" signature')
    statement = Path("out/signatures/1.txt")
    assert f"digest: {ask('FROM runs')['digest'].item()}\n".encode() in statement.read_bytes()
    statement.write_bytes(statement.read_bytes().replace(b"run: 1", b"run: 2"))
    assert check().returncode


def test_a_copy_of_the_tagged_runs_keeps_every_signature():
    add_a_run()
    command("tag", 1, "check-in")
    for run in (1, 2):
        sign("--key", "key", run=run)
    assert "Run 2 is signed but not tagged" in command("publish", "--out", "copy.duckdb", "--tagged").err
    assert verify_signers("--db", "copy.duckdb").out.count("Director: verified") == 2
    assert "read-only copy" in sign("--db", "copy.duckdb", code=1).err
