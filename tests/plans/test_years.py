"""Goals that change, a rating for every year, and triggers."""

import json
import tomllib

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.support.counts import noisy_walk, one, region, stock
from tests.support.manual import ROOT, blocks_of
from tests.support.plans import goals_of, population, rate, values_of
from tests.support.review import review_of
from viability._base.errors import ViabilityError

EVERY_ANSWER = """
name = "every_answer"
[[ratings]]
name = "any"
when = "true"
reason = '''concat_ws(' ', [round(abundance, 6), goal, goal_high, round(share_of_goal, 6), last_year, last_count,
    n_counts, round(wild_share, 9)], [is_current, is_quasi_extinct, is_stale, has_goal, goal_doubt IS NULL])'''
"""


def river(name, counts, **columns):
    return stock(name, counts, 2000, **{"esu": "Coast", "mpg": "North", "species": "Coho"} | columns)


def manual(name):
    if (path := ROOT / f"docs/plans/{name}.toml").exists():
        return path.read_text(encoding="utf-8")
    return next(text for _, text in blocks_of("docs/plans.md") if text.startswith(f"# {name}.toml"))


def under(plan, counts, goals=(), **review):
    plans = {"definitions": [tomllib.loads(plan)]} if "=" in plan else {"plans": plan.split()}
    return review_of(counts, {"review": plans | review}, goals=goals_of(*goals))


def through_years(review, name, column="rating", **more):
    return review["rating_years"].filter(name=name, **more).sort("year")[column].to_list()


@pytest.mark.parametrize("plan", ["recovery_goals overfished escapement_goals percentiles", EVERY_ANSWER])
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), year=st.integers(2001, 2026))
def test_a_years_rating_is_that_of_a_review_that_ends_then(plan, seed, year):
    random, rivers, goals = np.random.default_rng(seed), [], []
    for n in range(8):
        counts = noisy_walk(seed + n, 28, 0, 0.3, 0.3, random.choice([20, 60, 1000])).round()
        counts[random.random(28) < 0.1] = 0
        counts[(random.random(28) < random.choice([0, 0.4])) & (np.arange(28) != year - 2000)] = np.nan
        shares = {"frac_wild": random.uniform(0.3, 1, 28)} if n % 2 else {}
        rivers.append(river(f"River {n}", counts, esu=f"ESU {n}", **shares))
        for start in (2004, 2015):
            low = round(np.nanmean(counts) * random.uniform(0.2, 1.5)) + 1
            goals.append({"population": f"River {n}", "from_year": start, "goal": low, "goal_high": 2 * low})
    counts = region(*rivers)
    whole, ended = (
        under(plan, counts, goals, year=2027),
        under(plan, counts.filter(pl.col("year") <= year), goals, year=year),
    )
    cyclic = pl.concat(each["populations"] for each in (whole, ended)).drop_nulls("cycle_years")["population"]
    plain = pl.col("level") == "population", ~pl.col("population").is_in(cyclic.implode())
    shown = ["plan", "population", "rating", "reason", "is_good"]
    theirs = ended["ratings"].filter(*plain).select(shown).sort(shown)
    assert theirs.height
    assert whole["rating_years"].filter(*plain, year=year).select(shown).sort(shown).rows() == theirs.rows()


def test_each_year_is_held_to_its_own_range():
    goals = [
        {"population": "Alder", "from_year": 2001, "goal": 100, "goal_high": 200},
        {"population": "Alder", "from_year": 2004, "to_year": 2009, "goal": 300},
    ]
    review = under("escapement_goals", river("Alder", [50, 100, 200, 201, 299, 9000, None, 1, 2, 3]), goals)
    ratings = ["no goal", "met", "met", "over", "under", "met", "undetermined", "under", "under", "under"]
    assert through_years(review, "Alder") == ratings
    assert review["years"].select("goal", "goal_high").rows()[:5] == [(None, None), *[(100, 200)] * 3, (300, None)]
    assert review["ratings"].select("rating", "since_year").rows() == [("under", 2007)]
    assert review["populations"].select("goal", "goal_high").rows() == [(300, None)]


def test_four_misses_in_five_years_are_noted():
    review = under(
        "escapement_goals", river("Alder", [500, 90, 80, 70, 60, 110]), [{"population": "Alder", "goal": 100}]
    )
    assert "under its escapement goal in 4 of its last five years" in review["populations"]["notes"].item()


