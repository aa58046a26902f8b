import gc
import os
import shutil
from contextlib import nullcontext
from pathlib import Path

import polars as pl
import pytest
import trustme
from filelock import FileLock
from hypothesis import HealthCheck, settings

from tests.support.commands import run_command, skip_unless_required
from tests.support.counts import accepted_counts
from tests.support.history import write_history
from tests.support.releases import restore
from viability import intake, quality
from viability._settings.load import LoadSettings
from viability.orchestration import private_server
from viability.quality.suites import previewing

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SHARED = Path(__file__).parents[2] / "shared"
NOT_QUICK = ("cli", "flows", "store", "studies", "test_api.py")
NOT_QUICK += tuple(f"assess/{name}" for name in ("hindcast", "models", "series", "trends", "test_stages.py"))
WITH_GREAT_EXPECTATIONS = ("tests/cli", "tests/docs", "tests/flows", "tests/quality", "tests/test_api.py")
WITH_GREAT_EXPECTATIONS += ("tests/intake/test_real_files.py", "src")


def pytest_configure():
    # For the processes started from here. OpenBLAS's idle threads spin, on the core that the other tests need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # or much time goes in scanning the large libraries' objects


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="no server, no real counts, and no slow folder unless named")


def pytest_ignore_collect(collection_path, config):
    is_slow = any(collection_path == Path(__file__).parent / name for name in NOT_QUICK)
    return (config.getoption("quick") and is_slow) or None


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        slow = {item for item in items if {"prefect_server", "shared", "libreoffice"} & set(item.fixturenames)}
        slow |= {item for item in items if item.get_closest_marker("great_expectations")}
        config.hook.pytest_deselected(items=list(slow))
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(autouse=True)
def checks_as_in_a_dry_run(request):
    """Except where checks or whole commands are the subject. test_preview.py holds the two judges to each other."""
    is_subject = request.node.nodeid.startswith(WITH_GREAT_EXPECTATIONS)
    is_subject = is_subject or request.node.get_closest_marker("great_expectations")
    with nullcontext() if is_subject and not request.config.getoption("quick") else previewing():
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real counts and reference results, which is kept beside the project."""
    if not SHARED.is_dir():
        skip_unless_required("the real counts and reference results are not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def noaa_file(shared):
    return shared / "data/noaa_2016/PNW_Listed_Salmonids_2016.csv"


@pytest.fixture(scope="session")
def prefect_server(tmp_path_factory):
    """One real server for every command that the tests run, as PREFECT_API_URL selects it."""
    with pytest.MonkeyPatch.context() as patch:
        home = tmp_path_factory.mktemp("prefect")
        patch.setenv("PREFECT_HOME", os.fspath(home))
        # Each of Prefect's many clients would parse every public authority's certificate, even for plain HTTP.
        trustme.CA().cert_pem.write_to_path(authority := os.fspath(home / "authority.pem"))
        with private_server() as variables:
            yield variables | {"PREFECT_API_SSL_CERT_FILE": authority}


@pytest.fixture(scope="session")
def viability(prefect_server):
    """Runs a command in this process, and requires the exit code ``code``."""

    def run(*arguments, code=0):
        with pytest.MonkeyPatch.context() as patch:
            for name, value in prefect_server.items():
                patch.setenv(name, value)
            return run_command(arguments, code)

    return run


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, worker_id):
    """A database that one of the parallel test processes makes for all of them. Only to be read."""
    base = tmp_path_factory.getbasetemp()

    def made_once(name, make):
        folder = (base if worker_id == "master" else base.parent) / name
        with FileLock(f"{folder}.lock"):
            if not folder.exists():
                draft = tmp_path_factory.mktemp("draft")
                make(draft / "viability.duckdb")
                draft.rename(folder)
        return folder / "viability.duckdb"

    return made_once


@pytest.fixture(scope="session")
def example_database(viability, made_once):
    return made_once("example", lambda path: viability("run", "--example", "--db", path))


@pytest.fixture(scope="session")
def noaa_database(viability, noaa_file, made_once):
    return made_once("noaa", lambda path: viability("run", noaa_file, "--db", path))


@pytest.fixture(scope="session")
def history_database(viability, example_database, made_once):
    """The example, then a revision, a check-in and every other kind of entry."""
    return made_once("history", lambda path: write_history(viability, Path(shutil.copy(example_database, path))))


@pytest.fixture
def example(example_database, folder):
    """A copy of the example's database, as the default database of the working folder."""
    return Path(shutil.copy(example_database, folder))


@pytest.fixture(scope="session")
def example_review_database(viability, made_once):
    return made_once("example_review", lambda path: viability("run", "--example", "--only", "review", "--db", path))


@pytest.fixture
def example_review(example_review_database, folder):
    """As `example`, but without the evidence, and so much quicker to verify, replay or export."""
    return Path(shutil.copy(example_review_database, folder))


@pytest.fixture(scope="session")
def noaa_counts(noaa_file):
    return pl.read_csv(noaa_file, infer_schema=False)


@pytest.fixture(scope="session")
def noaa_tidy(noaa_file):
    return accepted_counts([noaa_file])


@pytest.fixture(scope="session")
def noaa_1995_2014(noaa_tidy):
    from viability import Settings
    from viability.assess import assess
    from viability.pipelines.in_memory import named_tables

    return named_tables(assess(noaa_tidy, Settings(windows={"use": ["1995-2014"]}), only=["fit_trends", "sum_groups"]))


@pytest.fixture
def history(history_database, folder):
    return Path(shutil.copy(history_database, folder))


@pytest.fixture
def check(tmp_path):
    """Read and check files, each given as a path or as its text."""

    def check(*files, **changes):
        settings = LoadSettings(**{"max_error_share": 1, **changes})
        paths = [tmp_path / f"{n}.csv" if isinstance(file, str) else file for n, file in enumerate(files, 1)]
        for path, file in zip(paths, files, strict=True):
            if isinstance(file, str):
                path.write_text(file, encoding="utf-8")
        sources = intake.read_sources([str(path) for path in paths], settings)
        return quality.check_rows(intake.identify(sources, pl.DataFrame(), settings), settings)

    return check


@pytest.fixture
def upgraded(made_once, folder):
    """Makes a release's database the default one of the working folder, as `status` has upgraded it."""

    def upgraded(format_version):
        def make(path):
            restore(format_version, path)
            run_command(["status", "--db", path], 0)

        return Path(shutil.copy(made_once(f"format_{format_version}", make), folder))

    return upgraded
