"""Agencies' own assessments, repeated from the command line with no script but a plan."""

from pathlib import Path

import polars as pl
import pytest
from pytest import approx

from tests.support.commands import ask
from tests.support.manual import ROOT

KEPT = [word for name in ("run_size", "all_catch", "federal_catch", "smsy") for word in ("--keep", name)]


@pytest.fixture
def review(viability, shared, folder):
    def review(counts, *options):
        viability("load", shared / "data/filings" / counts, *options[: options.index("--plan")])
        viability("assess", "--only", "review", *options[options.index("--plan") :])

    return review


def published(shared, name):
    return pl.read_csv(shared / f"reference/published/filings/{name}.csv")


def measures():
    return ask("FROM answers.measures WHERE level = 'population'").pivot("measure", index="population", values="value")


def test_the_councils_side_of_the_limit_in_all_but_one_year(review, shared):
    goals = shared / "data/filings/council_goals.csv"
    review("council_counts.csv", "--goals", goals, "--goal", "msst", "--plan", "overfished")
    ours = ask("SELECT r.*, goal FROM answers.rating_years r JOIN answers.years USING (population_id, year)")
    both = published(shared, "council_filed").join(ours, left_on=["stock", "year"], right_on=["population", "year"])
    both = both.filter(pl.col("rating") != "undetermined")
    assert (both.height, (both["filed_under"] == (both["rating"] == "overfished")).sum()) == (208, 207)
    assert both["goal"].to_list() == both["msst"].to_list()


def test_the_explorers_statuses_and_benchmarks(review, shared):
    review("explorer_counts.csv", "--plan", "percentiles")
    ours = ask("FROM answers.populations").join(measures(), "population")
    assert ours.filter(pl.col("n_counts") < 20)["rating"].unique().to_list() == ["undetermined"]
    both = published(shared, "explorer_status").join(
        ours.filter(pl.col("n_counts") >= 20), left_on="stock", right_on="population"
    )
    assert both.height == 49
    assert both["rating"].to_list() == both["status"].to_list()
    for end in ("lower", "upper"):
        assert both[f"{end}_benchmark"].to_list() == approx(both[end].to_list(), abs=1)


def test_the_manuals_federal_rule_on_kenai_sockeye(review, shared, viability):
    text = (ROOT / "docs/plans/federal.toml").read_text(encoding="utf-8")
    Path("federal.toml").write_text(text)
    review("kenai_sockeye.csv", "--count", "escapement", *KEPT, "--plan", "federal.toml")
    theirs = published(shared, "kenai_status")
    ours = ask("FROM answers.rating_years WHERE rating <> 'undetermined' ORDER BY year")
    assert (theirs.height, ours["year"].to_list()) == (22, theirs["Year"].to_list())
    for finding in ("Overfished", "Overfishing"):
        assert ours["rating"].str.contains(finding.lower()).to_list() == (theirs[finding] == "YES").to_list()

    # A run stores its last year's measures, so the same expressions are asked to list every year's.
    yearly = text.replace("[[measures]]", "[[year_measures]]").partition("[[ratings]]")[0]
    for name in ("cum_esc", "f_eez", "mfmt"):
        listed = f"string_agg({name}::VARCHAR, ' ' ORDER BY year) FILTER (is_whole)"
        yearly += f'[[measures]]\nname = "every_{name}"\nsql = "{listed}"\n'
    Path("yearly.toml").write_text(yearly)
    viability("assess", "--only", "review", "--plan", "yearly.toml")
    found = dict(ask("SELECT measure, text_value FROM answers.measures").rows())
    for name, unit in (("Cum_Esc", 1000), ("F_EEZ", 1), ("MFMT", 1)):
        values = [float(each) / unit for each in found[f"every_{name.lower()}"].split()]
        assert values == approx(theirs[name].to_list(), rel=1e-9, abs=1e-12)
