"""Invented populations that once looked better than their counts."""

import re
from pathlib import Path

import docx
import numpy as np
import polars as pl
import pytest

from tests.support.commands import ask, run_command
from tests.support.counts import accepted_counts, noisy_walk, region, stock
from tests.support.entries import add_run, load
from tests.support.plans import goals_of
from tests.support.review import review_of, row_of
from viability import Settings
from viability.assess import assess

PLANS = ["recovery_goals", "washington", "overfished"]


@pytest.fixture(scope="module")
def cases(shared):
    return shared / "data/flattering"


def reviewed(cases, name, plans=()):
    load(*(pl.read_csv(cases / f"{name}{end}.csv", infer_schema=False) for end in ("", "_goals")))
    add_run(plans)


def outputs():
    """The terminal's, the page's and the chapter's text."""
    for name in ("a.html", "a.docx"):
        run_command(["report", "--out", name], 0)
    chapter = docx.Document("a.docx")
    cells = (cell.text for table in chapter.tables for row in table.rows for cell in row.cells)
    texts = (
        run_command(["status"], 0).out,
        re.sub("<[^>]*>", " ", Path("a.html").read_text("utf-8")),
        " ".join([*(each.text for each in chapter.paragraphs), *cells]),
    )
    return [" ".join(text.split()) for text in texts]


def population(name):
    return ask(f"FROM answers.populations WHERE population = '{name}'").row(0, named=True)


def of_esu(name, plan):
    query = f"FROM answers.ratings WHERE level = 'esu' AND esu = '{name} Chinook' AND plan = '{plan}'"
    return ask(query).row(0, named=True)


def test_an_index_that_replaced_a_weir_is_heeded(cases, folder):
    reviewed(cases, "index_switch")
    gum = population("Gum Creek")
    assert (gum["rating"], gum["is_concern"]) == ("undetermined", True)
    assert all("newer counts (Redd index, 2019-2024) are left out" in text for text in outputs())


def test_goals_that_are_misspelt_or_in_other_units_are_not_met(cases, folder):
    reviewed(cases, "match")
    names = ("Cedar Creek", "Dogwood Creek", "Elm Creek", "Fir Creek")
    assert [population(name)["rating"] for name in names] == ["at a quarter"] * 2 + ["undetermined"] * 2
    assert of_esu("North", "recovery_goals")["rating"] == "undetermined"
    assert "check the goal's units" in population("Fir Creek")["notes"]
    assert population("Maple Creek")["trend_label"] == "no clear change"
    assert "miss 5 low years of its cycle" in population("Maple Creek")["notes"]


def test_one_truth_never_looks_better_for_lacking_data(cases, folder):
    reviewed(cases, "plain", PLANS)
    for name, plan in [*((each, "recovery_goals") for each in ("Hatch", "Lost", "Sparse")), ("Lost", "washington")]:
        rating = of_esu(name, plan)
        assert (rating["n_rated"], rating["n_members"], rating["is_good"]) == (2, 5, None)
    assert (of_esu("Hatch", "washington")["rating"], of_esu("Hatch", "washington")["is_good"]) == ("4", None)
    assert of_esu("Stale", "recovery_goals")["rating"] == "undetermined"
    assert of_esu("Stale", "washington")["is_good"] is None
    assert of_esu("Blank goal", "recovery_goals")["is_good"] is None
    assert not population("Old A")["is_current"]
    assert population("Hatchery 55 stop")["rating"] == "undetermined"
    assert "wild share of 0 in 2024 is taken for a blank" in population("Hatchery last zero")["notes"]
    tripled = population("Survey triple named")
    assert tripled["trend_label"] == "no clear change"
    assert "no overlap" in tripled["notes"]
    assert not ask("FROM answers.years WHERE population = 'Survey triple named'")["is_rescaled"].any()

    at_goal = ask("FROM answers.groups WHERE share_of_goal >= 1 AND esu <> 'Plain Chinook'")
    assert {"Lost Chinook", "Sparse Chinook"} & set(at_goal["esu"])
    assert at_goal.filter(pl.col("goal_doubt").is_null()).rows() == []

    terminal, page, chapter = outputs()
    assert "That does not show that the goal is met, as it has current counts of 2 of its 5 populations" in terminal
    for text in (terminal, page, chapter):
        assert "It rests on 2 of its 7 populations, as 5 have no goal" in text
        assert "It rests on 2 of its 5 populations, as 3 have no counts" in text
    ranked, _, apart = page.partition("ESUs, worst first")[2].partition("ESUs that are not ranked")
    assert re.findall(r"(\w+) Chinook", ranked) == ["Full", "Plain"]
    assert "Sparse Chinook" in apart.partition("Populations of most concern")[0]
    tables = [[row.cells[0].text for row in table.rows[1:]] for table in docx.Document("a.docx").tables[:4:2]]
    assert (tables[0], len(tables[1])) == (["Full Chinook", "Plain Chinook"], 5)
    assert "158% (2 of its 5 populations)" in chapter or "160% (2 of its 5 populations)" in chapter

    run_command(["decide", "table", cases / "decisions_flatter.csv"], 0)
    add_run(PLANS)
    late = population("Late collapse")
    assert (late["abundance"], late["rating"], late["review_year"]) == (None, "undetermined", 2024)
    assert not ask("FROM answers.ratings WHERE level <> 'population' AND esu IN ('Plain Chinook', 'Full Chinook')")[
        "is_good"
    ].any()


