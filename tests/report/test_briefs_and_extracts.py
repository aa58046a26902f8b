"""A brief, and reports of only some populations."""

from pathlib import Path

import docx
import polars as pl
import pytest
from pypdf import PdfReader

from tests.support.commands import ask, run_command
from tests.support.decisions import COUNTS, decide
from tests.support.documents import text_of, through_libreoffice
from tests.support.entries import add_run, load
from tests.support.ooxml import schema_faults
from tests.support.pages import html_of

TIERS = ("--goal-line", "cbp_medium", "--goal-line", "cbp_high")


def test_the_snake_rivers_brief_is_two_pages_with_three_tiers_and_many_changes(folder, shared):
    counts, goals = (
        pl.read_csv(shared / f"data/review/snake_{name}.csv", infer_schema=False) for name in ("2024_counts", "goals")
    )
    load(counts.filter(pl.col("year") < "2022"), goals, origin="natural", goal="cbp_low")
    add_run()
    load(counts, origin="natural")
    add_run()
    for name in ("brief.docx", "brief.html"):
        run_command(["report", "--brief", *TIERS, "--out", name], 0)
    high = ask(
        "SELECT sum((goal_columns ->> 'cbp_high')::DOUBLE) FROM answers.populations "
        "WHERE last_year IS NOT NULL AND esu LIKE '%Chinook'"
    ).item()
    described = " ".join(docx.Document("brief.docx").element.xpath("//wp:docPr/@descr"))
    for text in (text_of("brief.docx") + described, html_of("brief.html")):
        for words in ("Of 56 counted populations, 49 are of concern", f"summed cbp high is {high:,.0f}", "come first"):
            assert words in text
    assert schema_faults("brief.docx") == []
    assert len(PdfReader(through_libreoffice("brief.docx", "pdf")).pages) == 2
    assert "already up to date" in run_command(["report", "--update", "brief.docx"], 0).out


def page_of(path):
    """Up to its sources, which name what each file holds."""
    return html_of(path).partition("<h2>Provenance")[0]


@pytest.fixture
def contributed(folder):
    who = pl.col("stock").replace({"Alder": "Tribe/../A", "Birch": "State", "Cedar": "State"})
    load(COUNTS.with_columns(contributor=who), pl.DataFrame({"population": ["Elm"], "goal": 9}), keep=["contributor"])
    add_run()
    decide("note", "Birch", reason="A private remark")
    add_run()


def test_a_report_of_one_population_has_no_others_figures(contributed):
    for name, read in (("a.html", page_of), ("a.docx", text_of)):
        run_command(["report", "--population", "alder", "--out", name], 0)
        text = read(name)
        assert "Alder" in text and "This extract has 1 of the review" in text
        assert "Birch" not in text and "A private remark" not in text


def test_by_writes_one_for_each_value_and_names_who_is_in_none(contributed):
    said = run_command(["report", "--by", "Contributor", "--out", "for.html"], 0).out
    assert sorted(each.name for each in Path().glob("for*")) == ["for-state.html", "for-tribe-a.html"]
    assert "A private remark" in html_of("for-state.html") and "Birch" not in page_of("for-tribe-a.html")
    assert "are in no report: Elm." in said


def test_bad_choices_get_a_clear_error(contributed):
    for arguments, code, message in (
        ("--population Brich", 1, "Did you mean 'Birch'?"),
        ("--population r", 1, "fits 3 populations"),
        ("--by contributer", 1, "Did you mean 'contributor'?"),
        ("--brief --goal-line high", 1, "no column of numbers 'high'"),
        ("--goal-line high", 2, "is for a brief or a Word document"),
        ("--brief --out a.xlsx", 2, "a brief is a page or a Word document"),
    ):
        assert message in run_command(["report", *arguments.split()], code).err
    assert not list(Path().glob("*.html"))
