import numpy as np
import polars as pl
import pytest

from tests.benchmarks.totals import with_counts_hidden
from tests.support.counts import noisy_walk, one, region, stock
from tests.support.plans import goals_of
from tests.support.review import review_of
from viability._base.errors import ViabilityError


def river(name, counts, first_year=2000, **columns):
    return stock(
        name, counts, first_year, **{"esu": "Coast", "mpg": "North", "species": "Coho", "frac_wild": 1.0} | columns
    )


def walk(seed, size, years=20):
    return noisy_walk(seed, years, 0, 0.02, 0.1, size).round()


COAST = region(
    river("Alder", walk(1, 2000)),
    river("Birch", [*walk(2, 300, 18), None, 310]),
    river("Cedar", [*walk(3, 700, 17), None, None, 650], mpg="South"),
    river("Dogwood", walk(4, 100), mpg=""),
    river("Elm", walk(5, 40), count_type="index"),
    river("Fir", [0] * 20),
)
GOALS = goals_of(
    *(
        {"population": name, "goal": 500, "basin": basin}
        for name, basin in zip(("Alder", "Birch", "Cedar", "Dogwood"), "ABBA", strict=True)
    ),
    {"population": "Gum", "goal": 900, "esu": "Coast", "mpg": "South", "basin": "B"},
)


@pytest.fixture(scope="module")
def coast():
    return review_of(COAST, {"review": {"total_by": ["Basin"]}}, goals=GOALS)


def test_members_are_the_populations_with_fish_and_the_others_have_a_reason(coast):
    assert dict(coast["total_members"].filter(level="esu")["population", "reason"].rows()) == {
        **dict.fromkeys(("Alder", "Birch", "Cedar", "Dogwood")),
        "Elm": "its counts are an index",
        "Fir": "its counts are all zero",
        "Gum": "it has no counts",
    }


def test_an_esu_is_its_groups_and_its_ungrouped_populations(coast):
    year = coast["totals"].filter(year=2018)
    north, south, whole = (one(year, name=name) for name in ("North", "South", "Coast"))
    dogwood = one(coast["years"], population="Dogwood", year=2018)["counted"]
    assert whole["total"] == pytest.approx(north["total"] + south["total"] + dogwood)
    assert (south["share_filled"], south["counted"], south["n_counted"]) == (1, 0, 0)
    assert south["total_low"] < south["total"] < south["total_high"]
    assert (whole["n_counted"], whole["n_members"], whole["basis"], whole["goal"]) == (2, 4, "natural", 2000)


def test_a_totals_answers_skip_years_that_are_mostly_filled_and_goals_without_counts_stand_apart(coast):
    south = one(coast["groups"], name="South")
    counts = coast["years"].filter(pl.col("year") >= 2015, population="Cedar")["counted"].drop_nulls()
    assert south["abundance"] == pytest.approx(np.exp(counts.log().mean()))
    assert (south["goal"], south["goal_without_counts"], south["share_of_goal"] > 1) == (500, 900, True)
    assert south["goal_doubt"] == "it has current counts of 1 of its 2 populations"
    assert one(coast["groups"], name="North")["dominant_member"] == "Alder"


def test_a_total_of_one_population_has_that_populations_answers():
    review = review_of(river("Alder", noisy_walk(1, 30, mu=-0.1)), goals=goals_of({"population": "Alder", "goal": 90}))
    answers = ["abundance", "goal", "share_of_goal", "trend", "trend_label"]
    assert review["groups"].select(answers).row(0) == pytest.approx(review["populations"].select(answers).row(0))


def test_a_total_by_a_column_is_filled_from_all_its_members_at_once(coast):
    assert one(coast["totals"], level="basin", name="B", year=2018)["total"] is None
    weights = dict(coast["total_members"].filter(name="B")["population", "weight"].rows())
    row = one(coast["totals"], level="basin", name="B", year=2017)
    assert row["total"] == pytest.approx(row["counted"] * (1 + weights["Cedar"] / weights["Birch"]))
    assert one(coast["groups"], level="basin", name="B")["n_populations"] == 3


