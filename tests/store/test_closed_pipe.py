import os
import sys
from contextlib import suppress

import pytest

from viability import ViabilityError
from viability.cli.pipes import ClosedPipeError, noticing_closed_pipe
from viability.store.database import Database


@pytest.fixture
def database(tmp_path):
    database = Database(tmp_path / "counts.duckdb")
    with database.writing():
        pass
    return database


def test_a_pipe_that_closes_while_the_database_is_open_is_not_its_fault(database, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with suppress(OSError), os.fdopen(writer, "w", encoding="utf-8") as output, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", output)
        with pytest.raises(ClosedPipeError), noticing_closed_pipe(), database.reading():
            print("status", flush=True)


def test_another_broken_pipe_is_still_an_error(database):
    with pytest.raises(ViabilityError, match="could not be read"), noticing_closed_pipe(), database.reading():
        raise BrokenPipeError(32, "Broken pipe")
