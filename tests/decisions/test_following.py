"""What later runs make of the analyst's decisions."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.support.commands import ask
from tests.support.counts import tidy
from tests.support.decisions import COUNTS, command, decide
from tests.support.entries import DATABASE, add_run, load
from viability import ViabilityError
from viability._base.jobs import one_by_one
from viability._base.tidy import VALUES
from viability.assess.review.schemas import DECISIONS
from viability.flows import replay, wiring
from viability.patterns.exclusions import as_decided
from viability.store import loads, schema

pytestmark = pytest.mark.usefixtures("reviewed")


def ratings(run, plan="recovery_goals"):
    """Each subject's rating, and the computed one."""
    name = "coalesce(population, nullif(mpg, ''), esu)"
    found = ask(f"SELECT {name}, rating, computed_rating FROM review_ratings WHERE run_id = {run} AND plan = '{plan}'")
    return {name: tuple(both) for name, *both in found.rows()}


def looks():
    return dict(ask("SELECT decision_id, another_look FROM answers.decisions WHERE another_look IS NOT NULL").rows())


def test_runs_replay_with_the_decisions_of_their_day(monkeypatch):
    monkeypatch.setattr(replay, "read_data", loads.read_data)
    monkeypatch.setattr(wiring, "spread", one_by_one)
    decide("exclude", "Alder", "--year", 2019)
    decide("override", "Birch", "--rating", "at half")
    decide("prefer", "Cedar [redds]")
    add_run(only=None)
    assert len(set(ask("FROM answers.history WHERE population = 'Cedar'")["abundance"])) == 2
    for run in (1, 2):
        compared = replay.replay_flow.fn(DATABASE, run)
        assert compared and all(each.largest == 0 and not each.n_unlike for each in compared)
        if run == 1:
            for number in (1, 2, 3):
                decide("revoke", number)


def test_an_excluded_year_keeps_none_of_its_values():
    counts = tidy(COUNTS.filter(stock="Alder")).with_columns(
        pl.lit(1).cast(kind).alias(n) for n, kind in VALUES.items()
    )
    exclusion = {"kind": "exclude", "stock_id": counts["stock_id"][0], "first_year": 2010, "last_year": 2010}
    decided = as_decided(counts, pl.DataFrame([exclusion], schema=DECISIONS))
    kept = {name for name in VALUES if decided.filter(year=2010)[name].item() is not None}
    assert kept == {"recovery_target", "generation_years", "count_type"}  # which are of the stock, not of a year
    assert_frame_equal(
        decided.filter(pl.col("year") != 2010).drop("is_excluded"), counts.filter(pl.col("year") != 2010)
    )


def test_no_result_moves_with_an_excluded_count_and_its_revision_asks_for_another_look():
    years = (2000, 2010, 2019)
    for year in years:
        decide("exclude", "Alder", "--year", year)
    add_run(only=None)
    is_out = (pl.col("stock") == "Alder") & pl.col("year").is_in(years)
    revised = COUNTS.with_columns(
        pl.when(is_out).then(v).otherwise(n).alias(n) for n, v in {"count": 7, "frac_wild": 0.1}.items()
    )
    load(revised, replace=True)
    add_run(only=None)
    with DATABASE.reading() as connection:
        tables = {name for name, columns in schema.stored_tables(connection).items() if columns[0] == "run_id"}
        for table in tables - {"runs", "review_decisions"}:
            # The rating with every count is there to show what the exclusions did.
            spared = ", rating_on_all_counts" * (table == "review_ratings")
            rows = f"SELECT * EXCLUDE (run_id, row_id, row_check{spared}) FROM _store.{table} WHERE run_id ="
            assert not connection.sql(f"{rows} 2 EXCEPT ALL {rows} 3").fetchall(), table
    assert ask("FROM answers.populations WHERE population = 'Alder'")["last_year"].item() == 2018
    assert looks().keys() == {1, 2, 3} and looks()[3].endswith("to 7")
    assert "Decision 3, on Alder, needs another look" in command("status").out


def test_an_excluded_survey_keeps_its_populations_id_name_and_goal():
    query = "SELECT population_id, population, goal FROM answers.populations ORDER BY ALL"
    before = ask(query)
    for survey in ("Cedar [weir]", "Cedar [redds]"):
        decide("exclude", survey)
        add_run()
        assert ask(query).equals(before)


def test_no_exclusion_flatters_a_group():
    plans = ["recovery_goals", "washington"]
    assert ratings(add_run(plans), "washington")["Coast"][0] in "23"
    assert ratings(2)["North"][0] == "short of goals"
    decide("exclude", "Birch")
    run = add_run(plans)
    assert [ratings(run)[name][0] for name in ("Birch", "North", "Coast")] == ["undetermined"] * 3
    assert ratings(run, "washington")["Coast"][0] == "undetermined"


def test_with_every_stock_excluded_the_remedy_is_to_revoke():
    for name in ("Alder", "Birch", "Cedar [weir]", "Cedar [redds]"):
        decide("exclude", name)
    with pytest.raises(ViabilityError, match="viability decide revoke"):
        add_run()


def test_overrides_roll_up_keep_the_computed_rating_and_say_when_they_are_in_doubt():
    decide("override", "Birch", "--rating", "at half")
    decide("override", "Birch", "--rating", "meets goal")
    decide("override", "Coast", "--rating", "undetermined")
    rated = ratings(add_run())
    assert rated["Birch"] == ("meets goal", "under a quarter")
    assert (rated["North"][0], rated["Coast"]) == ("meets goals", ("undetermined", "meets goals"))
    assert looks() == {
        1: "decision 2 has taken its place",
        3: "the computed rating was 'short of goals', and is now 'meets goals'",
    }
    decide("override", "North", "--rating", "short of goals")
    rated = ratings(add_run())
    assert (rated["North"], rated["Coast"][1]) == (("short of goals", "meets goals"), "short of goals")
    add_run(["quasi_extinction"])
    assert "needs another look: this run does not have its plan" in command("status").out
