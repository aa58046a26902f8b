"""A what-if solves for a population's goal."""

import numpy as np
import pytest

from tests.support.counts import noisy_walk, region, stock, tidy
from tests.support.spawners import fished_ricker
from viability._settings import Settings
from viability._settings.recruitment import Scenario
from viability.assess import resolve_settings
from viability.assess.evidence.models.recruitment.inquiry import GOAL_RULE, Goal, Inquiry, answers, goal_of
from viability.report.evidence.what_if import stock_lines

SPAWNERS, RATES, _ = fished_ricker(3)
WALK = noisy_walk(1, 17)
FACTS = {"species": "Chinook", "recovery_target": 1.0}  # the goal must replace this target
STOCKS = {
    "curve": stock("curve", SPAWNERS, catch=SPAWNERS * RATES / (1 - RATES), age_3=0.2, age_4=0.6, age_5=0.2, **FACTS),
    "trend": stock("trend", WALK, **FACTS),
}


def answer(name, goal, levers=(), **changes):
    counts = tidy(region(STOCKS[name]))
    ids = [counts["stock_id"][0]]
    inquiry = Inquiry(Scenario(name="a", **changes), GOAL_RULE, levers, {ids[0]: Goal(float(goal))})
    return answers(counts, resolve_settings(Settings()), ids, inquiry)[0]


@pytest.mark.parametrize(("name", "goal"), [("curve", 1.5 * np.mean(SPAWNERS)), ("trend", 20 * max(WALK))])
def test_the_least_gain_reaches_the_goal_and_one_step_less_does_not(name, goal):
    found = answer(name, goal, ["survival"])
    least = found["solutions"]["survival"].value
    assert {row["threshold"] for row in found["rows"] if row["metric"] == "recovery"} == {goal}
    assert answer(name, goal, survival=least)["is_reached"]
    assert not answer(name, goal, survival=least - 0.01)["is_reached"]


def test_the_highest_harvest_rate_reaches_the_goal_and_one_step_more_does_not():
    goal = np.mean(SPAWNERS)
    highest = answer("curve", goal, ["harvest-rate"])["solutions"]["harvest-rate"].value
    assert answer("curve", goal, harvest_rate=highest)["is_reached"]
    assert not answer("curve", goal, harvest_rate=highest + 0.01)["is_reached"]


def test_a_goal_beyond_the_habitat_says_so():
    found = answer("curve", 50 * max(SPAWNERS), ["survival"]) | {"status_flags": "", "objection": None}
    assert "Survival alone cannot reach" in " ".join(stock_lines(found, Scenario(name="a"), "Rule", ["survival"]))


@pytest.mark.parametrize(
    ("differences", "words"),
    [
        ({"goal": None}, "no goal"),
        ({"is_comparable": False, "basis": "index"}, "an index"),
        ({"is_comparable": False}, "wild fish"),
        ({"generation_years": 2}, "pink"),
    ],
)
def test_a_goal_that_cannot_be_tested_has_a_reason(differences, words):
    row = {"goal": 500, "basis": "total", "is_comparable": True, "is_salmon": True, "generation_years": 4}
    assert words in goal_of(row | differences).obstacle
