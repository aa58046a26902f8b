import re

import pytest

from viability import Settings, ViabilityError, read_settings


def test_the_default_file_reads_back_as_the_defaults(viability, folder):
    viability("settings", "--out", "mine.toml")
    assert read_settings("mine.toml") == Settings()
    assert "already exists" in viability("settings", "--out", "mine.toml", code=1).err


def test_the_examples_in_the_default_file_are_valid(viability, folder):
    (folder / "all.toml").write_text(re.sub(r"(?m)^# (\[\[|\w+ = )", r"\1", viability("settings").out))
    assert read_settings("all.toml").windows.as_of == 2014


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[status]\nmethd = 'dennis'", "no setting 'status.methd'. Did you mean 'status.method'"),
        ("[windws]", "Did you mean 'windows'"),
        ("recent_years = 10", "Did you mean 'windows.recent_years'"),
        ("[windows]\nuse = ['2014-1995']", "'2014-1995' is not a window"),
        ("[risk]\ndecline_thresholds = [90]", r"risk.decline_thresholds \(entry 1\).*less than 1, not 90"),
        ("seed = ", "not valid TOML"),
    ],
)
def test_mistakes_name_the_file_and_the_remedy(folder, text, message):
    (folder / "mine.toml").write_text(text)
    with pytest.raises(ViabilityError, match=f"mine.toml: .*{message}"):
        read_settings("mine.toml")