@pytest.mark.parametrize(
    ("column", "words"), [("ESU", "every ESU and group has one"), ("basn", "Did you mean 'basin'")]
)
def test_a_column_that_cannot_give_totals_is_refused(column, words):
    with pytest.raises(ViabilityError, match=words):
        review_of(COAST, {"review": {"total_by": [column]}}, goals=GOALS)


def test_the_order_of_rows_does_not_matter(coast):
    shuffled = review_of(
        COAST.sample(fraction=1, shuffle=True, seed=1), {"review": {"total_by": ["basin"]}}, goals=GOALS.reverse()
    )
    assert shuffled["totals"].equals(coast["totals"])


def test_a_pink_line_is_a_member_only_in_its_own_years():
    odd = [count if year % 2 else None for year, count in enumerate(walk(2, 500))]
    counts = region(river("Alder", walk(1, 2000), species="Pink"), river("Birch", odd, species="Pink"))
    totals = review_of(counts)["totals"].filter(level="esu")
    assert totals["n_members"].to_list() == [1, 2] * 10
    assert totals["total"].equals(totals["counted"], check_names=False)


@pytest.mark.parametrize(
    ("birch", "goal", "basis"),
    [
        (river("Birch", walk(2, 300)), None, "natural"),
        (river("Birch", walk(2, 300)), 1.5, "natural"),
        (river("Birch", walk(2, 300), frac_wild=[0.6] * 3 + [None] * 17), 100, "mixed"),
    ],
)
def test_there_is_no_summed_goal_unless_every_member_can_be_compared_with_its_own(birch, goal, basis):
    goals = goals_of({"population": "Alder", "goal": 500}, {"population": "Birch", "goal": goal})
    review = review_of(region(river("Alder", walk(1, 2000)), birch), goals=goals)
    assert review["totals"]["goal", "basis"].unique().rows() == [(None, basis)]
    assert review["groups"]["share_of_goal"].is_null().all()


def test_a_total_has_no_abundance_without_three_of_the_reviews_last_five_years():
    counts = region(river("Alder", walk(1, 2000, 17)), river("Birch", walk(2, 100)))
    assert one(review_of(counts)["groups"], level="esu")["abundance"] is None


def test_the_chum_streams_give_every_published_total(shared):
    published = pl.read_csv(shared / "reference/published/filings/chum_totals.csv")
    review = review_of(shared / "data/filings/chum_streams.csv")
    both = review["totals"].join(published, ["mpg", "year"], suffix="_published")
    assert (both.height, review["left_out"].height) == (462, 0)
    assert both["total"].to_numpy() == pytest.approx(both["total_published"].to_numpy(), rel=1e-9)


def test_with_three_counts_in_ten_hidden_noaas_totals_stay_near(noaa_tidy):
    scores = with_counts_hidden(noaa_tidy)
    assert scores["esu"][0] < 0.16
    assert scores["mpg"][0] < 0.30
    assert 0.80 <= scores["esu"][1] <= 0.97


def test_a_goal_that_is_reached_only_by_filling_a_collapsed_member_is_in_doubt():
    collapsed = [3000] * 15 + [100, 110, 90, None, None]
    counts = region(river("Alder", walk(1, 2000)), river("Birch", walk(2, 2000)), river("Cedar", collapsed))
    goals = goals_of(*({"population": name, "goal": 1500} for name in ("Alder", "Birch", "Cedar")))
    esu = one(review_of(counts, goals=goals)["groups"], level="esu")
    assert esu["share_of_goal"] > 1
    assert "only by filling in more fish than were last counted" in esu["goal_doubt"]


def test_a_total_does_not_rise_because_a_collapsed_member_is_no_longer_counted():
    collapsed = [3000] * 20 + [20] * 8 + [None] * 7
    counts = region(river("Alder", walk(1, 2000, 35)), river("Birch", walk(2, 2000, 35)), river("Cedar", collapsed))
    esu = one(review_of(counts)["groups"], level="esu")
    assert (esu["trend"] > 0, esu["trend_label"], bool(esu["trend_doubt"])) == (True, "no clear change", True)
