"""A population stands for its surveys in the commands that read a run."""

import json

import pytest

from tests.support.commands import ask
from tests.support.counts import region, stock
from viability import Settings, assess_counts
from viability._base.text import percent
from viability.report.evidence.populations import dependence_words


def test_the_table_shows_the_population_and_the_csv_keeps_to_stocks(viability, history):
    assert viability("status").out.count("\n  Willow Lake  ") == 1
    table = viability("status", "--evidence").out
    assert table.count("Willow Lake") == 1 and "leaves 1 of 15 out" in " ".join(table.split())
    names = [row["stock"] for row in json.loads(viability("status", "--format", "json").out)]
    assert [name for name in names if "Willow" in name] == ["Willow Lake [redds]", "Willow Lake [weir]"]


def test_queries_and_diff_count_it_once(viability, history):
    def answer(*arguments):
        return [
            row
            for row in json.loads(viability("query", *arguments, "--format", "json").out)
            if "West sockeye" in row["esu"]
        ]

    for name in ("status_by_esu", "lambda_by_esu", "growth_over_time"):
        assert {row["stocks"] for row in answer(name)} == {1}
    for name in ("statuses_changed", "verdicts_changed"):
        assert {row["stock"] for row in answer(name, "--since", "1")} == {"Willow Lake"}
    assert [row["stock"] for row in answer("worst_stocks")] == ["Willow Lake"]
    statuses = viability("diff", "1", "2", "--all").out.partition("Status:")[2].partition("Verdicts:")[0]
    (line,) = (line for line in statuses.splitlines() if "Willow" in line)
    assert line.endswith("  data")


def test_explain_and_what_if_take_its_name(viability, history):
    text = " ".join(viability("explain", "Willow Lake").out.split())
    chance = ask(
        "SELECT probability FROM latest.decline_categories WHERE population_id > 0 "
        "AND criterion = 'A2' AND category = 'VU'"
    )
    assert text.count("How many?") == 1 and f"Vulnerable {percent(chance.item())}" in text
    assert "Counts of Willow Lake [redds]" in text and "revision.csv" in text
    assert "One survey of Willow Lake" in viability("explain", "Willow Lake [redds]").out
    for name in ("Willow Lake", "West sockeye"):
        rows = json.loads(viability("what-if", name, "--survival", "1.2", "--format", "json").out)
        assert {(row["stock"], row["method"]) for row in rows} == {("Willow Lake", "recruitment")}


@pytest.mark.parametrize(("high", "lesson"), [(-0.1, "does not rest on"), (0.2, "may rest on")])
def test_a_fall_that_needs_the_joining_says_so(high, lesson):
    joined = {"change": -0.7, "change_low": -0.8, "change_high": -0.6}
    free = {"change_own_scales": -0.5, "change_own_scales_low": -0.8, "change_own_scales_high": high}
    assert f"clear fall {lesson} the joining" in dependence_words(joined | free)


def test_a_zero_does_not_pass_for_an_effect_of_the_joining():
    counts = [40, 30, 45, 20, 11, 6, 3, 0, 900, 700, 400, 500, 300, 200, 90, 60, 50, 40]
    surveys = region(stock("A", counts), stock("B", [2 * count for count in counts]).tail(6))
    settings = Settings(surveys={"populations": [{"name": "Both", "generation_years": 3}]})
    status = assess_counts(surveys, settings).tables["population_status"].row(0, named=True)
    assert status["change"] > 0 and status["change_own_scales"] > 0
