import pytest
from pytest import approx

from tests.support.plans import population, rate, ratings_at, values_of

KINDS = {"M": population(100), "s": population(10), "?": population(None), "-": population(goal=None)}


def members(*groups):
    return [KINDS[kind] | {"mpg": f"G{n}"} for n, kinds in enumerate(groups) for kind in kinds]


def test_recovery_goals_includes_each_lower_end():
    result = rate("recovery_goals", *map(population, (100, 99.5, 50, 25, 24, None)), population(goal=None))
    expected = ["meets goal", "at half", "at half", "at a quarter", "under a quarter", "undetermined", "no goal"]
    assert ratings_at(result) == expected
    assert ratings_at(result, column="reason")[1] == "it needs 1 more to reach its goal"


def test_a_group_needs_half_of_its_populations_and_two_if_it_has_two():
    expected = dict.fromkeys(("M", "M--", "MM", "MMss", "MM??", "MMMss"), "meets goals")
    expected |= dict.fromkeys(("s", "Ms", "s?", "Mss", "MMsss", "M?sss"), "short of goals")
    expected |= dict.fromkeys(("?", "M?", "Ms?", "MM?ss"), "undetermined") | {"--": "no goals"}
    result = rate("recovery_goals", *members(*expected))
    found = {mpg: rest for mpg, *rest in result.ratings.filter(level="mpg")["mpg", "rating", "reason"].rows()}
    assert {kinds: found[f"G{n}"][0] for n, kinds in enumerate(expected)} == expected
    assert found[f"G{list(expected).index('MMsss')}"][1] == "3 of its 5 populations must reach their goals, and 2 do"


@pytest.mark.parametrize(
    ("populations", "rating"),
    [
        (members("MM", "M", "-"), "meets goals"),
        (members("MMMM", "s"), "short of goals"),
        (members("MM", "?"), "undetermined"),
        (members("s", "?"), "short of goals"),
        ([KINDS[kind] for kind in "MMs"], "meets goals"),
        ([KINDS[kind] for kind in "Ms?"], "undetermined"),
        ([KINDS["-"]], "no goals"),
    ],
)
def test_an_esu_needs_all_its_groups_or_is_rated_as_one(populations, rating):
    assert ratings_at(rate("recovery_goals", *populations), "esu") == [rating]


def test_washington_includes_each_upper_end():
    sizes = {"A": 0.25, "B": 0.5, "C": 1, "D": 1.01}
    result = rate(
        "washington",
        *(population(goal=1 / share, years=[9] + [1] * 5, esu=esu, joint_trend=0) for esu, share in sizes.items()),
        population(goal=None, years=[1] * 5, esu="E", joint_trend=0),
    )
    assert ratings_at(result, "esu") == ["1", "2", "3", "4", "undetermined"]


def test_washington_scores_only_populations_with_a_goal():
    result = rate(
        "washington", population(years=[40] * 5, joint_trend=0.1), population(goal=None, years=[9] * 5, joint_trend=5)
    )
    assert values_of(result, "future_status", "esu") == approx([40 * 1.1**5])


def test_quasi_extinction():
    result = rate(
        "quasi_extinction",
        population(years=[500] * 6 + [50] * 4, is_quasi_extinct=False),
        population(years=[80 * 1.2**back for back in range(9, -1, -1)]),
        population(years=[51] * 10, is_quasi_extinct=True),
        population(years=[1] * 10, basis="index", is_comparable=False),
    )
    assert ratings_at(result) == ["at threshold", "projected", "above", "undetermined"]
    assert values_of(result, "n_counted", "esu") == [3]
    assert "but its own counts do not" in result.notes[0]
    assert "its own counts make it nearly gone" in result.notes[2]


def test_overfished_needs_three_counts_and_bears_zeros():
    counts = ([0, 50, 100, 201], [900, 50, 100, 199], [500, 500, None, 500], [500, 0, 500])
    result = rate("overfished", *(population(years=each) for each in counts))
    assert ratings_at(result) == ["not overfished", "overfished", "undetermined", "overfished"]
