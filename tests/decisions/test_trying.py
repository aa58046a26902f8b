"""The analyst's loop: a decision tried without writing, and a run of the review alone."""

import re
from pathlib import Path

import docx
import pytest

from tests.support.commands import ask
from tests.support.decisions import command, decide
from tests.support.entries import DATABASE, add_run
from viability.store.dictionary import answer_tables

pytestmark = pytest.mark.usefixtures("reviewed")
LACKING = "`viability assess --like 2 --load 1` computes them"


def sides(said, title, measure):
    line = re.search(rf"^  {measure} .*", said.partition(f"\n{title}\n")[2], re.MULTILINE)[0]
    return re.split(r"  +", line.strip())[1:]


def test_a_dry_run_foretells_the_next_run_and_writes_nothing():
    stored = DATABASE.path.read_bytes()
    said = command("decide", "prefer", "Cedar [redds]", "--dry-run").out
    assert DATABASE.path.read_bytes() == stored
    decide("prefer", "Cedar [redds]")
    add_run()
    then, now = ask("FROM answers.history WHERE population = 'Cedar' ORDER BY run_id").to_dicts()
    assert then["rating"] != now["rating"]
    assert sides(said, "Cedar", "Abundance") == [f"{then['abundance']:.0f}", f"{now['abundance']:.0f} *"]
    assert sides(said, "Cedar", "Recovery goals") == [then["rating"], f"{now['rating']} *"]


def test_a_dry_run_shows_its_own_effect_apart_from_decisions_not_yet_assessed():
    decide("override", "Birch", "--rating", "meets goal")
    decide("exclude", "Cedar [weir]")
    said = command("decide", "revoke", 1, "--dry-run").out
    assert sides(said, "Birch", "Recovery goals") == [
        "meets goal (set by the analyst; the plan gives 'under a quarter')",
        "under a quarter *",
    ]
    assert "\nCedar\n" not in said
    assert "Run 1 lacks 2 later decisions, so" in command("plan", "recovery_goals", "--try").out


def test_counts_that_were_left_out_are_not_said_to_be_missing():
    decide("exclude", "Alder", "--year", "2014-2019")
    decide("exclude", "Birch")
    add_run()
    said = command("status").out
    assert re.search(r"Alder: .*its last usable count is from 2013", said)
    assert re.search(r"Birch +undetermined\*? +left out", said)
    for name in ("a.html", "a.docx"):
        command("report", "--out", name)
    chapter = " ".join(each.text for each in docx.Document("a.docx").paragraphs)
    for text in (Path("a.html").read_text("utf-8"), chapter):
        assert "The analyst has left out counts of 2 populations." in text


def test_a_dry_run_rolls_up_an_override_and_undoes_one():
    said = command("decide", "override", "Birch", "--rating", "meets goal", "--dry-run").out
    assert (
        sides(said, "Birch", "Recovery goals")[1]
        == "meets goal (set by the analyst; the plan gives 'under a quarter') *"
    )
    assert sides(said, "The group North", "Recovery goals") == ["short of goals", "meets goals *"]
    assert "--reason" in command("decide", "override", "Birch", "--rating", "meets goal", code=2).err
    decide("override", "Birch", "--rating", "meets goal")
    add_run()
    said = command("decide", "revoke", "1", "--dry-run").out
    assert sides(said, "The ESU Coast", "Recovery goals") == ["meets goals", "short of goals *"]


def test_the_review_alone_is_a_full_runs_and_says_what_it_lacks():
    add_run(only="review")
    for view in answer_tables().values():
        full, alone = (ask(f"SELECT * EXCLUDE (run_id) FROM {view} WHERE run_id = {n} ORDER BY ALL") for n in (1, 2))
        assert alone.equals(full), view
    assert ask("FROM answers.populations").height == 3
    assert ask("FROM stock_status").height > ask("FROM latest.stock_status").height == 0
    for words in (["status"], ["explain", "Cedar"], ["diff", "1", "2"], ["sql", "FROM latest.risks"]):
        said = command(*words)
        assert LACKING in " ".join((said.out + said.err).split()), words
    assert "Alder" in command("sql", "SELECT stock FROM latest.counts").out
    for words in (["status", "--evidence"], ["query", "worst_stocks"]):
        assert LACKING in command(*words, code=1).err
    assert "Alder, Coast: what it would take" in command("what-if", "Alder").out
    command("report", "--out", "a.html")
    page = Path("a.html").read_text(encoding="utf-8")
    assert "It lacks the evidence" in page
    assert 'class="evidence"' not in page
    command("report", "--out", "a.docx")
    assert any("It lacks the evidence" in each.text for each in docx.Document("a.docx").paragraphs)
    command("export", "2", "--out", "out")
    assert LACKING in " ".join(Path("out/README.txt").read_text(encoding="utf-8").split())
    assert "every result that both have is identical" in command("diff", "1", "2").out
    command("verify")


def test_the_option_makes_a_run_that_replays_and_like_gives_its_evidence(viability):
    viability("assess", "--like", "1", "--only", "review")
    assert "is reproduced" in viability("replay", "2").out
    viability("assess", "--like", "2")
    assert ask("SELECT DISTINCT run_id FROM stock_status ORDER BY 1")["run_id"].to_list() == [1, 3]
