import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx
from scipy import stats

from tests.support import slow
from tests.support.counts import assessed, noisy_walk, one, region, stock

COUNTS = noisy_walk(1)
SALMON = {"species": "Chinook"}
AGES = {"age_3": 0.2, "age_4": 0.5, "age_5": 0.3}


@pytest.fixture(scope="module")
def tables():
    return assessed(
        region(
            stock("half wild", COUNTS, **SALMON, frac_wild=0.5, recovery_target=900.0),
            stock("patchy", COUNTS, **SALMON, frac_wild=[None, 0.8, None, 0, *[0.6] * 9, *[None] * 7]),
            stock("sparse", COUNTS, **SALMON, frac_wild=[*[0.6] * 9, *[0] * 11]),
            stock("aged", COUNTS, **SALMON, **AGES, count_type="total"),
            stock("brood table", COUNTS, **SALMON, recruits=[*(COUNTS[:16] * np.arange(1, 17)), *[None] * 4]),
            stock("bears", COUNTS, species="Ursus arctos", frac_wild=1.0),
            stock("redds", COUNTS, **SALMON, count_type="index"),
        ),
        windows={"use": ["full"]},
    )


def estimate(tables, name, method="dennis_holmes", **equal):
    return one(tables["estimates"], stock=name, method=method, **equal)


@pytest.mark.parametrize("method", ["dennis_holmes", "kalman", "kalman_reml", "pooled"])
@pytest.mark.parametrize("effectiveness", [0, 0.2, 0.8, 1])
def test_a_constant_share_shifts_mu(tables, method, effectiveness):
    counted = estimate(tables, "half wild", method)
    corrected = estimate(tables, "half wild", method, hatchery_effectiveness=effectiveness)
    shift = np.log(1 / (1 + effectiveness)) / 4
    assert (corrected["mu"], corrected["mu_high"]) == approx(
        (counted["mu"] + shift, counted["mu_high"] + shift), abs=1e-7
    )


def test_shares_are_filled_only_where_enough_are_known(tables):
    shares = np.array([0.8, 0.8, 0.405, 0.01, *[0.6] * 16])
    patchy = estimate(tables, "patchy", hatchery_effectiveness=1)
    assert patchy["mu"] == approx(slow.dennis_holmes(COUNTS)[0] + np.log(shares[:-1]).mean() / 4)
    assert {"wild_shares_filled", "wild_share_raised"} <= set(patchy["flags"].split(","))
    assert estimate(tables, "sparse", hatchery_effectiveness=1)["status"] == "too_few_wild_shares"
    status = one(tables["stock_status"], stock="patchy")
    assert status["lambda_hatchery_80"] == estimate(tables, "patchy", hatchery_effectiveness=0.8)["lambda_median"]
    assert one(tables["stock_status"], stock="sparse")["lambda_hatchery_80"] is None


def test_recruits_per_spawner(tables):
    given = estimate(tables, "brood table", "recruits_per_spawner")
    assert given["mu"] == approx(np.log(np.arange(1, 17)).mean() / 4)
    assert given["recent_recruits_per_spawner"] == approx(stats.gmean(np.arange(9, 17)))
    rebuilt = 0.2 * COUNTS[3:18] + 0.5 * COUNTS[4:19] + 0.3 * COUNTS[5:]
    assert estimate(tables, "aged", "recruits_per_spawner")["mu"] == approx(np.log(rebuilt / COUNTS[:15]).mean() / 4.1)
    assert estimate(tables, "bears", "recruits_per_spawner")["status"] == "too_few_broods"


@pytest.mark.parametrize(
    ("name", "start"),
    [("aged", COUNTS[-5:] @ [1, 1, 1, 0.8, 0.3]), ("half wild", COUNTS[-4:].sum() / 2), ("bears", COUNTS[-1])],
)
def test_where_extinction_starts_from(tables, name, start):
    row = one(tables["risks"], stock=name, method="dennis_holmes", metric="extinction_within", horizon_years=100)
    assert row["start_count"] == approx(start)
    assert ("total_count_assumed" in row["flags"]) == (name != "aged")


def test_all_six_metrics_have_intervals_but_an_index_has_only_declines(tables):
    risks = tables["risks"]
    assert risks.filter(stock="half wild")["metric"].n_unique() == 6
    assert set(risks.filter(stock="redds")["metric"]) == {"decline_within", "decline_at", "decline_ever"}
    # The projection's probability is already over its parameters, and it has no interval.
    assert (
        risks.filter(pl.col("method") != "recruitment")
        .select(pl.col("probability").is_between("probability_low", "probability_high").all(ignore_nulls=False))
        .item()
    )


def test_adding_a_stock_changes_no_other_stocks_draws(tables):
    alone = assessed(stock("aged", COUNTS, **SALMON, **AGES, count_type="total"), windows={"use": ["full"]})
    for name in ("risks", "risk_support"):
        assert_frame_equal(alone[name], tables[name].filter(stock="aged"), check_exact=True)


def test_integrated_risk_and_decisions():
    counts = noisy_walk(2, 32)
    tables = assessed(
        stock("A", counts),
        risk={"baseline": "1990-1999"},
        support={"actions": [{"name": "wait", "chance_sufficient": [0, 0, 0, 1]}]},
    )
    mu, variance, _ = slow.dennis_holmes(counts[-20:])
    below = stats.norm.sf(np.log(counts[-1]), np.log(counts[:10]).mean(), np.log(counts[:10]).std(ddof=1))
    risk = one(tables["integrated_risks"], window_name="recent")["probability"]
    assert risk == approx(stats.norm.cdf(-mu / np.sqrt(variance / 16)) * below)
    assert one(tables["integrated_risks"], window_name="full")["status"] == "baseline_overlaps_window"
    which = {"window_name": "recent", "prior": "flat"}
    assert one(tables["decisions"], **which)["probability"] == one(tables["data_support"], **which)["p_above_100"]


def test_gaps_do_not_make_extinction_start_from_long_ago():
    counts = [None if year >= 12 and year % 4 == 0 else 20_000 * 0.8**year for year in range(30)]
    risks = assessed(stock("A", counts, **SALMON, **AGES), windows={"use": ["full"]})["risks"]
    start = one(risks, method="dennis", metric="extinction_within", horizon_years=24)["start_count"]
    assert start == approx(sum(counts[year] for year in (25, 26, 27, 29)))


def test_a_decision_on_the_time_to_decline():
    action = {"name": "slow", "decline_years": [25, 50], "chance_sufficient": [0.1, 0.5, 0.9]}
    tables = assessed(stock("A", noisy_walk(2, 32, mu=-0.06)), support={"actions": [action]})
    which = {"window_name": "recent", "prior": "flat"}
    by_25, by_50 = (
        one(tables["risk_support"], **which, metric="decline_within", horizon_years=years)["probability"]
        for years in (25, 50)
    )
    expected = 0.1 * by_25 + 0.5 * (by_50 - by_25) + 0.9 * (1 - by_50)
    assert 0 < by_25 < by_50 < 1 and one(tables["decisions"], **which)["probability"] == approx(expected)


@pytest.mark.parametrize(("years", "message"), [([25], "needs 2"), ([], "needs 4"), ([50, 25], "must rise")])
def test_an_action_needs_a_chance_for_each_band(years, message):
    action = {"name": "slow", "decline_years": years, "chance_sufficient": [0.1, 0.5, 0.9]}
    with pytest.raises(Exception, match=message):
        assessed(stock("A", noisy_walk(2)), support={"actions": [action]})
