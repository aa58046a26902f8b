import json
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from tests.support.commands import ask
from viability._base.drafts import drafts_beside
from viability.store import locks, schema
from viability.store.database import Database, HeldError

KILLED = """
import os, sys
from pathlib import Path
from viability._base.drafts import drafts_beside
with drafts_beside(Path(sys.argv[1])) as folder:
    (folder / "copy.duckdb").write_text("half")
    os._exit(1)
"""


def test_a_held_file_is_waited_for_in_any_language(folder, monkeypatch):
    class French:
        def execute(self, _):
            raise duckdb.IOException('Cannot open file "a": Le processus ne peut pas accéder au fichier.')

    monkeypatch.setattr(locks, "_windows_error", lambda _: 32)
    with pytest.raises(HeldError, match="held by another process"):
        Database(Path("a"), 0)._when_free(French(), Path("a"), "")
    monkeypatch.setattr(locks, "_windows_error", lambda _: 5)
    with pytest.raises(duckdb.IOException):
        Database(Path("a"), 0)._when_free(French(), Path("a"), "")


def test_a_killed_commands_draft_is_cleared_and_a_live_one_is_not(viability, example_review):
    with drafts_beside(Path("copy.duckdb")) as live:
        subprocess.run([sys.executable, "-c", KILLED, "copy.duckdb"], check=False)
        assert len([path for path in Path().glob("*.new-*") if path.is_dir()]) == 2
        viability("publish", "--out", "copy.duckdb")
        assert [path.absolute() for path in Path().glob("*.new-*") if path.is_dir()] == [live]
    assert not list(Path().glob("*.new-*"))


def test_an_old_database_in_a_read_only_folder_is_read_as_it_is(viability, example_review, folder, monkeypatch):
    (later := folder / "9999_later.sql").write_text("CREATE TABLE _store.later (n INTEGER);")
    monkeypatch.setitem(schema.MIGRATIONS, max(schema.MIGRATIONS) + 1, later)
    before = Path("viability.duckdb").read_bytes()

    def denying(make):  # permissions do not bind the administrator that CI runs as
        def made(path, *args, **options):
            if path.absolute().parent == Path.cwd():
                raise PermissionError(13, "Permission denied")
            return make(path, *args, **options)

        return made

    for name in ("touch", "mkdir", "rename"):
        monkeypatch.setattr(Path, name, denying(getattr(Path, name)))
    assert "the review" in viability("status").out
    assert Path("viability.duckdb").read_bytes() == before


def test_no_local_folder_is_in_an_export_or_a_copy_without_sources(viability, example_review):
    folders = {str(Path(each).parent) for each in ask("SELECT location FROM source_files")["location"]}
    viability("publish", "--no-sources", "--out", "copy.duckdb")
    viability("verify", "--db", "copy.duckdb")
    viability("export", "1", "--out", "out")
    texts = [path.read_text(encoding="utf-8") for path in Path("out").rglob("*") if path.suffix in (".csv", ".json")]
    texts += [
        ask(f"FROM {view}", "copy.duckdb").write_json() for view in ("source_files", "runs", "latest.publication")
    ]
    for folder in (*folders, str(Path.cwd())):
        assert Path(folder).is_absolute()
        assert not any(folder in text or json.dumps(folder)[1:-1] in text for text in texts)

    edited = Path(shutil.copyfile("copy.duckdb", "edited.duckdb"))
    with duckdb.connect(edited) as connection:
        connection.execute("UPDATE _store.source_files SET location = 'withheld:' || sha256('elsewhere')")
    viability("verify", "--db", edited, code=1)
