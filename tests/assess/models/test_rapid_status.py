import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy.stats import norm

from viability import Settings, ViabilityError, assess_counts, intake, quality
from viability._base.tidy import COUNTS, IDENTITY
from viability._settings import read_settings, settings_text
from viability.assess.evidence.models.rapid_status import rapid_status_jobs
from viability.assess.series.stock_panel import stock_panel
from viability.intake.layouts.wsp_specs import read_wsp_units
from viability.methods import rapid_status as method
from viability.pipelines.in_memory import named_tables

HEADER = "CU_ID,AbdMetric,AbsAbdMetric,ShortTrendMetric,LongTrendMetric,Avg_Gen,Cyclic,Cyc_Dom,RelAbd_LBM,RelAbd_UBM"
PLAIN = "XX_01,TRUE,TRUE,FALSE,FALSE,4,FALSE,NA,2000,20000"


def statuses(frame, chunk=100, **given):
    settings = Settings(**given)
    no_stocks = pl.DataFrame(schema=COUNTS).select("stock_id", *IDENTITY)
    rows = intake.identify([intake.read_frame(frame, settings.load)], no_stocks, settings.load)
    counts = quality.check_rows(rows, settings.load)[0].filter(disposition="accepted").select(COUNTS.names())
    panel = stock_panel(counts, settings)
    parts = [{"rapid_status": job()} for job in rapid_status_jobs(counts, panel, settings, chunk)]
    return named_tables([{"units": panel.units}, *parts]).get("rapid_status")


def stock(counts, name="Alder", years=None, **columns):
    years = list(years or range(2021 - len(counts), 2021))
    return pl.DataFrame({"stock": name, "year": years, "count": pl.Series(counts, dtype=pl.Float64), **columns})


def last(frame, wsp=None, **entry):
    wanted = {"units": [{"stock": "Alder", "generation_years": 4, **entry}], **(wsp or {})}
    return statuses(frame, wsp=wanted).row(-1, named=True)


def test_every_approved_status_is_reproduced(shared):
    folder = shared / "data/canada_wsp"
    units = read_wsp_units(folder / "CU_Metric_Specifications.csv", folder / "CU_CyclicBM.csv")
    ours = statuses(pl.read_csv(folder / "CU_Data.csv", infer_schema=False)[:, :10], wsp={"units": units, "draws": 100})
    approved = shared / "reference/published/Retrospective_RapidStatus_Results_Approved.csv"
    both = pl.read_csv(approved, null_values="NA", infer_schema_length=None).join(
        ours.with_columns(CU_ID=pl.col("stock").str.extract(r"(\S+)"), Year="year"), on=["CU_ID", "Year"]
    )
    assert both.height == 1494
    assert both["BinLabel"].to_list() == ("Node" + both["node"]).to_list()
    same = {"RapidStatus": "status", "ConfidenceRating": "confidence", "AbsAbdCat": "absolute_colour"}
    for theirs, name in (same | {"RelAbdCat": "relative_colour", "LongTrendCat": "long_term_colour"}).items():
        assert both[theirs].to_list() == both[name].to_list()
    assert both["absolute_abundance"].to_numpy() == approx(1000 * both["AbsLBM"].to_numpy(), rel=1e-9, nan_ok=True)
    assert set(both.filter(pl.col("LongTrend").ne_missing(pl.col("long_term_trend")))["CU_ID"]) == {"SEL-03-03"}
    assert ((100 + both["PercChange"]) / (100 + both["percent_change"]) - 1).abs().max() < 0.15


BENCHMARKS = {"lower_benchmark": 3000, "upper_benchmark": 20_000}


@pytest.mark.parametrize(
    ("counts", "entry", "node", "words"),
    [
        ([1499.8] * 8, {}, "3", "1,499.8, is under 1,500"),
        ([1500] * 8, {}, "20.NA", "no long-term trend"),
        ([2999] * 8, BENCHMARKS, "23", "under the lower benchmark of 3,000"),
        ([3000] * 8, BENCHMARKS, "22", "not under the lower"),
        ([9000] * 16 + [4000] * 4, {}, "21", "52% of the long-term average"),
        ([4000] * 20, {}, "20", "100% of"),
        ([2999] * 8, BENCHMARKS | {"absolute_abundance": False}, "19", "no absolute abundance"),
        ([22_000] * 8, BENCHMARKS, "36", "at least 1.1 times"),
        ([21_999] * 8, BENCHMARKS, "37", "but under 1.1 times"),
        ([10_000] * 8, BENCHMARKS | {"relative_abundance": False}, "16.NA", "at least 10,000"),
        ([90_000] * 16 + [40_000] * 4, {}, "17", "under 79%"),
        ([1e4] * 20 + list(np.geomspace(1e6, 2e5, 12)), {}, "33", "-80%"),
        ([1e4] * 20 + list(np.geomspace(1e6, 2e5, 12)), {"percent_change": False}, "64", "no percent change"),
        ([20_000] * 20, {}, "65", "but under 233%"),
    ],
)
def test_each_leaf_and_its_words(counts, entry, node, words):
    row = last(stock(counts), **entry)
    assert (row["node"], words in row["path"]) == (node, True)


