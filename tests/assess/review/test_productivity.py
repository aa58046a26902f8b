"""Productivity, and what recovery would take."""

import statistics
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.benchmarks.productivity import scores
from tests.support.counts import accepted_counts, noisy_walk, region, stock
from tests.support.plans import goals_of
from tests.support.review import review_of, row_of
from viability import Settings, ViabilityError, intake
from viability._base.tidy import AGES
from viability._settings.load import LoadSettings
from viability.assess import assess
from viability.pipelines.in_memory import named_tables

STEADY = noisy_walk(1, 30, 0, 0, 0.3).round()


def ages_in(text):
    Path("ages.csv").write_text(text)
    return intake.read_ages(LoadSettings(ages="ages.csv"))[0].rows


def reviewed_counts(counts):
    return named_tables(assess(counts, Settings(), only=["review"]))


@pytest.fixture(scope="module")
def noaa(noaa_tidy):
    return reviewed_counts(noaa_tidy)


def slow_productivity(rows, counted):
    """From one stock's rows of the file, and its natural-origin counts by year."""
    ages = {}
    for row in rows:
        shares = [row[age] or 0 for age in AGES]
        if 0.9 - 1e-9 <= sum(shares) <= 1.1 + 1e-9 and row["year"] in counted:
            ages[row["year"]] = [share / sum(shares) for share in shares]
    usual = [statistics.mean(each) for each in zip(*ages.values(), strict=True)]
    broods = []
    for row in (row for row in rows if row["count"] is not None):
        later = [(row["year"] + age, age - 1) for age in range(1, 9) if usual[age - 1] > 0]
        if all(counted.get(year) is not None for year, _ in later):
            broods.append((row["count"], sum(counted[year] * ages.get(year, usual)[at] for year, at in later)))
    broods = [each for each in broods[-20:] if each[0] > 5]
    middle = statistics.median(parents for parents, _ in broods)
    return statistics.geometric_mean((recruits or 0.5) / parents for parents, recruits in broods if parents <= middle)


def test_noaas_productivities_are_those_of_a_slow_and_obvious_version(noaa, noaa_tidy):
    found = noaa["review_populations"].drop_nulls("productivity")
    assert found.height >= 100
    single = found.filter(pl.col("reference_survey").is_null())
    assert single.height >= 100
    for each in single.iter_rows(named=True):
        counted = dict(noaa["review_years"].filter(population_id=each["population_id"])["year", "counted"].rows())
        rows = noaa_tidy.filter(stock_id=each["evidence_id"]).sort("year").to_dicts()
        assert each["productivity"] == approx(slow_productivity(rows, counted), rel=1e-9), each["population"]


def test_counts_that_are_multiplied_as_it_says_have_the_acceptable_risk(noaa, noaa_tidy):
    with_zeros = noaa["review_years"].filter(counted=0)["population_id"].implode()
    needy = noaa["review_populations"].filter(pl.col("risk_multiple") > 1, ~pl.col("population_id").is_in(with_zeros))
    factor = pl.col("stock_id").replace_strict(needy["evidence_id"], needy["risk_multiple"], default=1.0)
    after = reviewed_counts(noaa_tidy.with_columns(pl.col("count") * factor))["review_populations"]
    risks = after.join(needy, "population_id", "semi")["risk_25"].to_list()
    assert len(risks) > 40
    assert risks == approx([0.05] * needy.height, abs=0.02)


def test_one_row_of_ages_serves_the_middle_columbias_steelhead(shared, folder):
    counts = accepted_counts([shared / "data/noaa_2020/ICMC2021.csv"])
    review = review_of(counts, ages=ages_in("species,age_3,age_4,age_5\nSteelhead,0.2,0.5,0.3\n"))
    enough = review["broods"].filter(pl.col("parents") > 5).group_by("population_id").len().filter(pl.col("len") >= 9)
    assert enough.height >= 10
    assert review["populations"].join(enough, "population_id")["productivity"].count() == enough.height


def test_it_says_what_it_rests_on_or_why_there_is_none(folder):
    counts = region(
        stock("Wild", STEADY, species="Coho", frac_wild=0.5),
        stock("Unknown", STEADY + 1, species="Coho"),
        stock("Hatchery", STEADY + 2, species="Coho", frac_wild=[0.5] + [None] * 29),
        stock("Index", STEADY + 3, species="Coho", count_type="index"),
        stock("Short", STEADY[:10] + 6, species="Coho"),
        stock("Only wild", STEADY + 4, species="Coho", is_wild_only=True),
        stock("No ages", STEADY + 5, species="Chum"),
    )
    rows = review_of(counts, ages=ages_in("species,3\nCoho,100%\n"))["populations"]
    assert dict(rows["population", "productivity_basis"].rows()) == {
        "Wild": "natural",
        "Unknown": "all taken as wild",
        "Hatchery": "hatchery fish",
        "Index": "index",
        "Short": "too few broods",
        "Only wild": "upper bound",
        "No ages": "no ages",
    }
    found = dict(rows.drop_nulls("productivity")["population", "productivity"].rows())
    assert (len(found), found["Wild"]) == (3, approx(found["Unknown"] / 2, rel=0.01))