def test_a_rating_may_depend_on_last_years():
    counts = river("Alder", [800] * 5 + [100] * 5 + [800] * 6 + [2000] * 2 + [700] * 5)
    review = under(manual("rebuilding"), counts, [{"population": "Alder", "goal": 1000}])
    spells = pl.Series(through_years(review, "Alder")).rle().struct.field("value").to_list()
    assert spells == ["undetermined", "depleted", "rebuilding", "sound"]
    assert review["populations"]["share_of_goal"].item() == approx(0.7)
    gappy = river("Alder", [100] * 5 + [None] * 5 + [700] * 5)
    review = under(manual("rebuilding"), gappy, [{"population": "Alder", "goal": 1000}])
    assert review["ratings"]["rating"].item() == "undetermined"


def test_a_trigger_waits_for_its_base_period_and_says_when_it_tripped():
    level = [*noisy_walk(1, 26, 0, 0, 0.1).round(), 1200, 1200, 1200, 1200, 100, 100]
    counts = region(river("Alder", level), river("Birch", noisy_walk(2, 32, 0, 0, 0.1, 50)))
    review = under("early_warning", counts)
    ratings = through_years(review, "Coast")
    assert (ratings[:22], ratings[29:]) == (["undetermined"] * 22, ["clear", "severe", "severe"])
    assert one(review["ratings"], level="esu")["since_year"] == 2030
    assert review["ratings"]["is_total"].all()
    assert review["groups"]["rating"].count() == review["populations"]["rating"].count() == 0
    means = np.convolve(review["totals"].filter(level="esu")["total"], np.ones(4) / 4, "valid")
    assert one(review["measures"], level="esu", measure="trigger_level")["value"] == approx(
        np.quantile(means[:20], 0.2)
    )
    uncounted = counts.filter((pl.col("stock") == "Birch") | (pl.col("year") < 2030))
    assert one(under("early_warning", uncounted)["ratings"], level="esu")["rating"] == "undetermined"


def test_a_population_that_is_no_longer_counted_cannot_keep_its_group_good():
    counts = region(river("Alder", noisy_walk(1, 20, 0, 0, 0.1)), river("Birch", noisy_walk(2, 12, 0, 0, 0.1)))
    review = under("recovery_goals", counts, [{"population": name, "goal": 500} for name in ("Alder", "Birch")])
    assert through_years(review, "North")[9:] == ["meets goals"] * 2 + ["undetermined"] * 9
    assert through_years(review, "Coast")[-1] == one(review["ratings"], level="esu")["computed_rating"]


def test_a_plan_that_uses_hindsight_has_only_its_last_year():
    review = under(manual("our_plan"), river("Alder", noisy_walk(1)), [{"population": "Alder", "goal": 500}])
    assert review["rating_years"]["year"].unique().to_list() == [2019]
    assert review["ratings"]["since_year"].count() == 0


def test_the_goals_columns_and_kept_ones_are_each_years_inside_an_aggregate():
    counts = river("Alder", [10, 20, 30]).with_columns(
        kept=pl.Series([json.dumps({"run": n}) for n in (1.0, 2.0, 4.0)])
    )
    goals = [{"population": "Alder", "from_year": year, "goal": 5, "msst": year - 1999} for year in (2000, 2002)]
    plan = 'name = "ours"\n[[measures]]\nname = "m"\nsql = "100 * sum(msst * run) + msst"'
    review = under(plan, counts, goals)
    assert review["measures"]["value"].to_list() == [100 * (1 + 2 + 12) + 3]
    assert review["year_values"].select("year", "name", "value").rows()[-1] == (2002, "run", 4)


def measured(sql, kind="measures"):
    return values_of(rate(f'[[{kind}]]\nname = "m"\nsql = "{sql}"', population(years=[5.0, 2.0, 8.0])), "m")


def test_a_geometric_mean_takes_a_filter():
    assert measured("geomean(counted) FILTER (years_back < 2)") == [approx(4)]


@pytest.mark.parametrize("kind", ["measures", "year_measures"])
@pytest.mark.parametrize(
    "sql",
    [
        "max(counted) * random()",
        "list_aggregate(list(counted), 'reservoir_quantile', 0.5)",
        "list_aggr([1], 's' || 'um')",
    ],
)
def test_a_function_that_could_differ_is_refused_however_it_is_named(kind, sql):
    assert measured("list_aggregate(list(counted), 'sum')", kind) == [15]
    with pytest.raises(ViabilityError, match=r"another answer|plain text"):
        measured(sql, kind)


def test_the_time_zone_is_fixed():
    assert measured("hour(to_timestamp(0))") == [0]
