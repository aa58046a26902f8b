import pytest

from viability.store import blanks
from viability.store.database import Database, empty_database
from viability.store.statements import value


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(blanks, "user_cache_path", lambda *_, **__: tmp_path / "cache")


def test_a_blank_is_made_once_and_again_if_it_is_damaged(tmp_path):
    assert [blanks.blank_file(lambda made=made: made) for made in (b"first", b"second")] == [b"first"] * 2
    (kept,) = (tmp_path / "cache/blanks").iterdir()
    kept.write_bytes(kept.read_bytes()[:-1])
    assert blanks.blank_file(lambda: b"third") == b"third"


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "cache").touch()
    assert blanks.blank_file(lambda: b"made") == b"made"


def test_new_databases_come_from_the_blank_but_the_reference_never_does(tmp_path):
    blanks.blank_file(lambda: b"no database")
    assert Database(tmp_path / "new.duckdb")._blank_file() == b"no database"
    with empty_database() as reference:
        assert value(reference, "decisions.newest") == 0
