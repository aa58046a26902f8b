import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy import stats

from tests.support import slow
from tests.support.commands import ask
from tests.support.counts import noisy_walk, one, region, stock, tidy
from viability import Settings, ViabilityError
from viability.methods.fits import Fits, Options
from viability.methods.series import Series
from viability.pipelines.in_memory import named_tables
from viability.studies.backtest import backtest
from viability.studies.backtest.checks import check_table
from viability.studies.backtest.forecasters import filtered_state
from viability.studies.backtest.scoring import score
from viability.studies.backtest.windows import Paths


def backtested(frame, **settings):
    return named_tables(backtest(tidy(frame), Settings(backtest={"resamples": 200, **settings})))


def walks(size, years, first_year=1980, seed=0, **model):
    return region(*(stock(f"s{seed + i}", noisy_walk(seed + i, years, **model), first_year) for i in range(size)))


def test_one_forecast_scores_as_by_hand():
    paths = np.log([[[0.5, 1, 2, 0.2], [1, 0.1, 4, 2]]])
    outcome = np.log([[[0.4], [2]]])
    settings = Settings(backtest={"horizon": 2, "shorter_horizons": [1], "thresholds": [0.5, 0.1]}).backtest
    scored = score(Paths(paths, paths), Paths(outcome, outcome), settings)
    assert scored.probability.tolist() == [[[0.5, 0], [0.75, 0.25]]]
    last = paths[0, 1]
    assert scored.crps[0, 1] == pytest.approx(np.abs(last - np.log(2)).mean() - np.abs(last - last[:, None]).mean() / 2)
    assert scored.median[0, 1] == pytest.approx(np.log(2) / 2)


def test_the_filtered_state_is_the_conditional_mean():
    counts = noisy_walk(3, 16)
    counts[[0, 6]] = 0, np.nan
    fits = Fits.blank(1)
    fits.mu[:], fits.sigma2_process[:], fits.sigma2_nonprocess[:] = -0.05, 0.04, 0.09
    years, logs = slow.positive_logs(counts)
    states = 1e5 + 0.04 * np.minimum.outer(years, years)
    weights = np.linalg.solve(states + 0.09 * np.eye(len(years)), states[-1])
    level, variance = filtered_state(Series.of(counts), fits)
    assert level.item() == pytest.approx(weights @ (logs + 0.05 * years) - 0.05 * 15 - logs[-1], abs=1e-5)
    assert variance.item() == pytest.approx(states[-1, -1] - weights @ states[-1], abs=1e-5)


def test_outcomes_of_one_window_with_a_tie_and_a_zero():
    fitted = [*noisy_walk(1, 15), 700]
    later = [700, 70, 700, 700, 700, 700, 700, 700, 700, 0]
    tables = backtested(stock("a", [*fitted, *later], 1985), methods=["dennis_holmes"], paths=20_000)
    early = tables["backtest_forecasts"].filter(method="dennis_holmes", horizon_years=5)
    assert early["occurred"].to_list() == [True, True, True, False]
    assert tables["backtest_forecasts"].filter(horizon_years=10)["occurred"].all()
    row = one(tables["backtest_outcomes"], method="dennis_holmes", horizon_years=10, origin_year=2000)
    assert row["is_zero_count"]
    assert row["log_ratio_observed"] == pytest.approx(np.log(35 / 700))

    mu, process, nonprocess = slow.dennis_holmes(np.array(fitted))
    curve = tables["backtest_end_of_period"].filter(method="dennis_holmes")
    equation_6 = stats.norm.cdf(np.log(curve["threshold"].to_numpy()), 10 * mu, np.sqrt(10 * process + 2 * nonprocess))
    assert curve["expected_share"].to_numpy() == pytest.approx(equation_6, abs=0.012)
    base_rate = one(tables["backtest_scores"], method="base_rate")
    assert (base_rate["brier_skill_random_walk"], base_rate["brier_low"]) == (0, None)
    assert set(tables["backtest_checks"]["status"]) == {"too_few_segments"}


def test_the_base_rate_is_the_share_of_stretches_that_had_ended():
    counts = noisy_walk(5, 60, process_sd=0.4)
    counts[12] = 0
    tables = backtested(stock("a", counts, 1951), methods=["dennis"])
    fell = [counts[i + 1 : i + 11].min() <= 0.25 * counts[i] for i in range(40) if counts[i] > 0]
    row = one(tables["backtest_forecasts"], method="base_rate", origin_year=2000, horizon_years=10, threshold=0.25)
    assert row["probability"] == pytest.approx(np.mean(fell))


