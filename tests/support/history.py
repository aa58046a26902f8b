import numpy as np
import polars as pl

from tests.support.commands import ask

OTHER_SETTINGS = """
[windows]
use = ["full", "moving"]
[multistock]
alternatives = ["common_drift", "no_correlation", "step", "year_effects"]
[[wsp.units]]
stock = "Alder Creek"
[[recruitment.scenarios]]
name = "passage"
survival = 1.2
"""


def two_surveys(last_year):
    """A weir with recruits, harvest rates and known errors, and a later redd count that sees half as many."""
    random, years = np.random.default_rng(1), np.arange(last_year - 24, last_year + 1)
    spawners = random.uniform(200, 2500, len(years)).round()
    recruits = (spawners * np.exp(1.5 - spawners / 1000 + random.normal(0, 0.3, len(years)))).round()
    weir = pl.DataFrame({"year": years, "count": spawners, "recruits": recruits, "harvest_rate": 0.3, "count_cv": 0.1})
    redds = weir.tail(8).select("year", pl.col("count") / 2, survey_method=pl.lit("redds"))
    both = pl.concat([weir.with_columns(survey_method=pl.lit("weir")), redds], how="diagonal")
    return both.with_columns(esu=pl.lit("West sockeye"), stock=pl.lit("Willow Lake"), species=pl.lit("Sockeye"))


def write_history(viability, path):
    """After the example: run 2 has one stock's last five counts slashed, and a new population; run 3 another
    headline, a rapid status and a scenario; 4 is a backtest, with one count excluded."""
    query = "SELECT esu, mpg, stock, species, year, count / 50 AS count FROM counts WHERE stock = 'Dogwood Creek'"
    revision, other = path.with_name("revision.csv"), path.with_name("other.toml")
    slashed = ask(f"{query} ORDER BY year DESC LIMIT 5", path)
    pl.concat([slashed, two_surveys(slashed["year"].max())], how="diagonal_relaxed").write_csv(revision)
    other.write_text(OTHER_SETTINGS)
    viability("tag", "1", "check-in", "--db", path)
    viability("sign", "1", "--as", "analyst@example.org", "--role", "Analyst", "--db", path)
    viability("load", revision, "--db", path)
    viability("assess", "--like", "1", "--db", path)
    viability("assess", "--config", other, "--db", path)
    viability("decide", "exclude", "Juniper Creek", "--year", "2015", "--reason", "The weir washed out", "--db", path)
    viability("backtest", "--horizon", "6", "--db", path)
    viability("decide", "revoke", "1", "--reason", "The count was rebuilt from video", "--db", path)
    small = path.with_name("small.toml")
    small.write_text(
        "[indicator_study]\nprocess_variances = [0.01, 0.5]\ncounting_variances = [0]\nautocorrelations = [0]\n"
        "[monitoring_study]\nseries_years = [10, 20]\nsurvey_intervals = [1]\n"
        "[estimator_study]\nlife_histories = ['steelhead']\nseries_years = [20]"
    )
    viability("study", "indicators", "--replicates", "30", "--config", small, "--db", path)
    viability("study", "estimators", "--replicates", "20", "--config", small, "--db", path)
    viability("study", "monitoring", "--stock", "Alder Creek", "--replicates", "20", "--config", small, "--db", path)
    viability("study", "delisting", "--replicates", "5", "--config", small, "--db", path)
