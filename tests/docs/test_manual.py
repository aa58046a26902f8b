"""Carry out every command, query and example in the manual, a page at a time."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import docx
import polars as pl
import pytest

from tests.docs.generated import FILES
from tests.support.commands import ask
from tests.support.documents import images_in, run_libreoffice, table_under, text_of
from tests.support.manual import PAGES, ROOT, blocks_of, review_queries
from viability import read_settings
from viability.store.releases import VERSION
from viability.store.schema import MIGRATIONS

NOAA = "PNW_Listed_Salmonids_2016.csv"
SMALL_STUDIES = """
[indicator_study]
process_variances = [0.1]
counting_variances = [0]
autocorrelations = [0]
[monitoring_study]
series_years = [20]
survey_intervals = [1]
[estimator_study]
life_histories = ["steelhead"]
series_years = [20]
"""
# .ci/run carries out the README's installations, and tests/flows the page on clusters. Benchmarks are not tests.
ELSEWHERE = ("python3 -m venv", "uv venv", "python -m tests.")
CLUSTERS, TUTORIAL = "docs/clusters-and-schedules.md", "docs/tutorial.md"


@pytest.fixture
def carry_out(viability, request, folder):
    def carry_out(line):
        program, *words = shlex.split(line, comments=True)
        assert program == "viability", line
        if words == ["run", "--example"] and not Path("viability.duckdb").exists():
            shutil.copy(request.getfixturevalue("example_database"), folder)  # made by this very command
            return
        if words[:-1] == ["run", "--db", "noaa.duckdb"] and words[-1].endswith(NOAA):
            shutil.copy(request.getfixturevalue("noaa_database"), "noaa.duckdb")  # likewise, from a copy on disk
            return
        if NOAA in words:  # the stocks that the manual names, since all of them would take minutes
            name = pl.col("COMMON_POPULATION_NAME")
            named = name.is_in(["Coweeman River", "Methow River"])
            request.getfixturevalue("noaa_counts").filter(named).write_csv(NOAA)
        if words[0] == "study":
            Path("small.toml").write_text(SMALL_STUDIES)
            words += ["--config", "small.toml", "--replicates", 20]
        printed = viability(*words).out
        assert words[0] not in ("sql", "query") or len(printed.splitlines()) > 2, line

    return carry_out


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page) and page not in (CLUSTERS, TUTORIAL)])
def test_every_block_works(page, carry_out, viability):
    for language, text in blocks_of(page):
        if language == "sh":
            for line in text.splitlines():
                if not line.startswith(ELSEWHERE):
                    carry_out(line)
        elif language == "sql":
            if text not in review_queries():  # test_review_queries.py holds those to the terminal
                carry_out(shlex.join(["viability", "sql", text]))
        elif language == "r":  # its query, since R is not among the things that the tests install
            carry_out(shlex.join(["viability", "sql", re.search(r'"(SELECT.*?)"', text)[1]]))
        elif language == "python":
            exec(text, {})
        elif language == "csv":
            Path("counts.csv").write_text(text)
            header = text.splitlines()[0].split(",")
            role = ["--goals"] * ("goal" in header) + ["--ages"] * ("age_3" in header and "count" not in header)
            viability("load", *role, "counts.csv", "--dry-run", "--strict")
        elif named := re.match(r"# (\w+\.toml)\n", text):
            Path(named[1]).write_text(text)
        elif language != "text":  # output, or commands for another system
            assert language == "toml"
            Path("block.toml").write_text(text, encoding="utf-8")
            read_settings("block.toml")


def without_keys(blocks):
    """The tutorial for a system with no OpenSSH. Its sign-offs have no key, and so must be called unverified."""
    for language, text in blocks:
        if not text.startswith("ssh-keygen") and ".pub" not in text:
            yield language, re.sub(r" --(key|signers) \w+", "", text).replace(": verified.", ": unverified.")


def test_the_tutorials_output_is_what_its_commands_print(viability, noaa_file, folder):
    shutil.copy(noaa_file, folder)
    blocks = blocks_of(TUTORIAL)
    for language, text in without_keys(blocks) if os.environ.get("VIABILITY_NO_OPENSSH") else blocks:
        if language == "python":
            exec(text, {})  # each stands alone, as a reader runs it
        elif text.startswith("ssh-keygen"):
            for line in text.splitlines():
                subprocess.run(shlex.split(line), check=True)
        elif language == "sh":
            commands = [shlex.split(line) for line in text.splitlines()]
            for words in (words for words in commands if words[0] == "soffice"):
                run_libreoffice(*words[1:])
            outputs = [viability(*words[1:]) for words in commands if words[0] != "soffice"]
            printed = "".join(output.err + output.out for output in outputs)
        else:
            pieces = [re.escape(piece.strip()) for piece in text.split("...")]
            assert re.search(".*".join(pieces), printed, re.DOTALL), printed
    updated, earlier = (Path("edited", name) for name in ("chapter.docx", "chapter.before-run-5.docx"))
    (row,) = ask("FROM answers.populations WHERE population = 'Okanogan River'").to_dicts()
    document, content = docx.Document(updated), updated.read_bytes()
    assert [each.text for each in document.comments] == ["Ask about 2013."]
    assert f"248 natural spawners.\nIt is at {row['share_of_goal']:.0%} of its goal." in text_of(updated)
    assert (
        table_under(document, "against goals")["Okanogan River (Summer-run)"]["Abundance"] == f"{row['abundance']:.0f}"
    )
    assert images_in(updated) and not images_in(updated) & images_in(earlier)
    assert "already up to date" in viability("report", "--update", updated).out and updated.read_bytes() == content


def anchors_of(path):
    prose = re.sub(r"(?ms)^```.*?^```", "", path.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose)}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text(encoding="utf-8")):
        target = (ROOT / page).parent / name if name else ROOT / page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), f"{name}#{anchor}"


def test_the_upgrade_page_names_this_release_and_follows_a_new_migration(monkeypatch):
    newest = max(MIGRATIONS)
    monkeypatch.setattr("viability.store.releases.MIGRATIONS", [*MIGRATIONS, newest + 1])
    page, release = FILES["docs/upgrading.md"](), f"{VERSION}, format {newest + 1}"
    assert f"This release is {release}." in page
    assert re.search(r"(?m)^## (\d.*)", page)[1] == release


@pytest.mark.parametrize("name", FILES)
def test_generated_files_are_up_to_date(name):
    assert (ROOT / name).read_text(encoding="utf-8") == FILES[name](), "run python -m tests.docs.generated"
