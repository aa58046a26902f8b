import duckdb
import numpy as np
import polars as pl
import pytest

from tests.support.counts import assessed, noisy_walk, one, region, stock, tidy
from viability import Settings
from viability._base.jobs import one_by_one
from viability._base.tidy import COUNTS
from viability.assess import resolve_settings
from viability.assess.hindcast import track_record
from viability.assess.hindcast.cases import Hindcast
from viability.assess.series.stock_panel import stock_panel
from viability.report.evidence.track_record import track_record_sentences

QUICK = {"estimators": {"methods": ["dennis_holmes"]}, "status": {"declining_probability": 0.7}}
COUNTED = {f"{seed:02}": noisy_walk(seed, 45, mu=-0.06 * (seed % 3)) for seed in range(12)}
FRAME = region(*(stock(name, counts, 1981, esu="E") for name, counts in COUNTED.items()))


def recorded(make, frame, *more, **settings):
    counts, settings = tidy(frame), resolve_settings(Settings(**settings))
    return make(counts, stock_panel(counts, settings), settings, *more)


@pytest.mark.parametrize("method", ["dennis_holmes", "pooled"])
def test_the_record_is_of_what_a_run_as_of_that_year_says(method):
    settings = QUICK | {"status": {"method": method, "declining_probability": 0.7}}
    record = recorded(track_record.full_record, FRAME, one_by_one, backtest={"step": 100}, **settings)
    tables = assessed(FRAME, windows={"use": ["recent"], "as_of": 2000}, **settings)
    said = tables["stock_status"].sort("stock")
    means = np.array([np.convolve(counts, np.ones(4) / 4)[19:45] for counts in COUNTED.values()])
    now, later = means[:, 0], means[:, 10]

    row = one(record, claim="outlook_range", subset="stocks")
    assert (row["n_cases"], row["first_origin_year"], row["last_origin_year"]) == (12, 2000, 2000)
    low, median, high = (said[f"outlook_{name}"].to_numpy() for name in ("low", "median", "high"))
    assert row["observed_share"] == np.mean((low <= later) & (later <= high))
    assert row["miss"] == pytest.approx(np.abs(np.log(median / later)).mean())
    assert row["no_change_miss"] == pytest.approx(np.abs(np.log(now / later)).mean())

    group = one(tables["forecasts"], level="esu", quantity="generation_mean", year=2010)
    row = one(record, claim="outlook_range", subset="groups")
    assert row["miss"] == pytest.approx(abs(np.log(group["q50"] / later.sum())))

    row = one(record, claim="outlook_under_threshold", subset="stocks")
    assert row["expected_share"] == pytest.approx(said["outlook_p_under_threshold"].to_numpy()[now >= 50].mean())
    assert row["observed_share"] == np.mean(later[now >= 50] < 50)

    is_declining, row = (said["status"] == "declining").to_numpy(), one(record, claim="status", subset="declining")
    assert (row["n_cases"], row["observed_share"]) == (is_declining.sum(), np.mean((later < now)[is_declining]))

    row = one(record, claim="decline_risk")
    assert row["expected_share"] == pytest.approx(said["decline_risk"].mean())
    assert row["observed_share"] == np.mean(means.min(axis=1) <= 0.1 * now)


def test_a_run_as_of_a_year_scores_nothing_after_it():
    record = recorded(track_record.brief_record, FRAME, windows={"as_of": 2012})
    assert record["last_origin_year"].max() == 2000
    assert record.equals(recorded(track_record.brief_record, FRAME.filter(pl.col("year") <= 2012)))


def test_many_stocks_are_sampled(monkeypatch):
    monkeypatch.setattr(track_record, "BRIEF_STOCKS", 3)
    entries = [{"stock": name, "recovery_target": 1} for name in COUNTED]
    row = one(recorded(track_record.brief_record, FRAME, stocks=entries), claim="outlook_under_target")
    assert (row["n_units"], row["is_sample"]) == (3, True)


def test_an_entry_still_finds_its_stock_before_a_second_survey_changed_its_name():
    frame = region(
        stock("a", COUNTED["00"], 1981, survey_method="weir"), stock("a", [5, 6], 2020, survey_method="sonar")
    )
    settings = Settings(windows={"as_of": 2000}, stocks=[{"stock": "a [weir]", "recovery_target": 7}])
    assert stock_panel(tidy(frame), settings).units["stock", "recovery_target"].rows() == [("a", 7)]


def test_a_run_states_its_record_or_that_there_is_too_little(example_database):
    with duckdb.connect(example_database, read_only=True) as connection:
        sentences = track_record_sentences(connection, 1)
        cases = connection.sql("SELECT n_cases FROM track_record WHERE claim = 'outlook_range'").fetchall()[0][0]
    assert f"{cases} cases" in sentences["outlook"]
    assert "too few earlier cases" in sentences["risk"]


@pytest.mark.parametrize(
    ("file", "origins"),
    [
        ("noaa_2016/PNW_Listed_Salmonids_2016.csv", (1990, 1997, 2004)),
        ("wildlife/gpdd_vertebrates.csv", (1965, 1972, 1979)),
    ],
)
def test_on_real_counts_the_range_holds_and_the_median_is_as_good_as_no_change(shared, check, file, origins):
    counts = check(shared / "data" / file)[0].filter(disposition="accepted").select(COUNTS.names())
    settings = resolve_settings(Settings())
    hindcast = Hindcast(counts, stock_panel(counts, settings), settings, is_full=False)
    cases = pl.concat(hindcast.cases(year, ("outlook",)) for year in origins).filter(claim="outlook_range")
    assert cases.height > 150
    assert 0.82 <= cases["occurred"].mean() <= 0.98
    assert cases["miss"].mean() <= 1.05 * cases["no_change_miss"].mean()
