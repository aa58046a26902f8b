import numpy as np
import pytest
from pytest import approx

from tests.support import slow
from tests.support.counts import assessed, noisy_walk, one, region, stock
from viability.methods.group_means import group_means, mean_correlation
from viability.methods.smoother import gaps_filled

A, B = noisy_walk(1), noisy_walk(2)
STEADY = 100 * 1.05 ** np.arange(20)


@pytest.fixture(scope="module")
def tables():
    north, south = {"esu": "E", "mpg": "North"}, {"esu": "E", "mpg": "South"}
    return assessed(
        region(
            stock("A", A, **north),
            stock("A again", A[2:], 1992, **north),
            stock("B", B, **north, survey_method="weir"),
            stock("B", B[2:] / 2, 1992, **north, survey_method="aerial"),
            stock("gappy", [None if year in (0, 7) else count for year, count in enumerate(STEADY)], **south),
            stock("redds", noisy_walk(4), **south, count_type="index"),
            stock("late", noisy_walk(5, 12), 1998, **south),
        ),
        windows={"use": ["recent"]},
    )


@pytest.fixture(scope="module")
def b(tables):
    """Its two surveys as one."""
    return tables["population_counts"]["count"].to_numpy()


def test_who_is_summed(tables):
    members = tables["group_members"].filter(level="esu")
    assert dict(members.select("member", "reason").rows()) == {
        "A": None,
        "A again": "it counts the same fish as A",
        "B": None,
        "B [aerial]": "it counts the same fish as B",
        "B [weir]": "it counts the same fish as B",
        "gappy": None,
        "late": "it is counted in 12 of the window's 20 years",
        "redds": "it is an index",
    }


def test_the_sum_is_assessed_like_a_stock(tables, b):
    assert tables["group_counts"].filter(level="esu")["count"].to_numpy() == approx(A + b + STEADY)
    esu = one(tables["estimates"], level="esu", method="dennis_holmes")
    assert (esu["stock"], esu["mu"]) == (None, approx(slow.dennis_holmes(A + b + STEADY)[0]))
    assert "members_filled" in esu["flags"]
    assert one(tables["estimates"], level="mpg", mpg="North", method="dennis")["mu"] == approx(slow.dennis(A + b)[0])


def test_means_and_expected_declines_count_each_stock_once(tables, b):
    north = {"level": "mpg", "mpg": "North", "method": "dennis"}
    mean = one(tables["group_estimates"], **north)
    assert (mean["n_stocks"], mean["mu"]) == (2, approx((slow.dennis(A)[0] + slow.dennis(b)[0]) / 2))
    decline = {"metric": "decline_within", "horizon_years": 25}
    risks = [
        one(tables["risks"], method="dennis", **unit, **decline)["probability"]
        for unit in ({"stock": "A"}, {"population": "B"})
    ]
    assert one(tables["group_risks"], **north, **decline)["expected_stocks"] == approx(sum(risks))


@pytest.mark.parametrize("correlation", [0, 0.7])
def test_the_interval_on_a_mean_allows_for_shared_years(correlation):
    random, held = np.random.default_rng(1), []
    for _ in range(300):
        steps = 0.3 * (
            correlation**0.5 * random.normal(size=20) + (1 - correlation) ** 0.5 * random.normal(size=(12, 20))
        )
        counts = np.exp(np.cumsum(steps, axis=1))
        mu, half = np.diff(np.log(counts)).mean(axis=1), 2.1 * np.diff(np.log(counts)).std(axis=1, ddof=1) / 19**0.5
        _, low, high = group_means(
            np.zeros(12, int), mu, mu - half, mu + half, np.array([mean_correlation(counts)]), 0.95
        )
        held.append(low[0] < 0 < high[0])
    assert 0.92 <= np.mean(held) <= 0.99


def test_gaps_after_a_collapse_are_not_filled_from_the_years_before_it():
    assert gaps_filled(np.array([*A, 0, 0, np.nan, np.nan, 3, 0]))[-4:] == approx([1, 2, 3, 0])
