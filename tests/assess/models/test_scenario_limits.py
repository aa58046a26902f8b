"""Stock-recruit estimates, rapid statuses and what-ifs at the edges of what they can say."""

import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.support.counts import noisy_walk, region, stock, stock_table, tidy
from tests.support.spawners import fished_ricker
from viability._settings import Settings
from viability._settings.recruitment import Scenario
from viability.assess import resolve_settings
from viability.assess.evidence.models.recruitment.inquiry import Inquiry, answers

AGES = {"age_3": 0.2, "age_4": 0.6, "age_5": 0.2, "species": "Chinook"}
SPAWNERS, RATES, _ = fished_ricker(3)
COUNTS = tidy(
    region(
        stock("catch", SPAWNERS, catch=SPAWNERS * RATES / (1 - RATES), **AGES),
        stock("curve", SPAWNERS, **AGES),
        stock("trend", noisy_walk(1, 17), species="Chinook"),
    )
)


def rows_for(**changes):
    settings = resolve_settings(Settings())
    inquiry = Inquiry(Scenario(name="a", **changes), settings.risk.usual_rule, ())
    return {each["stock"]: each["rows"] for each in answers(COUNTS, settings, list({*COUNTS["stock_id"]}), inquiry)}


@pytest.mark.parametrize(
    ("changes", "flag", "stocks"),
    [
        ({"harvest_rate": 0.1, "present_harvest_rate": 0.5}, "present_rate_not_used", {"catch"}),
        ({"survival": 1.1, "from_year": 2006}, "from_year_has_passed", {"catch", "curve", "trend"}),
        ({"survival": 1.1, "from_year": 2007}, "from_year_has_passed", {"catch", "curve"}),
        ({"hatchery_effectiveness": 0.5}, "effectiveness_not_used", {"catch", "curve", "trend"}),
    ],
)
def test_what_a_scenario_states_is_used_or_flagged(changes, flag, stocks):
    assert {name for name, rows in rows_for(**changes).items() if flag in rows[0]["flags"]} == stocks


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("changes", "by_trend"),
    [
        ({"survival": 5e-324}, "ok"),
        ({"capacity": 5e-324}, "needs_a_curve"),
        ({"capacity": 1e-300, "hatchery_spawners": 1e9}, "needs_a_curve"),
        ({"survival": 5e-324, "harvest_rate": 1 - 1e-16, "present_harvest_rate": 0}, "ok"),
    ],
)
def test_a_change_to_nearly_nothing_leaves_no_fish(changes, by_trend):
    found = rows_for(**changes)
    statuses = {name: {row["status"] for row in rows} for name, rows in found.items()}
    assert statuses == {"catch": {"ok"}, "curve": {"ok"}, "trend": {by_trend}}
    for row in found["catch"] + found["curve"]:
        assert 0 <= row["median_spawners"] < 1
        assert row["probability"] == 1
    if by_trend == "ok":
        assert {(row["probability"], row["median_spawners"]) for row in found["trend"]} == {(1, None)}


def test_no_estimate_of_a_curve_lies_outside_its_interval():
    counts = tidy(region(*(stock(str(seed), noisy_walk(seed, 30, 0, 0.05, 0.6), **AGES) for seed in range(4))))
    fits = stock_table("recruitment_fits", counts, Settings())
    for name in ("log_alpha", "beta", "sigma", "phi", "peak_recruits"):
        assert fits.select(pl.col(name).is_between(f"{name}_low", f"{name}_high").all()).item()
    assert 0 < fits["flags"].str.contains("interval_widened").mean() < 0.5


def test_the_chances_of_a_rapid_status_sum_to_one():
    """Just under 1,500 fish is Red, and just over it nothing else can decide."""
    unit = {"stock": "a", "long_term_trend": False, "percent_change": False, "relative_abundance": False}
    counts = tidy(stock("a", np.full(12, 1490), species="Chinook"))
    last = stock_table("rapid_status", counts, Settings(wsp={"units": [unit]})).row(-1, named=True)
    assert (last["p_red"], last["p_amber"], last["p_green"]) == approx((1, 0, 0))
    assert "% of draws that end as data deficient" in last["note"]
