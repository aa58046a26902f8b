"""A population is known by what is stored of it, and never by a guess from its ids or years."""

import polars as pl

from tests.support.decisions import COUNTS, command, decide
from tests.support.entries import add_run, load

GOALS = pl.DataFrame({"population": ["Alder", "Birch", "Cedar"], "goal": 1000})


def revised(counts, stock, year, factor):
    is_it = (pl.col("stock") == stock) & (pl.col("year") == year)
    return counts.with_columns(count=pl.when(is_it).then(pl.col("count") * factor).otherwise("count"))


def said_by_diff():
    return " ".join(command("diff", "1", "2").out.split())


def test_a_population_that_has_lost_a_survey_is_not_taken_for_a_pink_line(folder):
    load(COUNTS, GOALS)
    decide("exclude", "Cedar [redds]")
    add_run()
    load(revised(COUNTS, "Cedar", 2016, 4), GOALS)
    add_run()
    assert "the count of 2016 was revised" in said_by_diff()
    assert "nothing on record" not in said_by_diff().lower()


def test_a_risk_that_moves_is_reported(folder):
    load(COUNTS, GOALS)
    add_run()
    load(revised(COUNTS, "Birch", 2019, 3), GOALS)
    add_run()
    assert "25-year risk" in said_by_diff().partition("Birch:")[2].partition("Cause")[0]


def test_an_exclusion_can_be_tried_where_only_the_goals_name_the_esu(folder):
    load(COUNTS.drop("esu", "mpg"), GOALS.with_columns(esu=pl.lit("Coast")))
    add_run()
    said = command("decide", "exclude", "Alder", "--year", "2019", "--dry-run").out
    assert "\nAlder\n" in said
    assert "The ESU Coast" in said