def test_a_populations_own_ages_come_before_its_esus_and_its_species(folder):
    counts = region(*(stock(name, STEADY + ord(name), species="Coho", esu=esu) for name, esu in ("AN", "BM", "CS")))
    ages = ages_in("population,esu,species,age_2,age_3,age_4\nA,,,1,,\n,N,,,1,\n,M,,,1,\n,,Coho,,,1\n")
    last = review_of(counts, ages=ages)["broods"].group_by("population").agg(pl.col("year").max())
    assert dict(last.rows()) == {"A": 2017, "B": 2016, "C": 2015}


def test_a_share_of_the_goal_can_stand_for_the_median(folder):
    given = {"ages": ages_in("population,age_3\nA,1\n"), "goals": goals_of({"population": "A", "goal": 2400})}
    broods = review_of(stock("A", STEADY), {"review": {"few_parents_share_of_goal": 0.5}}, **given)["broods"].tail(20)
    assert broods["is_used"].to_list() == (broods["parents"] <= 1200).to_list()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("population,age_3,age_4\nA,0.5,0.2\n", "row 2: its shares are not numbers that add up to 1"),
        ("population,age_3,age_4\nA,most,1\n", "row 2: its shares are not numbers"),
        ("population,year,age_3\nA,2000,1\na,2000,1\n", "row 3: has the same names and year"),
        ("esu,year,age_3\nNorth,2000,1\n", "row 2: has a year but no population"),
        ("population,brood_year,age_3\nA,2000,1\n", "may be the year of the parents"),
        ("population,age_3,age_12\nA,1,0\n", "no age from 1 to 8"),
        ("population,goal\nA,5\n", "is no table of ages"),
    ],
)
def test_ages_that_are_wrong_or_unclear_are_refused(folder, text, said):
    with pytest.raises(ViabilityError, match=r"^ages\.csv") as refusal:
        ages_in(text)
    assert said in str(refusal.value)


def test_counting_error_makes_it_look_higher():
    exact, noisy = (scores(sd, True, 300)[0] for sd in (0, 0.5))
    assert 0.9 < exact < 1.15 < noisy


def test_what_it_would_take_follows_from_the_reviews_own_figures():
    falling, gone = 5000 * 0.9 ** np.arange(25), [*STEADY[:20] + 2, 5, 4, 3, 2, 1]
    counts = region(stock("Falling", falling), stock("Gone", gone), stock("Met", STEADY), stock("Old", STEADY[:12] + 1))
    names = ("Falling", "Gone", "Met", "Old")
    review = review_of(counts, goals=goals_of(*({"population": name, "goal": 600} for name in names)))
    falling, gone, met, old = (row_of(review, name) for name in names)
    multiple, years = 600 / falling["abundance"], falling["generation_years"]
    gains = [0.9**-years * multiple**power - 1 for power in (years / 25, 1)]
    assert [falling[f"survival_gain_{end}"] for end in ("low", "high")] == approx(gains, rel=0.01)
    assert (met["goal_multiple"], met["risk_multiple"], met["survival_gain_high"]) == (1, 1, 0)
    assert (old["share_of_goal"] > 1, old["goal_multiple"], old["survival_gain_low"]) == (True, None, None)
    assert (gone["goal_multiple"] > 200, gone["risk_multiple"]) == (True, None)


def test_gaps_that_hide_a_collapse_leave_it_unknown(folder):
    crash = [*STEADY[:22], *(1000 * 0.8 ** np.arange(20))]
    gappy = [None if year > 21 and year % 2 else count for year, count in enumerate(crash)]
    ages = ages_in("population,age_3,age_4\nA,0.5,0.5\n")
    whole, thinned = (row_of(review_of(stock("A", each), ages=ages), "A") for each in (crash, gappy))
    assert whole["productivity"] < 0.6
    assert (thinned["productivity"], thinned["productivity_basis"]) == (None, "no recent brood")


def test_broods_across_a_jump_are_in_doubt(noaa):
    cowlitz = noaa["review_populations"].filter(population="Upper Cowlitz River", run_timing="Fall-run")
    assert cowlitz["productivity_basis"].item() == "in doubt"
