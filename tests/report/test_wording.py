"""The review's words, for a reader who has never seen the product."""

import re

import polars as pl
import pytest

from tests.support.counts import region, stock
from tests.support.decisions import COUNTS, command, decide
from tests.support.entries import DATABASE, QUICK, add_run, load
from tests.support.review import review_of, row_of
from viability._base.jobs import one_by_one
from viability._base.plans import BUILT_IN
from viability._settings import with_changes
from viability.assess import assess
from viability.assess.review.plans.checking import read_plan
from viability.model import formats
from viability.model.answers import ANSWERS
from viability.model.inputs import _SETTINGS, SETTINGS_OF_BASIS, SETTINGS_OF_STOCKS
from viability.report.review.plan_words import rules_at
from viability.report.review.reading import PlanResults
from viability.report.review.setting_words import setting_words
from viability.store import loads
from viability.store.comparison import compare_run
from viability.store.run_settings import stored_settings
from viability.store.runs import find_run


@pytest.mark.parametrize(
    ("abundance", "basis", "said"), [(1.35, "natural", "1"), (0.5, "total", "fewer than 1"), (1.35, "index", "1.35")]
)
def test_fish_are_whole_and_an_index_need_not_be(abundance, basis, said):
    assert formats.abundance_words({"abundance": abundance, "basis": basis}) == said


def test_every_setting_that_can_be_a_cause_has_words_without_its_name():
    names = [
        *" ".join(_SETTINGS.values()).split(),
        *SETTINGS_OF_BASIS,
        *(f"stocks.{each}" for each in SETTINGS_OF_STOCKS),
    ]
    for name in names:
        assert not re.search(r"_|\w\.[a-z]", setting_words(name, 1, 2, 2024)), name


def test_a_last_year_is_said_as_the_counts_that_it_lets_in(folder):
    load(COUNTS)
    add_run(settings=with_changes(QUICK, {"windows.as_of": 2017}))
    decide("exclude", "Alder", "--year", "2005")
    add_run()
    said = " ".join(command("diff", "1", "2").out.split()).partition("Decisions between")[0]
    of_birch = said.partition("Birch: ")[2].partition("Cedar: ")[0].partition("Totals that")[0]
    assert "the counts of 2018 and 2019 are now included" in of_birch
    assert "decision 1" not in of_birch and "as_of" not in said


def test_a_plan_without_words_of_its_own_is_spelled_out():
    written = {
        "measures": [{"name": "mean_10", "title": "Ten-year mean"}],
        "ratings": [{"name": "viable", "when": "mean_10 >= goal AND risk_25 <= 0.05"}, {"name": "not", "when": "true"}],
    }
    assert [each.meaning for each in rules_at(PlanResults("ours", "Ours", {}, {}, written), "population")] == [
        "its ten-year mean is at least its goal and its 25-year risk is at most 5%",
        "none of the others applies",
    ]


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_plan_defines_each_rating_and_keeps_smoothed_for_a_populations_own_path(name):
    plan = read_plan(name)
    assert all(each.meaning for each in (*plan.ratings, *plan.group_ratings))
    assert "smoothed" not in plan.model_dump_json().lower()
    assert not [name for name in ANSWERS if "_" in name for each in plan.ratings if name in each.meaning]


def test_being_few_does_not_hide_being_mostly_hatchery_fish():
    counts = stock("Gorge", [300.0, 280] * 9 + [300, 900], species="Chinook", frac_wild=0.06)
    assert {"low_abundance", "mostly_hatchery"} <= set(row_of(review_of(region(counts)), "Gorge")["kinds"])


@pytest.mark.parametrize(
    ("table", "column", "is_explained"),
    [
        ("review_ratings", "reason", True),
        ("review_notes", "note", True),
        ("review_ratings", "rating", False),
        ("review_notes", "kind", False),
    ],
)
def test_the_correction_for_wording_covers_words_and_nothing_else(folder, table, column, is_explained):
    load(COUNTS, pl.DataFrame({"population": ["Birch"], "goal": 1000}))
    add_run()
    with DATABASE.reading() as connection:
        run = find_run(connection, "1") | {"format_version": 32}
    data = loads.read_data(DATABASE)
    parts = assess(data.as_loaded, stored_settings(run), one_by_one, goals=data.goals, decisions=data.decisions)
    altered = (
        part | {table: part[table].with_columns(pl.col(column) + "!")} if table in part else part for part in parts
    )
    (found,) = (each for each in compare_run(DATABASE, run, altered) if each.table == table)
    assert (found.n_unlike == 0, "review_wording" in found.corrected) == (is_explained, is_explained)
