import shutil

import polars as pl
import pytest

from tests.support.decisions import COUNTS
from tests.support.entries import add_run, load


@pytest.fixture(scope="session")
def reviewed_database(made_once):
    def make(path):
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(path.parent)
            load(COUNTS, pl.DataFrame({"population": ["Alder", "Birch", "Cedar"], "goal": 1000}))
            add_run(only=None)

    return made_once("reviewed", make)


@pytest.fixture
def reviewed(reviewed_database, folder):
    """The counts, with a goal of 1,000 for each population, and one run."""
    shutil.copy(reviewed_database, folder)