def test_a_true_model_is_calibrated_and_the_scores_follow_from_the_rows():
    frame = walks(400, 70, 1941, mu=-0.05, process_sd=0.3, counting_sd=0)
    tables = backtested(frame, fit_years=60, step=100, methods=["dennis", "kalman"], paths=400)
    scores = one(tables["backtest_scores"], method="dennis")
    assert scores["n_windows"] == 400
    assert scores["coverage_90_low"] < 0.88 < scores["coverage_90_high"]
    declines = tables["backtest_calibration"].filter(method="dennis", breakdown="threshold")
    assert declines["expected_share"].to_numpy() == pytest.approx(declines["observed_share"].to_numpy(), abs=0.06)
    rows = tables["backtest_forecasts"].filter(method="dennis", horizon_years=10)
    assert scores["brier"] == pytest.approx(((rows["probability"] - rows["occurred"]) ** 2).mean())
    walk = one(tables["backtest_scores"], method="random_walk")
    assert scores["crps_skill_random_walk"] == pytest.approx(1 - scores["crps"] / walk["crps"])
    check = one(tables["backtest_checks"], check_name="t", segment_years=15)
    assert check["n_pairs"] + check["n_pairs_floored"] == 800
    assert 0.3 < check["gamma"] < 1
    for table in tables.values():
        assert all(column.is_finite().all() for column in table if column.dtype.is_float())


def test_nothing_after_an_origin_changes_its_forecasts():
    ages = {"age_3": pl.lit(0.5), "age_4": pl.lit(0.5), "age_5": pl.lit(0.0)}
    before = walks(14, 31).with_columns(**ages)
    is_later = pl.col("year") > 2000
    after = region(
        walks(14, 36).with_columns(**ages).filter(is_later).with_columns(count=pl.col("count") % 97, age_5=9.0),
        before.filter(~is_later),
        walks(12, 30, 2001, seed=100, mu=-0.3),
    )
    first, second = backtested(before, paths=200), backtested(after, paths=200)
    for table, columns in (
        ("backtest_forecasts", ["probability"]),
        ("backtest_outcomes", ["log_ratio_low", "log_ratio_median", "log_ratio_high", "trend_class"]),
    ):
        old, new = (
            tables[table].filter(pl.col("origin_year") <= 2000).select("stock", "origin_year", "method", *columns)
            for tables in (first, second)
        )
        assert old["method"].n_unique() == 7
        assert old["origin_year"].max() == 2000
        assert_frame_equal(old, new, check_exact=True)
    assert not first["backtest_scores"].equals(second["backtest_scores"])


@pytest.mark.parametrize(
    ("years", "settings", "message"),
    [(20, {}, "No stock has a window"), (5, {}, "shorter --horizon"), (40, {"methods": ["kalmann"]}, "Did you mean")],
)
def test_what_cannot_be_backtested_is_refused(years, settings, message):
    with pytest.raises(ViabilityError, match=message):
        backtested(walks(2, years), **settings)


def test_the_command_and_its_replay(viability, example):
    text = viability("backtest", "--fit-years", "15", "--horizon", "7", "--label", "trial").out
    scores = ask("FROM latest.backtest_scores ORDER BY brier")
    assert scores.height == scores["method"].n_unique() == 7
    assert f"By Brier score, {scores['method'][0]} " in text
    assert "Against the base rate:" in text
    held = one(ask("FROM latest.backtest_track_record"), claim="outlook_range", subset="stocks")
    assert held["horizon_years"] == 10
    assert f"{held['n_cases']} cases" in " ".join(text[: text.index("Brier")].split())
    assert set(ask("FROM latest.backtest_forecasts")["horizon_years"]) == {5, 7}
    assert ask("SELECT kind, label FROM latest.runs").row(0) == ("backtest", "trial")
    assert "the largest difference is 0 " in viability("replay", "2").out
    assert "Alder Creek" in viability("status").out
    assert "No stock has a window" in viability("backtest", "--horizon", "30", code=1).err
    viability("backtest", "--fit-years", "3", code=2)


def test_the_checks_find_a_slowing_of_growth_and_a_rise_in_variance():
    def stock_of(seed):
        early = noisy_walk(seed, 20, mu=0.2, process_sd=0.1, counting_sd=0)
        return [*early, *noisy_walk(seed + 1000, 20, mu=0.05, process_sd=0.2, counting_sd=0, start=early[-1])]

    checks = check_table(Series.of(*map(stock_of, range(200))), Options())
    assert one(checks, check_name="F", segment_years=20)["bias_factor"] == pytest.approx(4, rel=0.3)
    assert one(checks, check_name="F", segment_years=10)["n_pairs"] > 300
    growing = one(checks, check_name="t_growing", segment_years=20)
    assert growing["mean_t"] > 1 and growing["mean_t_p"] < 1e-6
    assert one(checks, check_name="t_declining", segment_years=20)["status"] == "too_few_segments"


def test_the_mean_forecast_where_a_decline_occurred(history_database):
    rows = ask(
        "SELECT expected_share, (SELECT avg(probability) FROM backtest_forecasts AS f WHERE occurred AND "
        "(f.method, f.threshold, f.horizon_years) = (c.method, c.threshold, c.horizon_years)) AS mean "
        "FROM backtest_calibration AS c WHERE breakdown = 'outcome'",
        history_database,
    )
    assert rows.height and rows["expected_share"].to_list() == pytest.approx(rows["mean"].to_list())
