import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.support.counts import assessed, noisy_walk, one, region, stock, tidy
from viability import Settings
from viability.assess.evidence.trends.forecasts import forecast
from viability.assess.series.stock_panel import stock_panel
from viability.methods.pooled import DEFAULT_PRIOR

QUICK = {"estimators": {"methods": ["dennis_holmes"]}, "windows": {"use": ["full"]}}
ODD_YEARS = np.arange(30) % 2 == 0


def steady(seed, years=30, start=1000):
    return noisy_walk(seed, years, mu=0, process_sd=0.03, counting_sd=0.2, start=start)


FRAME = region(
    stock("plain", steady(1), esu="E", recovery_target=1000.0),
    stock("small", steady(2, start=50), esu="E", recovery_target=50.0),
    stock("redds", steady(3), count_type="index"),
    stock("hatchery", steady(4), frac_wild=0.1),
    stock("stale", steady(5, 20)),
    stock("short", steady(6, 9), 2011),
    stock("gone", [*steady(7, 26), 0, 0, 0, 0]),
    stock("failing", [*steady(8, 28), 0, 0]),
    stock("pink gaps", np.where(ODD_YEARS, steady(9), np.nan), generation_years=2.0),
    stock("pink zeros", np.where(ODD_YEARS, steady(9), 0), generation_years=2.0),
)


@pytest.fixture(scope="module")
def tables():
    return assessed(FRAME, **QUICK)


def test_the_outlook_is_the_last_generation_mean_and_observed_counts_enter_the_first(tables):
    status, rows = one(tables["stock_status"], stock="plain"), tables["forecasts"].filter(stock="plain")
    assert rows["year"].to_list() == 2 * list(range(2020, 2030))
    end = one(rows, quantity="generation_mean", year=status["outlook_year"])
    assert (status["outlook_low"], status["outlook_median"], status["outlook_high"]) == (
        end["q05"],
        end["q50"],
        end["q95"],
    )
    assert status["outlook_year"] == 2029
    assert status["outlook_note"].startswith("the outlook leans to no change")  # it has been falling
    count, mean = (one(rows, quantity=quantity, year=2020) for quantity in ("count", "generation_mean"))
    for level in ("q05", "q25", "q50", "q75", "q95"):
        assert mean[level] == pytest.approx((steady(1)[-3:].sum() + count[level]) / 4)


@pytest.mark.parametrize(("name", "chance", "limit"), [("small", "threshold", 50), ("plain", "target", 1000)])
def test_chances_agree_with_the_quantiles(tables, name, chance, limit):
    rows = tables["forecasts"].filter(stock=name)
    assert rows[f"p_under_{chance}"].is_between(0.05, 0.95).any()
    for level in (5, 25, 50, 75, 95):
        assert ((rows[f"q{level:02}"] < limit) == (rows[f"p_under_{chance}"] > level / 100)).all()


@pytest.mark.parametrize(
    ("name", "year", "note"),
    [
        ("redds", 2029, "of an index"),
        ("hatchery", 2029, "total counts, 90% hatchery fish in the last 10 years"),
        ("stale", 2019, "last count is old"),
        ("short", None, "needs 10 positive counts and has 9"),
        ("gone", None, "last 4 counts are zero"),
        ("failing", 2029, "end in zero"),
        ("pink gaps", 2028, "every other year"),
        ("pink zeros", 2029, "every other year"),
    ],
)
def test_what_limits_an_outlook_is_said(tables, name, year, note):
    status = one(tables["stock_status"], stock=name)
    assert status["outlook_year"] == year
    assert note in status["outlook_note"]
    assert tables["forecasts"].filter(stock=name).is_empty() == (year is None)
    assert (status["outlook_p_under_threshold"] is None) == (year is None or name == "redds")


def test_closing_zeros_lower_the_forecast(tables):
    assert one(tables["stock_status"], stock="failing")["outlook_median"] < 0.7 * steady(8, 28)[-4:].mean()


def test_a_run_of_every_other_year_keeps_its_years(tables):
    gaps, zeros = (tables["forecasts"].filter(stock=name, quantity="count") for name in ("pink gaps", "pink zeros"))
    assert gaps["year"].to_list() == zeros.filter(pl.col("q95") > 0)["year"].to_list() == list(range(2020, 2029, 2))
    for name, share in (("pink gaps", 1), ("pink zeros", 0.5)):
        status = one(tables["stock_status"], stock=name)
        assert status["outlook_median"] == pytest.approx(share * steady(9)[ODD_YEARS][-2:].mean(), rel=0.2)


def test_a_group_is_forecast_from_its_sum_against_its_summed_target(tables):
    end = one(tables["forecasts"], level="esu", quantity="generation_mean", year=2029)
    assert end["q50"] == pytest.approx((steady(1) + steady(2, start=50))[-4:].mean(), rel=0.15)
    assert (end["q50"] < 1050) == (end["p_under_target"] > 0.5)


def test_a_forecast_ignores_later_years_and_the_choice_of_methods_and_windows():
    cut = assessed(FRAME.filter(pl.col("year") <= 2012), **QUICK)["forecasts"]
    as_of = assessed(FRAME, estimators={"methods": ["pooled"]}, windows={"use": ["recent"], "as_of": 2012})["forecasts"]
    assert cut["year"].max() == 2022
    assert_frame_equal(cut.filter(level="stock"), as_of.filter(level="stock"), check_exact=True)


def test_the_range_holds_most_collapses_that_go_on():
    counts = [noisy_walk(seed, 30, mu=-0.15, process_sd=0.15, counting_sd=0.3, start=1e5) for seed in range(60)]
    panel = stock_panel(tidy(region(*(stock(f"{i:02}", each[:20]) for i, each in enumerate(counts)))), Settings())
    outlook = forecast(panel, Settings(), DEFAULT_PRIOR).outlook
    now, later = (np.array([each[years].mean() for each in counts]) for years in (slice(16, 20), slice(26, 30)))
    held = (outlook["outlook_low"].to_numpy() <= later) & (later <= outlook["outlook_high"].to_numpy())
    assert held.mean() >= 0.7
    assert (outlook["outlook_median"].to_numpy() < now).mean() > 0.75
    assert outlook["outlook_note"].str.contains("heed the low end").sum() > 30
