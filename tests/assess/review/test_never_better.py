"""Taking data away may make an answer unknown, but never good."""

import numpy as np
import polars as pl
import pytest

from tests.support.counts import region, stock, tidy
from tests.support.plans import goals_of
from viability import Settings
from viability.assess import assess
from viability.assess.review.schemas import DECISIONS
from viability.pipelines.in_memory import named_tables

FIRST, LAST, GOAL = 2000, 2024, 1000
N_YEARS = LAST - FIRST + 1
PLANS = ["recovery_goals", "washington", "overfished", "quasi_extinction"]


def fallen(random, name, **names):
    """Over its goal, and then under it in each of the last five years: by fewer fish, or by fewer wild ones."""
    kind = random.choice(["plain", "plain", "hatchery", "cyclic", "pink"])
    wild = GOAL * np.concatenate([random.uniform(1.5, 8, N_YEARS - 5), random.uniform(0.05, 0.99, 5)])
    shares = np.ones(N_YEARS)
    if kind == "hatchery":
        shares = np.concatenate([random.uniform(0.6, 0.94, N_YEARS - 5), random.uniform(0.05, 0.6, 5)])
    if kind == "cyclic":
        wild[:-5] *= np.resize([40, 1, 1, 4], N_YEARS - 5)
    species = "Pink salmon" if kind == "pink" else "Chinook"
    rows = stock(name, wild / shares, FIRST, frac_wild=shares, species=species, survey_method="", **names)
    return rows.with_columns(count_type=pl.lit("total"))


def degraded(random, rows):
    """Its rows, the name in its goal, and the years to exclude, after one to three mishaps."""
    name, excluded = rows["stock"][0], None
    for mishap in random.choice(
        ["blank", "thin", "shares", "spelling", "index", "exclude", "drop"], random.integers(1, 4)
    ):
        is_late = pl.col("year") > LAST - int(random.integers(1, 9))
        if mishap == "blank":
            rows = rows.with_columns(count=pl.when(~is_late).then("count"))
        elif mishap == "thin":
            rows = rows.filter(~(is_late & pl.lit(pl.Series(random.random(rows.height) < 0.6))))
        elif mishap == "shares":
            rows = rows.with_columns(frac_wild=pl.when(~is_late).then("frac_wild"))
        elif mishap == "spelling":
            name = f"{name} Cr."
        elif mishap == "index":
            rows = rows.with_columns(
                count=pl.when(is_late).then(pl.col("count") * 7).otherwise("count"),
                count_type=pl.when(is_late).then(pl.lit("index")).otherwise("count_type"),
                survey_method=pl.when(is_late & (random.random() < 0.5))
                .then(pl.lit("redds"))
                .otherwise("survey_method"),
            )
        else:
            excluded = (LAST - int(random.integers(0, 7)), LAST) if mishap == "exclude" else (None, None)
    return rows, name, excluded


@pytest.fixture(scope="module", params=[1, 2, 3])
def review(request):
    random, parts, goals, exclusions = np.random.default_rng(request.param), [], [], []
    for number in range(48):
        names = {"esu": f"ESU {number // 4}", "mpg": f"Group {number // 2}" if number < 32 else ""}
        rows, name, excluded = degraded(random, fallen(random, f"River {number}", **names))
        parts.append(rows)
        goals.append({"population": name, "goal": GOAL, **(names if number % 3 else {})})
        exclusions += [(rows["stock"][0], excluded)] if excluded else []
    counts = tidy(region(*parts))
    decisions = [
        {
            "kind": "exclude",
            "level": "stock",
            "population": name,
            "first_year": first,
            "last_year": last,
            "ground": "{}",
        }
        | each
        for name, (first, last) in exclusions
        for each in counts.filter(stock=name)["stock_id", "esu", "mpg", "run_timing"]
        .unique()
        .sort("stock_id")
        .to_dicts()
    ]
    decisions = pl.DataFrame(decisions, DECISIONS | {"ground": pl.String}).with_columns(
        decision_id=pl.int_range(pl.len())
    )
    settings = Settings(review={"year": LAST, "plans": PLANS})
    return named_tables(assess(counts, settings, only=["review"], goals=goals_of(*goals), decisions=decisions))


def test_under_recovery_goals_nothing_turns_good(review):
    ratings = review["review_ratings"].filter(plan="recovery_goals")
    assert ratings.filter(pl.col("rating").is_in(["meets goal", "meets goals", "no goal", "no goals"])).rows() == []
    assert not ratings["is_good"].any()
    assert {"undetermined", "short of goals"} <= set(ratings["rating"])


def test_no_total_is_shown_as_meeting_its_goal(review):
    totals = review["review_groups"]
    assert totals["abundance"].count() > 3
    assert totals.filter(pl.col("share_of_goal") >= 1, pl.col("goal_doubt").is_null())["name"].to_list() == []


def test_no_plan_shows_a_goal_as_met_without_a_caveat(review):
    """The three-year test has no rule about filled shares, so its rating stands."""
    assert not review["review_ratings"].filter(plan="overfished", level="population")["is_good"].any()


def test_under_any_plan_a_groups_figure_says_what_it_lacks(review):
    populations, ratings, measures = (review[f"review_{name}"] for name in ("populations", "ratings", "measures"))
    unknown = {
        plan: set(ratings.filter(plan=plan, level="population", rating="undetermined")["population_id"])
        for plan in PLANS
    }
    unknown["washington"] = set(measures.filter(pl.col("value").is_null(), measure="ratio")["population_id"])
    figures = measures.filter(pl.col("measure").is_in(["future_status", "n_met", "n_overfished", "n_above"]))
    n_lacking = 0
    for row in (
        row for table in (ratings, figures) for row in table.filter(pl.col("level") != "population").to_dicts()
    ):
        members = populations.filter(pl.col("esu") == row["esu"], (pl.col("mpg") == row["mpg"]) | (row["mpg"] == ""))
        n_known = len(set(members["population_id"]) - unknown[row["plan"]])
        assert (row["n_rated"], row["n_members"]) == (n_known, members.height)
        if n_known < members.height and members["goal"].count():
            assert f"{n_known} of its {members.height} population" in row["caveat"]
            n_lacking += 1
        assert not (row.get("is_good") and 2 * n_known < members.height)
    assert n_lacking > 20