def test_cycle_lines_zeros_and_small_indices():
    counts = np.array([10.0, 1, 1, 1, np.nan, 1, 1, 1, 30, 1])
    assert method.dominant_count(counts, np.arange(2000, 2010), 1952, 4).tolist() == [10] * 8 + [30] * 2
    trend = method.long_term_trend(np.array([8.0, 0, 8]), 1, 2)
    assert trend[1:].tolist() == [0, round(100 * (2 * np.e) ** (1 / 3))]
    assert method.posterior_change(np.geomspace(1, 0.25, 12), 12)[-1] == approx(np.log(0.25))


def test_a_line_of_pink_salmon_is_assessed_in_its_own_years():
    frame = stock(np.geomspace(2**19, 2**10, 10), years=range(2002, 2021, 2))
    entry = {"stock": "Alder", "generation_years": 1, "trend_generations": 10}
    rows = statuses(frame, wsp={"units": [entry]})
    assert rows["year"].to_list() == list(range(1996, 2021, 2))
    assert rows["percent_change"][-1] == approx(100 / 16 - 100, abs=0.01)


def test_wild_spawners_are_used_where_shares_are_known():
    assert last(stock([4000] * 8, frac_wild=0.25))["absolute_abundance"] == 1000
    assert "taken as wild" in last(stock([4000] * 8))["note"]
    assert last(stock([4000] * 8, frac_wild=[0.5] * 6 + [None, 0.5]))["status"] == "DD"
    assert last(stock([400] * 8, count_type="index"))["absolute_abundance"] is None
    assert "Fewer than 6" in last(stock([400] * 5))["note"]


def test_chances_follow_the_stated_errors():
    def expected(cv, n):
        return approx(norm.cdf(np.log(1500 / 1700) / np.sqrt(np.log1p(cv**2) / n)), abs=0.012)

    many, counts = {"draws": 20_000}, [1700] * 20
    assert last(stock(counts), many, long_term_trend=False, lower_benchmark=1, upper_benchmark=2)["p_red"] == expected(
        0.2, 4
    )
    assert last(stock(counts, count_cv=0.6), many, lower_benchmark=1, upper_benchmark=2)["p_red"] == expected(0.6, 4)
    exact = many | {"count_cv": 0, "benchmark_cv": 0.3}
    assert last(stock(counts), exact, lower_benchmark=1500, upper_benchmark=9000)["p_red"] == expected(0.3, 1)


def test_a_year_depends_on_neither_later_counts_nor_other_stocks():
    counts = np.random.default_rng(1).lognormal(8, 0.5, (2, 30))
    frame, wanted = pl.concat([stock(counts[0]), stock(counts[1], "Birch")]), {"all_stocks": True}
    earlier = statuses(frame, chunk=1, wsp=wanted, windows={"as_of": 2012})
    assert earlier.equals(statuses(frame, wsp=wanted).filter(pl.col("year") <= 2012))
    assert earlier["p_red"].is_between(0.1, 0.9).any()
    assert statuses(frame) is None


def test_one_newer_count_leaves_other_stocks_their_status():
    frame = pl.concat([stock([900] * 8), stock([900] * 9, "Birch", range(2013, 2022))])
    rows = statuses(frame, wsp={"all_stocks": True}).group_by("stock", maintain_order=True).last()
    assert rows["year", "status"].rows() == [(2020, "Red"), (2021, "Red")]