def test_a_rating_that_an_exclusion_improved_is_marked(folder):
    counts = stock("Alder", [1500, 1400, 1600] * 4 + [20], 2012, esu="Coast", species="Coho", frac_wild=1.0)
    load(counts, pl.DataFrame({"population": ["Alder"], "goal": 1000}))
    run_command(["decide", "exclude", "Alder", "--year", "2024", "--reason", "A flood"], 0)
    add_run()
    marked = ask("SELECT rating, rating_on_all_counts FROM answers.ratings ORDER BY level DESC").rows()
    assert marked == [("meets goal", "at half"), ("meets goals", "short of goals")]
    assert all(
        "With the counts that the analyst left out, it would be rated 'at half'" in text.replace("&#39;", "'")
        for text in outputs()
    )


def test_zeros_show_no_rise(cases):
    lek = row_of(review_of(cases / "gone_but_rose.csv"), "Lek 7")
    assert (lek["trend_label"], lek["kinds"].count("rise_among_zeros")) == ("no clear change", 1)


def test_a_baseline_gives_no_comfort_after_a_fall(cases, folder):
    load(pl.read_csv(cases / "rise_then_steady_fall.csv"))
    add_run()
    assert population("Gull Rock")["share_of_baseline"] > 1
    assert not any("above 19" in text for text in outputs())


def test_counts_that_move_to_another_name_get_a_note(cases):
    review = review_of(cases / "lumped_and_split_names.csv")
    assert "Common jay gains about as many as it loses in 2018" in row_of(review, "Shore jay")["notes"]
    assert "Desert reed lark gains about as many as it loses in 2019" in row_of(review, "Reed lark")["notes"]


def test_a_real_rise_from_one_zero_is_not_shown(shared):
    counts = accepted_counts([shared / "data/review/snake_2024_counts.csv"]).filter(
        pl.col("esu").str.contains("(?i)steelhead")
    )
    settings = Settings(review={"plans": ["quasi_extinction"]})
    tables = {name: rows for part in assess(counts, settings, only=["review"]) for name, rows in part.items()}
    fork, rating = (
        tables[name].filter(population="North Fork Salmon River").row(0, named=True)
        for name in ("review_populations", "review_ratings")
    )
    assert fork["trend_label"] == "no clear change"
    assert "rests on one count (0 in" in rating["caveat"]
    assert rating["is_good"] is None
    assert "stays at" not in rating["reason"]


def test_a_fall_on_one_count_keeps_its_label_and_a_rise_does_not():
    level = 1000 * np.exp(np.tile([0.02, -0.02], 8))
    drift = np.exp(0.002 * np.arange(16))
    review = review_of(region(stock("down", [*level * drift, 60]), stock("up", [*level / drift, 16000])))
    down, up = row_of(review, "down"), row_of(review, "up")
    assert down["trend_label"].endswith("fell")
    assert up["trend_label"] == "no clear change"
    assert "its fall rests on one count (60 in 2006)" in down["notes"]
    assert "its rise rests on one count (16,000 in 2006)" in up["notes"]


def test_its_own_last_years_do_not_meet_a_goal_for_the_reviews():
    counts = region(
        stock("early", [9000] * 11 + [800, 700, 900], 2009, frac_wild=1.0), stock("late", noisy_walk(1, 16), 2009)
    )
    early = row_of(review_of(counts, goals=goals_of({"population": "early", "goal": 1000})), "early")
    assert early["is_current"]
    assert early["share_of_goal"] > 2
    assert early["rating"] == "undetermined"
    assert "under_goal_lately" in early["kinds"]


@pytest.mark.parametrize(("risk", "is_gone"), [({}, None), ({"quasi_extinction_threshold": 50}, True)])
def test_a_species_that_was_always_few_is_not_nearly_gone_by_an_assumed_threshold(risk, is_gone):
    wolves = row_of(review_of(stock("wolves", [30, 34, 28, 31] * 4), {"risk": risk}), "wolves")
    assert (wolves["is_quasi_extinct"], wolves["risk_25"]) == (is_gone, is_gone)
    assert wolves["is_concern"]


def test_a_population_takes_no_generation_time_from_its_neighbours():
    names = {"esu": "Coast", "species": "Chinook"}
    plain, aged = (
        stock("plain", noisy_walk(1, 30), **names),
        stock("aged", noisy_walk(2, 30), age_5=0.5, age_6=0.5, **names),
    )
    alone, together = (row_of(review_of(counts), "plain") for counts in (plain, region(plain, aged)))
    assert (alone["generation_years"], alone["trend"]) == (together["generation_years"], together["trend"])
