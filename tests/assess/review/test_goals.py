import polars as pl
import pytest
from pytest import approx

from tests.support.counts import noisy_walk, region, stock, tidy
from tests.support.plans import goals_of
from tests.support.review import review_of, row_of
from viability import Settings
from viability._base.errors import ViabilityError
from viability.assess import goal_warnings

COUNTS = region(
    stock("Bear Creek", noisy_walk(1), esu="North Chinook", species="Chinook", run_timing="spring"),
    stock("Bear Creek", noisy_walk(2), esu="North Chinook", species="Chinook", run_timing="fall"),
    stock("Bear Creek", noisy_walk(3), esu="North Coho", species="Coho"),
    stock("Alder Creek", noisy_walk(4), esu="South Coho", species="Coho", recovery_target=70.0),
)


def goals_found(*rows):
    populations = review_of(COUNTS, goals=goals_of(*rows))["populations"]
    return {row[:3]: row[3] for row in populations["esu", "population", "run_timing", "goal"].rows()}


@pytest.mark.parametrize("coho", [{"esu": "north coho"}, {"species": "Coho salmon"}])
def test_a_goal_finds_its_population_by_esu_species_or_run(coho):
    assert goals_found(
        {"population": "bear  creek", "goal": 1, **coho},
        {"population": "Bear Creek", "goal": 2, "species": "Chinook", "run_timing": "Fall-run"},
    ) == {
        ("North Chinook", "Bear Creek", "spring"): None,
        ("North Chinook", "Bear Creek", "fall"): 2,
        ("North Coho", "Bear Creek", ""): 1,
        ("South Coho", "Alder Creek", ""): 70,
    }


def test_the_file_wins_over_a_recovery_target():
    assert goals_found({"population": "Alder Creek", "goal": 9})["South Coho", "Alder Creek", ""] == 9


def test_a_name_that_fits_two_is_refused():
    with pytest.raises(ViabilityError, match=r"goals.csv, row 2: 'Bear Creek' fits 2 populations"):
        goals_found({"population": "Bear Creek", "goal": 9, "species": "Chinook"})


def test_a_near_match_is_offered_and_not_taken():
    row = {"population": "Alder Cr.", "goal": 9}
    assert "'Alder Cr.' nearly matches Alder Creek" in goal_warnings(tidy(COUNTS), goals_of(row), Settings())[1]
    assert goals_found(row)["South Coho", "Alder Creek", ""] == 70


def test_a_goal_without_counts_takes_the_only_esu_of_its_species():
    goals = goals_of(*({"population": name, "goal": 9, "species": name} for name in ("Chinook", "Coho")))
    review = review_of(COUNTS, goals=goals)
    assert [row_of(review, name)["esu"] for name in ("Chinook", "Coho")] == ["North Chinook", ""]
    assert row_of(review, "Chinook")["rating"] == "undetermined"
    assert review["groups"].filter(esu="North Chinook")["n_populations", "rating"].rows() == [(3, "undetermined")]


def test_chance_is_even_at_the_limit_and_null_without_a_path():
    counts = stock("A", noisy_walk(5))
    last = review_of(counts)["years"].filter(years_back=0)["smoothed"].item()
    tests = {"near": f"arg_max(smoothed, year) >= {last}", "far": "max(smoothed) > 1", "raw": "abundance > 1"}
    plans = [
        {"name": name, "ratings": [{"name": "yes", "when": when}, {"name": "no", "when": "true"}]}
        for name, when in tests.items()
    ]
    ratings = review_of(counts, {"review": {"definitions": plans}})["ratings"]
    assert ratings["chance"].to_list() == [approx(0.5, abs=0.06), 1, None]


def test_a_review_year_ignores_later_counts():
    counts, settings = stock("A", [100] * 10 + [900] * 5), {"review": {"year": 1999}}
    review = review_of(counts, settings, goals=goals_of({"population": "A", "goal": 200}))
    assert row_of(review, "A")["share_of_goal"] == approx(0.5)
    assert review["years"].filter(pl.col("years_back") <= 0)["year"].to_list() == [1999]


def test_a_name_without_its_number_must_fit_only_one_population():
    names = ("Dam (PopID 4)", "Elk (PopID 5)", "Elk (PopID 6)", "CK-03 Lower Fraser")
    counts = tidy(region(*(stock(name, noisy_walk(seed)) for seed, name in enumerate(names))))

    def warnings(*given):
        return goal_warnings(counts, goals_of(*({"population": name, "goal": 9} for name in given)), Settings())

    assert not warnings("Dam", "PopID 5", "CK-03")
    assert "'Elk' nearly matches Elk (PopID" in warnings("Elk")[1]
    assert "no counts: 1 goal (Dam)" in warnings("Dam", "Dam (PopID 4)")[0]
