"""Users' text cannot reverse what follows it, or command a terminal."""

import csv
import io
import json
import os
import re
import subprocess
import sys
import zipfile

import pytest

from tests.support.counts import noisy_walk, region, stock
from tests.support.pages import drawn, first_report, open_evidence

REVERSING = re.compile("[\u202a-\u202e\u2066-\u2069]")
NAME, ESCAPED = "Fir \u202eCreek\u2067 east", r"Fir \u202eCreek\u2067 east"
CODES = "SELECT 'a' || chr(27) || '[2J' || chr(155) || chr(8238) AS \"b\x1b[1m\""


@pytest.fixture(scope="module")
def database(viability, made_once):
    def write(path):
        names = {"esu": f"ESU of {NAME}", "mpg": f"Group of {NAME}", "species": "Chinook"}
        stocks = stock(NAME, noisy_walk(1, mu=-0.1).round(), **names), stock("Elm", noisy_walk(2).round(), **names)
        region(*stocks).write_csv(counts := path.with_name("counts.csv"))
        viability("run", counts, "--db", path)

    return made_once("reversed_text", write)


def test_the_page_shows_escapes_in_text_attributes_and_charts(visit, database):
    assert not REVERSING.search(first_report(database).read_text(encoding="utf-8"))
    page = visit(first_report(database), "esu-1")
    assert ESCAPED in page.locator("h1:visible").inner_text()
    page.set_viewport_size({"width": 1400, "height": 800})
    open_evidence(page)
    assert ESCAPED in drawn(page).locator(".ytick").all_text_contents()
    assert not REVERSING.search(page.content())


def test_the_chapter_shows_escapes(viability, database, tmp_path):
    viability("report", "--db", database, "--out", tmp_path / "chapter.docx")
    with zipfile.ZipFile(tmp_path / "chapter.docx") as chapter:
        text = "".join(chapter.read(name).decode() for name in chapter.namelist() if name.endswith(".xml"))
    assert ESCAPED in text and not REVERSING.search(text)


@pytest.mark.parametrize(
    "command", [("status",), ("status", "--evidence"), ("explain", "Fir"), ("sql", "FROM answers.populations")]
)
def test_commands_show_escapes(viability, database, command):
    told = viability(*command, "--db", database).out
    assert r"\u202e" in told and not REVERSING.search(told)


def on_a_terminal(*arguments):
    ours, theirs = os.openpty()
    try:
        subprocess.run([sys.executable, "-m", "viability", *arguments], stdout=theirs, check=True)
        return os.read(ours, 4096).decode()
    finally:
        os.close(ours)
        os.close(theirs)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_machine_formats_are_escaped_on_a_terminal(database):
    shown = on_a_terminal("sql", CODES, "--format", "csv", "--db", database)
    assert shown.split() == [r"b\x1b[1m", r"a\x1b[2J\x9b\u202e"]
    shown = on_a_terminal("sql", CODES, "--format", "json", "--db", database)
    assert "".join(shown.split()).isprintable() and json.loads(shown) == [{"b\x1b[1m": "a\x1b[2J\x9b\u202e"}]


def test_redirected_csv_keeps_the_exact_text(viability, database):
    written = viability("sql", CODES, "--format", "csv", "--db", database).out
    assert list(csv.reader(io.StringIO(written))) == [["b\x1b[1m"], ["a\x1b[2J\x9b\u202e"]]
