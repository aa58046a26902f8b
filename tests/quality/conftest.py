import polars as pl
import pytest

from viability import intake, quality
from viability._settings.load import LoadSettings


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
