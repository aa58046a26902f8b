import pytest

from viability import intake
from viability._settings.load import LoadSettings


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to counts.csv and read it. Its kind is told from its content."""

    def read(content, **settings):
        path = tmp_path / "counts.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return intake.read_sources([str(path)], LoadSettings(**settings))[0]

    return read
