import re
from pathlib import Path

import numpy as np

from tests.support.counts import region, stock
from tests.support.manual import ROOT
from viability._base.text import TERMINAL_WIDTH
from viability.model.goals import our_columns
from viability.model.inputs import _SETTINGS, Input, reads_setting
from viability.report.review.changes import changes_between
from viability.report.review.reading import read_review
from viability.store.database import Database
from viability.store.runs import find_run

STEADY = (1000 * np.exp(np.tile([0.1, -0.1, 0.05, -0.05], 4))).round().tolist()


def write_inputs(later=(), cedar_goal=900, more=()):
    names = {"esu": "Coast", "species": "Coho"}
    series = {"Alder": [*STEADY[:-1], 1], "Birch": [*STEADY, *later], "Cedar": STEADY, "Dogwood": STEADY[::-1]}
    stocks = [stock(name, counts, **names) for name, counts in series.items()]
    region(*stocks, *(stock(name, STEADY, **names) for name in more)).write_csv("counts.csv")
    goals = {"Alder": 1500, "Birch": 400, "Cedar": cedar_goal, "Dogwood": 900, "Elm": 500}
    Path("goals.csv").write_text("population,goal\n" + "".join(f"{name},{goal}\n" for name, goal in goals.items()))


def changes(a, b):
    with Database(Path("viability.duckdb")).reading() as connection:
        found = changes_between(connection, *(read_review(connection, find_run(connection, str(n))) for n in (a, b)))
    return {each.name: each for each in (*found.populations, *found.groups)}, found.decisions


def test_each_change_has_its_own_causes_and_no_others(viability, folder):
    write_inputs()
    viability("run", "counts.csv", "--goals", "goals.csv", "--config", ROOT / "tests/support/quick.toml")
    write_inputs(later=[1400], cedar_goal=1500, more=["Elm"])
    viability("load", "counts.csv", "--goals", "goals.csv")
    viability("decide", "exclude", "Alder", "--year", "2005", "--reason", "The weir washed out" + ", again" * 20)
    viability("decide", "override", "Dogwood", "--rating", "undetermined", "--reason", "Strays")
    viability("decide", "note", "Birch", "--text", "A new crew")
    viability("assess", "--like", "1")

    found, decisions = changes(1, 2)
    assert "no longer of concern" in found["Alder"].what
    (cause,) = found["Alder"].causes
    assert cause.startswith("by decision 1, ") and "The weir washed out" in cause
    assert found["Birch"].causes == ["the count of 2006 was added"]
    assert found["Cedar"].causes == ["its goal went from 900 to 1,500"]
    assert "the plan still gives" in found["Dogwood"].what
    assert [cause[:14] for cause in found["Dogwood"].causes] == ["by decision 2,"]
    assert found["Elm"].what.startswith("its abundance is now ")
    assert found["Elm"].causes == ["the counts of 1990-2005 were added"]
    assert found["Coast"].causes == ["the ratings of Alder, Cedar, Dogwood and Elm changed"]
    assert len(decisions) == 3
    assert "had not yet been made" in changes(2, 1)[0]["Alder"].causes[0]

    review, _, evidence = viability("diff", "1", "2").out.partition("\nData: ")
    assert review.startswith("The review, from run 1 to run 2: 5 populations changed.")
    assert max(map(len, review.splitlines())) <= TERMINAL_WIDTH
    assert re.search(r"Alder .* decision 1\n", evidence.partition("The evidence")[2])

    viability("decide", "revoke", "1", "--reason", "The count was right")
    viability("assess", "--like", "2")
    found, _ = changes(2, 3)
    assert "now of concern" in found["Alder"].what
    assert found["Alder"].causes[0].endswith('revoked by decision 4. Reason: "The count was right"')
    assert "Cause: decisions." in viability("diff", "2", "3").out


def test_a_setting_explains_only_what_reads_it():
    assert reads_setting(Input.ABUNDANCE, "review.abundance_years")
    assert not reads_setting(Input.SERIES | Input.ABUNDANCE | Input.TREND, "seed")
    assert not reads_setting(~Input.NONE, "windows.recent_years")
    assert Input.JOINT_MODEL not in our_columns()["share_of_goal"]


def test_every_setting_that_the_review_names_can_be_a_cause():
    from viability.assess import review

    code = "".join(path.read_text(encoding="utf-8") for path in Path(review.__file__).parent.glob("*.py"))
    code = code.replace("risk.assumes_threshold", "risk.is_threshold_assumed")  # a property of that setting
    named = set(re.findall(r"(?<![\w.])settings\.([a-z_]+(?:\.[a-z_]+)?)", code)) - {"review.definitions"}
    known = " ".join(_SETTINGS.values()).split()
    assert {name for name in named if not any(each.startswith(name) for each in known)} == set()
