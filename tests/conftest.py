import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="session")
def shared():
    """The folder of real counts and reference results, which is kept beside the project."""
    if not SHARED.is_dir():
        reason = "the real counts and reference results are not in ../shared"
        pytest.fail(reason) if os.environ.get("VIABILITY_REQUIRE_ALL_TESTS") else pytest.skip(reason)
    return SHARED


@pytest.fixture(scope="session")
def noaa_file(shared):
    return shared / "data/noaa_2016/PNW_Listed_Salmonids_2016.csv"
