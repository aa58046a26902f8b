"""Goals by year and kept columns, from the load to every output."""

from pathlib import Path

import docx
import polars as pl

from tests.support.commands import ask
from tests.support.decisions import COUNTS, command, decide
from tests.support.entries import add_run, load


def words(*arguments, code=0):
    found = command(*arguments, code=code)
    return " ".join((found.err if code else found.out).split())


def test_a_changed_goal_reaches_diff_explain_and_the_pictures(reviewed):
    goals = {"population": ["Alder", "Alder", "Birch", "Cedar"], "from_year": [None, 2012, None, None]}
    load(COUNTS, pl.DataFrame(goals | {"goal": ["10", "90000-99000", "1000", "1000"]}))
    add_run(["recovery_goals", "escapement_goals"])
    assert "Alder, from 2012" in words("diff", "1", "2")
    assert "is under its goal of 90,000" in words("explain", "Alder", "--year", "2012")
    assert "meets its goal of 10." in words("explain", "Alder", "--year", "2011")
    command("report", "--out", "page.html")
    command("report", "--out", "chapter.docx")
    chapter = " ".join(each.text for each in docx.Document("chapter.docx").paragraphs)
    for text in (Path("page.html").read_text(encoding="utf-8"), chapter):
        assert "not what was concluded at the time" in text


def test_a_groups_trigger_is_told_beside_its_esus(example_review):
    assert "Its group Canyon has been rated 'severe' since 2017." in words("status")


def test_an_override_applies_only_to_the_last_year(reviewed):
    decide("override", "Alder", "--rating", "under a quarter")
    add_run()
    overridden = ask("SELECT year FROM answers.rating_years WHERE population = 'Alder' AND rating <> computed_rating")
    assert overridden["year"].to_list() == [2019]


def test_a_kept_column_is_versioned_as_counts_are(viability, folder):
    def loaded(run):
        Path("runs.csv").write_text(f"stock,year,count,Run size,Trend\nAlder,2000,5,{run},up\nAlder,2001,6,,\n")
        return viability("load", "runs.csv", "--count", "count", "--keep", "Run size", "--keep", "trend").err

    assert "run_size (numbers), kept_trend (text)" in loaded(10)
    add_run()
    loaded(12)
    add_run()
    values = ask("SELECT year, name, value, text_value FROM answers.year_values ORDER BY name")
    assert values.rows() == [(2000, "kept_trend", None, "up"), (2000, "run_size", 12, None)]
    assert "12" in words("diff", "1", "2").partition("run_size")[2]
    assert "'Run size'" in viability("load", "runs.csv", "--count", "count", "--keep", "Catch", code=1).err
