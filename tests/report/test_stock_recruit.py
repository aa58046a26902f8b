"""What the report and `explain` say would help."""

import json
import math
import shlex

import numpy as np
import pytest

from tests.support.commands import ask
from tests.support.counts import noisy_walk, region, stock
from tests.support.pages import html_of
from viability._base.text import fish, percent
from viability.methods.recruitment.curves import Curves
from viability.report.evidence.stock_recruit import stock_recruit_results
from viability.report.page.evidence import curve_charts
from viability.store.database import Database

SETTINGS = """
[recruitment]
bias_correction = false
effectiveness = [1.0, 0.5]
[[recruitment.scenarios]]
name = "<b>passage"
survival = 1.5
[[recruitment.scenarios]]
name = "no fishing"
harvest_rate = 0.0
[[stocks]]
stock = "Given"
s_msy = 1234
"""


def ricker(name, log_alpha):
    random = np.random.default_rng(len(name))
    spawners = random.uniform(100, 2500, 30)
    return stock(name, spawners, recruits=spawners * np.exp(log_alpha - spawners / 1000 + random.normal(0, 0.3, 30)))


@pytest.fixture(scope="module")
def database(viability, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stock_recruit")
    stocks = ricker("Fitted", 1.5), ricker("Given", 1.5), ricker("Failing", -0.5), stock("Bare", noisy_walk(1))
    region(*stocks).write_csv(folder / "counts.csv")
    (folder / "settings.toml").write_text(SETTINGS)
    viability("run", folder / "counts.csv", "--config", folder / "settings.toml", "--db", folder / "v.duckdb")
    return folder / "v.duckdb"


@pytest.fixture(scope="module")
def results(database):
    settings = json.loads(ask("SELECT settings FROM runs", database).item())
    with Database(database).reading() as connection:
        return {each.fits[0]["stock"]: each for each in stock_recruit_results(connection, 1, settings, [""]).values()}


def test_benchmarks_say_where_they_come_from_or_why_there_are_none(results, database):
    row = ask("FROM benchmarks WHERE is_preferred AND stock = 'Fitted'", database).row(0, named=True)
    words = results["Fitted"].benchmarks_words
    assert f"{fish(row['s_msy'])} ({fish(row['s_msy_low'])} to {fish(row['s_msy_high'])})" in words
    assert "without bias correction" in words
    assert "is 1,234. The settings give" in results["Given"].benchmarks_words
    assert "does not replace itself" in results["Failing"].benchmarks_words
    assert "(0, of 15 needed)" in results["Bare"].projection_words


def test_scenarios_stand_beside_the_baseline(results, database):
    chosen = "stock = 'Failing' AND metric = 'quasi_extinction' AND horizon_years = 100"
    now = ask(f"SELECT probability FROM risks WHERE method = 'recruitment' AND {chosen}", database).item()
    then = ask(f"SELECT probability FROM what_ifs WHERE scenario <> 'no fishing' AND {chosen}", database).item()
    chance = f"a chance of {percent(now)} of 50 spawners or fewer for 4 years running, within 100 years."
    assert chance in results["Failing"].projection_words
    assert percent(now) != percent(then)
    assert [line[2] for line in results["Failing"].scenario_table()[1][:2]] == [percent(now), percent(then)]
    shifted, unanswered = results["Bare"].scenario_notes
    assert "shifts the past growth rate" in shifted and "'no fishing'. The catch is unknown" in unanswered


def test_the_curves_drawn_are_those_fitted(results):
    for fit in results["Fitted"].fits:
        if fit["curve"] != "constant":
            fitted = Curves(fit["curve"], *np.array([[fit["log_alpha"]], [fit["beta"]], [0], [0]]))
            for parents in (50, 2000):
                expected = parents * math.exp(fitted.log_ratio(parents)[0])
                assert curve_charts.recruits_on(fit, parents) == pytest.approx(expected)
    chart = curve_charts.curve(results["Given"])
    assert chart["marks"] == {"Smsy": 1234} and len(chart["series"][0]["x"]) == 30


def test_the_page_and_explain_agree_and_their_command_works(viability, results, database):
    page = html_of(database.with_name("v-run-1.html"))
    assert results["Fitted"].benchmarks_words in page and "<b>passage" not in page
    assert "2 of 3, against 2 as now" in page  # without fishing; Bare has no answer
    told = viability("explain", "Fitted", "--db", database).out
    assert results["Fitted"].benchmarks_words in " ".join(told.split())
    assert "If no hatchery fish spawn from now on, the stock-recruit curve gives a chance of" in told
    assert "is not the review's risk." in " ".join(told.split())
    command = told.partition("To see what it would take: viability ")[2].splitlines()[0]
    assert "viability what-if" in page and viability(*shlex.split(command), "--db", database).out.startswith("Fitted")


def test_diff_compares_the_scenarios_of_two_runs(viability, database, tmp_path):
    copy, changed = tmp_path / "v.duckdb", tmp_path / "settings.toml"
    copy.write_bytes(database.read_bytes())
    changed.write_text(SETTINGS.replace("survival = 1.5", "survival = 3"))
    viability("assess", "--config", changed, "--db", copy)
    chosen = "stock = 'Failing' AND metric = 'quasi_extinction' AND horizon_years = 100 AND scenario <> 'no fishing'"
    then, now = ask(f"SELECT probability FROM what_ifs WHERE {chosen} ORDER BY run_id", copy)["probability"]
    compared = viability("diff", 1, 2, "--db", copy).out.split("Scenarios:")[1]
    assert f"{then:.1%} -> {now:.1%}" in compared and "no fishing" not in compared
