import pytest

from viability import intake
from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings

HEADER = "stock,year,count\n"


def test_paths_that_cannot_be_read(read, tmp_path):
    for path, message in ((tmp_path, "is a folder with no file"), (tmp_path / "absent.csv", "cannot be read")):
        with pytest.raises(ViabilityError, match=message):
            intake.read_sources([str(path)], LoadSettings())
    with pytest.raises(ViabilityError, match=r"larger than 0\.001 MB"):
        read(HEADER + "A,1990,5\n" * 200, max_file_megabytes=0.001)


def test_names_are_unique_within_a_load(read):
    location = read(HEADER + "A,1990,5\n").location
    sources = intake.read_sources([location, location], LoadSettings())
    assert [source.rows.select("file_number", "source_file").row(0) for source in sources] == [
        (1, "counts.csv"),
        (2, "counts.csv (2)"),
    ]