def test_fitted_benchmarks_yield_to_the_users_own():
    random = np.random.default_rng(2)
    spawners = random.uniform(2000, 30_000, 50)
    frame = stock(spawners, recruits=spawners * np.exp(1.3 - 0.00005 * spawners + random.normal(0, 0.05, 50)))
    fitted = last(frame, {"fitted_benchmarks": True})
    assert (fitted["lower_benchmark"], fitted["upper_benchmark"]) == approx((3466, 0.8 * 10_695), rel=0.05)
    assert "whole record" in fitted["note"]
    partly = last(frame, {"fitted_benchmarks": True}, lower_benchmark=1000)
    assert (partly["lower_benchmark"], partly["benchmark_source"]) == (1000, "partly_fitted")
    crossed = last(frame, {"fitted_benchmarks": True}, lower_benchmark=50_000)
    assert (crossed["relative_abundance"], "not under" in crossed["note"]) == (None, True)
    own = statuses(frame, wsp={"all_stocks": True}, stocks=[{"stock": "Alder", "s_gen": 100, "s_msy": 1000}])
    assert own["lower_benchmark", "upper_benchmark"].row(-1) == (100, 800)
    assert last(frame)["lower_benchmark"] is None
    assert "too few broods" in last(stock(spawners[:10]), {"fitted_benchmarks": True})["note"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("CU_ID,Year\nA,1", "has no column AbsAbdMetric"),
        (HEADER, "no rows"),
        (f"{HEADER}\n{PLAIN.replace('TRUE', 'maybe')}", r"row 2 \(XX-01\): AbsAbdMetric is 'maybe'"),
        (f"{HEADER}\n{PLAIN.replace(',4,', ',NA,')}", "Avg_Gen is missing"),
        (f"{HEADER}\n{PLAIN.replace(',2000,', ',-5,')}", "RelAbd_LBM is -5"),
        (f"{HEADER}\n{PLAIN.replace(',2000,', ',2,000,')}", "11 cells for 10 columns"),
        (f"{HEADER}\n{PLAIN.replace('20000', '200')}", "2000, is above the upper"),
        (f"{HEADER}\n{PLAIN}\n{PLAIN.replace('_', '-')}0", "row 3.*differently"),
        (f"{HEADER},RelAbd_AvgData\n{PLAIN},smoothed", "Only regular"),
    ],
)
def test_bad_specifications_are_refused(folder, text, words):
    (folder / "specs.csv").write_text(text)
    with pytest.raises(ViabilityError, match=words):
        read_wsp_units(folder / "specs.csv")


def test_entries_must_match_one_stock():
    for entry, words in [({"stock": "Aldr"}, "Did you mean 'Alder'"), ({"id": "Ald"}, "No stock's name begins")]:
        with pytest.raises(ViabilityError, match=words):
            statuses(stock([9] * 8), wsp={"units": [entry]})


def test_a_run_keeps_its_specifications_and_shows_the_status(viability, folder):
    pl.concat([stock([1900] * 12, "XX-01 <Alder>"), stock([50] * 12, "XX-011 Birch")]).write_csv("counts.csv")
    cyclic = "XX-02,TRUE,TRUE,FALSE,FALSE,4,TRUE,3,NA,NA"
    (folder / "specs.csv").write_text(f"{HEADER}\n{PLAIN}\n{cyclic}\n")
    settings = Settings(wsp={"units": read_wsp_units(folder / "specs.csv")})
    (folder / "all.toml").write_text(settings_text(settings))
    assert read_settings("all.toml").wsp == settings.wsp

    said = viability("run", "counts.csv", "--wsp-specs", "specs.csv", "--out", "report.html")
    assert "rapid status in 2020: 1 Red" in said.out
    for words in ("Give --wsp-cycles", "no counts: XX-02", "without specifications: XX-011 Birch"):
        assert words in said.err
    page = (folder / "report.html").read_text()
    assert ('title="2020: Red, node 23"' in page, "<Alder>" in page) == (True, False)
    (folder / "specs.csv").unlink()
    assert "is reproduced" in viability("replay", 1).out
    assert "Red in 2020, with high confidence (node 23)" in viability("explain", "Alder").out


def test_the_specifications_and_a_red_status_reach_the_stocks_own_status():
    cycle = [9e5, 4e3, 2e3, 5e3] * 6
    counts = pl.concat([stock([1400, 1300] * 12, "XX-01 Red"), stock(cycle, "XX-02 Cyclic")])
    units = [{"id": "XX-01", "generation_years": 5}, {"id": "XX-02", "is_cyclic": True}]
    tables = assess_counts(counts, Settings(estimators={"methods": ["dennis"]}, wsp={"units": units})).tables
    red, cyclic = tables["stock_status"].to_dicts()
    assert red["is_concern"] and red["concern_reason"] == "its rapid status is Red in 2020"
    assert tables["units"]["generation_years"].to_list() == [5, 4]
    assert "cyclic" in cyclic["caution"] and "odd" not in cyclic["caution"]
