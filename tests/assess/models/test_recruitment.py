import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.support.commands import ask
from tests.support.counts import assessed, noisy_walk, one, region, stock
from tests.support.spawners import fished_ricker
from viability import ViabilityError
from viability.methods.risk import first_passage

QUICK = {"estimators": {"methods": ["recruitment"]}, "windows": {"use": ["recent", "full"]}}
AGES = {"age_3": 0.2, "age_4": 0.6, "age_5": 0.2, "species": "Chinook"}
SPAWNERS, RATES, RECRUITS = fished_ricker(3)
CATCH = SPAWNERS * RATES / (1 - RATES)
SCENARIOS = [
    {"name": "survival", "survival": 1.2},
    {"name": "closed", "harvest_rate": 0},
    {"name": "closed from a half", "harvest_rate": 0, "present_harvest_rate": 0.5},
    {"name": "habitat", "capacity": 2, "applies_to": ["short"]},
]


@pytest.fixture(scope="module")
def tables():
    counts = region(
        stock("catch", SPAWNERS, catch=CATCH, **AGES),
        stock("rate", SPAWNERS, harvest_rate=RATES, **AGES),
        stock("given", SPAWNERS, recruits=RECRUITS, species="Chinook"),
        stock("hatchery", 2 * SPAWNERS, frac_wild=0.5, catch=CATCH, **AGES),
        stock("blank year", SPAWNERS, catch=[*CATCH[:20], None, *CATCH[21:]], **AGES),
        stock("no catch", SPAWNERS, catch=0.0, **AGES),
        stock("short", noisy_walk(1, 16), species="Chinook"),
    )
    own = [{"stock": "rate", "s_msy": 1234}]
    return assessed(counts, **QUICK, recruitment={"scenarios": SCENARIOS}, stocks=own)


def recruits_of(tables, name):
    return tables["brood_table"].filter(stock=name)["recruits"].to_numpy()


def test_brood_tables_from_catch_rates_and_wild_shares(tables):
    runs = SPAWNERS + CATCH
    expected = 0.2 * runs[3:-2] + 0.6 * runs[4:-1] + 0.2 * runs[5:]
    for name in ("catch", "rate", "hatchery"):
        assert recruits_of(tables, name) == approx([*expected, *[np.nan] * 5], nan_ok=True)
        assert tables["brood_table"].filter(stock=name)["harvest_rate"].to_numpy() == approx(RATES)
    assert recruits_of(tables, "given") == approx(RECRUITS)
    assert np.flatnonzero(np.isnan(recruits_of(tables, "blank year")[:35])).tolist() == [15, 16, 17]


def test_hatchery_spawners_are_parents_and_a_short_stock_gets_the_reason(tables):
    fits = tables["recruitment_fits"].filter(model="ricker").drop("hatchery_effectiveness")
    assert one(fits, stock="hatchery")["log_alpha"] == approx(one(fits, stock="catch")["log_alpha"] - np.log(2))
    assert one(fits, stock="short")["status"] == "too_few_broods"
    assert one(fits, stock="given")["present_harvest_rate"] == approx(RATES[-8:].mean(), abs=0.1)
    assert set(fits["window_name"]) == {"full"}


def test_benchmarks_need_a_catch_and_the_users_own_win(tables):
    rows = tables["benchmarks"].drop("hatchery_effectiveness")
    unknown = one(rows, stock="no catch", model="ricker", is_bias_corrected=True)
    assert (unknown["s_msy"], unknown["u_msy"], "catch_unknown" in unknown["flags"]) == (None, None, True)
    assert one(rows, stock="rate", is_preferred=True)["s_msy"] == 1234
    best = one(rows, stock="given", is_preferred=True)
    assert best["s_msy_low"] < 620 < best["s_msy_high"]
    assert tables["yield_profiles"].filter(stock="no catch").is_empty()


def test_what_ifs_start_from_the_stored_risks(tables):
    asked = {"metric": "decline_within", "horizon_years": 25}
    rows = tables["what_ifs"].drop("hatchery_effectiveness")
    risks = tables["risks"].filter(**asked)
    closed = one(rows, stock="catch", scenario="closed", **asked)
    assert closed["baseline_probability"] == risks.filter(stock="catch", method="recruitment")["probability"].item()
    assert closed["median_spawners"] > 1.3 * closed["baseline_median_spawners"]
    assert one(rows, stock="no catch", scenario="closed")["status"] == "harvest_rate_unknown"
    doubled = one(rows, stock="no catch", scenario="closed from a half", **asked)
    assert doubled["median_spawners"] > 1.3 * doubled["baseline_median_spawners"]
    assert one(rows, scenario="habitat")["status"] == "needs_a_curve"

    fit = one(tables["estimates"], stock="short", method="dennis_holmes", window_name="recent")
    expected = first_passage(fit["mu"] + np.log(1.2) / 4, fit["sigma2_process"], np.log(10), 25.0)
    assert one(rows, stock="short", scenario="survival", **asked)["probability"] == approx(expected)


def test_the_projection_is_an_alternative_where_there_is_one(tables):
    ways = tables["criteria_alternatives"].filter(alternative="recruitment", rule_set="noaa_viability")
    risks = tables["risks"].filter(method="recruitment", metric="quasi_extinction", horizon_years=100)
    assert ways["stock", "value"].rows() == risks["stock", "probability"].rows()
    assert ways.height == 6


