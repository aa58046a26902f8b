"""The queries that the page on SQL opens with, against what the terminal says."""

import re

import pytest
from pytest import approx

from tests.support.commands import ask
from tests.support.manual import review_queries
from tests.support.review import terminal_rows
from viability._base.text import fish, rough_risk

CONCERNS, NEARLY_GONE, MEAN_TREND, RISK, HATCHERY, HISTORY = review_queries()
NAMES = ("esu", "population", "run_timing")


@pytest.fixture(scope="module")
def table(viability, noaa_database):
    return viability("status", "--db", noaa_database).out


@pytest.fixture(scope="module")
def shown(table, noaa_database):
    """Each population's names and cells."""
    populations = ask("FROM answers.populations", noaa_database)
    lines = terminal_rows(table, populations)
    return [each | {"cells": lines[each["population_id"]][1]} for each in populations.iter_rows(named=True)]


def names_of(populations):
    return {tuple(each[name] for name in NAMES) for each in populations}


def yearly_change(cells):
    return next((float(cell[:-1]) / 100 for cell in cells if re.fullmatch(r"([+-]\d+\.\d|0\.0)%", cell)), None)


def test_concerns_by_esu(table, noaa_database):
    said = re.findall(r"(?m)^(.+)\. Of \d+ populations?, ([1-9]\d*) (?:is|are) of concern", table)
    assert dict(ask(CONCERNS, noaa_database).rows()) == {esu: int(number) for esu, number in said} != {}


def test_nearly_gone(shown, noaa_database):
    said = names_of(each for each in shown if "now" in each["cells"])
    assert names_of(ask(NEARLY_GONE, noaa_database).to_dicts()) == said != set()


def test_mean_trend_by_group(shown, noaa_database):
    means = ask(MEAN_TREND, noaa_database).rows()
    assert {(esu, mpg) for esu, mpg, _ in means} == {(each["esu"], each["mpg"]) for each in shown}
    for esu, mpg, mean in means:
        said = [yearly_change(each["cells"]) for each in shown if (each["esu"], each["mpg"]) == (esu, mpg)]
        said = [trend for trend in said if trend is not None]
        assert mean == (approx(sum(said) / len(said), abs=5e-4) if said else None)


def test_one_risk(viability, example):
    (row,) = ask(RISK).to_dicts()
    assert f"within 25 years is {rough_risk(row['risk_25'])}." in viability("explain", row["population"]).out


def test_mostly_hatchery(viability, shown, noaa_database):
    found = ask(HATCHERY, noaa_database).to_dicts()
    marked = names_of(each for each in shown if "hatchery" in each["cells"][-1])
    assert set() < marked <= names_of(found)
    for each in shown:
        if names_of([each]) <= names_of(found) - marked:  # enough wild fish, or no room for the reason
            said = " ".join(viability("explain", each["population_id"], "--db", noaa_database).out.split())
            assert int(re.search(r"(\d+)% of its spawners are wild", said)[1]) < 50


def test_all_runs(viability, history):
    runs = ask(HISTORY)
    assert runs.select("run_id", "tags").rows()[0] == (1, "check-in")
    assert runs["run_id"].to_list() == [1, 2, 3]
    population = ask("FROM answers.populations WHERE population = 'Dogwood Creek'")
    for run in runs.iter_rows(named=True):
        ((_, cells),) = terminal_rows(viability("status", "--run", run["run_id"]).out, population).values()
        assert cells[2].removesuffix("t") == fish(run["abundance"])  # after its share of goal and its rating
        assert yearly_change(cells) == approx(run["trend"], abs=5e-4)
        assert rough_risk(run["risk_25"]) in cells
