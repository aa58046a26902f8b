"""Ages from the load to every output, and what-ifs that are held to the review."""

import json
from pathlib import Path

import docx
import polars as pl

from tests.support.commands import ask
from tests.support.decisions import COUNTS, command
from tests.support.entries import add_run, load
from viability import Settings


def words(*arguments):
    return " ".join(command(*arguments).out.split())


def test_ages_are_versioned_and_reach_every_output(reviewed, viability):
    assert "Load a table of them with --ages." in words("explain", "Alder")
    Path("ages.csv").write_text("population,age_3,age_4\nAlder,0.5,0.5\nBirche,0.5,0.5\n")
    said = viability("load", "--ages", "ages.csv").err
    assert "row 3: no counts were found for 'Birche', so its ages are not used. It nearly matches Birch" in said
    assert "already in the database" in viability("load", "--ages", "ages.csv").err
    assert "lacks ages that were loaded later" in " ".join(vars(command("status")).values())
    add_run()
    ((productivity, n_broods),) = ask("SELECT productivity, n_broods FROM answers.populations").drop_nulls().rows()
    assert ask("SELECT count(*) FROM answers.broods WHERE is_used").item() == n_broods
    assert "Why: the tables of ages changed" in words("diff", "1", "2")
    command("report", "--out", "page.html")
    command("report", "--out", "chapter.docx")
    cells = " ".join(cell.text for table in docx.Document("chapter.docx").tables for cell in table._cells)
    page = Path("page.html").read_text(encoding="utf-8")
    assert "Recruits against parents" in page
    assert "Productivity (95% interval)" in cells
    assert all(f"{productivity:.1f}" in text for text in (words("explain", "Alder"), page, cells))
    Path("other.csv").write_text("population,age_3\nCedar,1\n")
    viability("load", "--ages", "other.csv", "--replace")
    assert (ask("FROM ages")["population"].to_list(), ask("FROM goals").height) == (["Cedar"], 3)
    assert "is reproduced" in viability("replay", "2").out
    command("verify")


def test_no_what_if_says_that_nothing_is_needed_under_the_goal(viability, shared, folder):
    files = shared / "data/review"
    load = "--goals", files / "snake_goals.csv", "--goal", "cbp_low", "--origin", "natural"
    viability("load", files / "snake_2024_counts.csv", *load)
    add_run(settings=Settings())
    assert ask("FROM answers.populations WHERE esu LIKE '%Chinook' AND share_of_goal >= 1").is_empty()
    for rule in ((), ("--rule", "goal")):
        assert "none needed" not in words("what-if", "Snake chinook", *rule)
        rows = json.loads(command("what-if", "Snake chinook", *rule, "--format", "json").out)
        assert all(row["objection"] for row in rows if row["least_survival"] == 1)
    said = words("what-if", "Wallowa/Lostine", "--rule", "goal")
    assert said.index("needs 3.2 times as many") < said.index("It cannot tell, as its trend")
    for name in ("Lemhi", "Secesh"):
        assert "that reaches it" not in words("what-if", name, "--esu", "chinook", "--rule", "goal")
    assert " 8, to 2019" in words("what-if", "Snake steelhead")
    assert "has no counts that can be used" in command("what-if", "Lapwai", code=1).err
    hanging = json.loads(command("query", "what_to_count", "--format", "json").out)
    hanging = {(row["population"], row["hangs_on"]) for row in hanging if "Chinook" in row["esu"]}
    assert {("Big Creek", "a choice of survey"), ("Moose Creek", "a missing count")} <= hanging
    assert ("Asotin Creek", "a choice of survey") not in hanging  # either survey gives the same rating


def test_a_stored_plan_still_reads_the_productivity_among_the_goals(viability, folder):
    goals = pl.DataFrame({"population": ["Alder", "Birch"], "goal": 500, "productivity": [9.0, 0.1]})
    load(COUNTS.with_columns(age_3=1.0), goals)
    Path("ours.toml").write_text('name = "ours"\n[[measures]]\nname = "m"\nsql = "productivity"')
    add_run(["ours.toml"])
    assert "productivity is the column of your goals" in viability("assess", "--like", "1", "--only", "review").err
    assert ask("SELECT value FROM answers.measures ORDER BY population")["value"].to_list() == [9, 0.1, None]
    assert ask("SELECT productivity FROM answers.populations WHERE population = 'Alder'").item() < 2