def test_a_scenario_for_an_unknown_stock_is_refused():
    with pytest.raises(ViabilityError, match="Did you mean 'Alder'"):
        assessed(stock("Alder", SPAWNERS), recruitment={"scenarios": [{"name": "a", "applies_to": ["Adler"]}]})


def test_a_closing_fishery_is_not_taken_for_growth():
    runs, rates = noisy_walk(1, 20, 0, 0.02, 0.05), np.linspace(0.8, 0.1, 20)
    counts = region(
        stock("closing", runs * (1 - rates), harvest_rate=rates, species="Coho"),
        stock("steady", runs * 1.08 ** np.arange(20), harvest_rate=0.5, species="Coho"),
    )
    statuses = assessed(counts, **QUICK)["stock_status"]
    closing, steady = one(statuses, stock="closing"), one(statuses, stock="steady")
    assert closing["status"] == steady["status"] == "growing"
    assert "harvest_explains_trend" in closing["flags"] and "harvest rate went from" in closing["caution"]
    assert steady["caution"] is None
    assert steady["lambda_unfished"] == approx(steady["lambda_median"] * 2 ** (1 / 3))


def test_the_nass_and_skeena_broods_as_published(shared):
    rows = pl.read_csv(shared / "data/stock_recruit/StockData_Agg.csv", null_values="NA")
    rows = rows.filter(pl.col("Aggregate") != "SkeenaWild").rename({"Aggregate": "stock", "Year": "year"})
    ages = {f"age_{age}": f"RunAge{age}" for age in range(3, 8)}
    counts = rows.select("stock", "year", count="RawSpn", catch=pl.col("Total.Run") - pl.col("RawSpn"), **ages)
    broods = assessed(counts, **QUICK)["brood_table"].join(rows.drop_nulls("Rec"), on=["stock", "year"])
    assert broods.height == 77
    assert broods["recruits"].to_numpy() == approx(broods["Rec"].to_numpy(), rel=1e-6)


def test_upper_columbia_spring_chinook_fail_in_the_projection(noaa_database):
    risks = ask(
        "SELECT probability FROM risks WHERE method = 'recruitment' AND metric = 'quasi_extinction' "
        "AND horizon_years = 100 AND esu LIKE 'Upper Columbia%Spring%' AND level = 'stock'",
        noaa_database,
    )
    assert risks.height == 3
    assert risks["probability"].min() > 0.05


def test_the_command_answers_as_the_run_did_and_its_solution_meets_the_rule(viability, folder):
    weak, rates, _ = fished_ricker(4, log_alpha=1.0, sigma=0.7, harvest=(0.4, 0.6))
    rows = region(stock("Alder", weak, harvest_rate=rates, **AGES), stock("Birch", noisy_walk(1, 12), species="Coho"))
    rows.with_columns(esu=pl.lit("North Coast")).write_csv("counts.csv")
    Path("s.toml").write_text('[[recruitment.scenarios]]\nname = "a"\nsurvival = 1.2\nharvest_rate = 0.3\n')
    viability("run", "counts.csv", "--config", "s.toml")
    before = Path("viability.duckdb").read_bytes()

    def asked(*arguments):
        found = json.loads(viability("what-if", "Alder", "--format", "json", *arguments).out)
        return one(pl.DataFrame(found), metric="quasi_extinction", horizon_years=100)

    stored = ask("FROM what_ifs WHERE metric = 'quasi_extinction' AND horizon_years = 100 AND stock = 'Alder'")
    assert asked("--survival", 1.2, "--harvest-rate", 0.3)["probability"] == stored["probability"].item()
    solved = asked()
    for option, value, step in (
        ("--survival", solved["least_survival"], -0.01),
        ("--harvest-rate", solved["highest_harvest_rate"], 0.01),
    ):
        assert asked(option, value)["probability"] <= 0.05 < asked(option, value + step)["probability"]
    of_esu = viability("what-if", "north", "--survival", 1.2).out
    assert ("of 1 stock" in of_esu, "It cannot tell for Alder" in of_esu) == (True, True)
    assert "--present-harvest-rate" in viability("what-if", "Birch", "--harvest-rate", 0.1, code=1).out
    assert "less than 1" in viability("what-if", "Alder", "--harvest-rate", 10, code=2).err
    assert "survival to age 5" in viability("what-if", "--life-table", "spring-chinook").out
    assert Path("viability.duckdb").read_bytes() == before
    viability("replay", "1")


@pytest.mark.parametrize("unit", [0.001, 1000])
def test_recruits_in_other_units_are_fitted_but_not_projected(tables, unit):
    found = assessed(stock("cod", SPAWNERS, recruits=RECRUITS * unit), **QUICK)
    fit, same = (
        one(found["recruitment_fits"], model="ricker", hatchery_effectiveness=1),
        one(tables["recruitment_fits"], stock="given", model="ricker", hatchery_effectiveness=1),
    )
    assert fit["log_alpha"] == approx(same["log_alpha"] + np.log(unit))
    assert fit["present_harvest_rate"] is None
    assert found["risks"].filter(method="recruitment").is_empty()
