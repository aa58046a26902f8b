from pathlib import Path

import pytest

from tests.support.decisions import command, decide
from tests.support.entries import DATABASE
from viability.store.decisions import write_decisions
from viability.store.statements import rows

pytestmark = pytest.mark.usefixtures("reviewed")


def exclude(years, **more):
    return decide("exclude", "Alder", *(["--year", years] if years else []), **more)


@pytest.mark.parametrize(
    ("earlier", "again"),
    [
        (["2015"], "2015 - 2015"),
        (["2010-2015"], "2012"),
        (["2019"], "2019-2030"),
        (["2010-2011", "2012"], "2010-2012"),
        ([""], "2015"),
        (["1990-2030"], ""),
    ],
)
def test_counts_that_are_left_out_cannot_be_left_out_again(earlier, again):
    for years in earlier:
        exclude(years)
    assert "already left out" in exclude(again, reason="another reason", code=1).err


def test_a_second_preference_and_a_second_row_are_repeats():
    decide("prefer", "Cedar [redds]")
    assert "That is decision 1" in decide("prefer", "Cedar [redds]", reason="longer", code=1).err
    Path("table.csv").write_text("kind,name,year,reason\nexclude,Alder,2010-2015,flood\nexclude,alder,2012,fire\n")
    assert "row 3: It repeats an earlier row" in command("decide", "table", "table.csv", code=1).err


def test_revoking_says_what_another_decision_still_leaves_out():
    exclude("2015")
    exclude("2014-2016")
    still = "Decision 1 still leaves out the count of Alder in 2015."
    assert still in decide("revoke", "2", "--dry-run").out
    assert still in decide("revoke", "2").out
    assert "still" not in decide("revoke", "1").out


def test_revoking_one_of_two_stored_repeats_says_so():
    decide("prefer", "Cedar [redds]")
    kept = ("kind", "level", "esu", "mpg", "population", "stock", "run_timing", "stock_id", "reason")
    write_decisions(DATABASE, lambda held: [{name: rows(held, "decisions.every")[0][name] for name in kept}])
    assert "Decision 2 still prefers Cedar [redds]." in decide("revoke", "1").out


@pytest.mark.parametrize("text", ["\u200b", "\u3164 \u2800", "\ufeff\u00ad\x07", "\ufe0f\u034f", "\uffa0\u115f"])
def test_invisible_words_are_refused(text):
    assert "is blank" in exclude("2015", reason=text, code=1).err
    assert "is blank" in decide("note", "Alder", reason=text, code=1).err
    assert "is blank" in command("withdraw", "1", "--reason", text, code=1).err
    assert "invisible" in command("sign", "1", "--as", text, "--role", "Director", code=1).err
    assert "invisible" in command("sign", "1", "--as", "Ann", "--role", text, code=1).err
