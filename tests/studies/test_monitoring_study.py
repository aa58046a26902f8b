import math

import numpy as np
import polars as pl
import pytest

from tests.support.commands import ask
from tests.support.counts import stock_table, tidy
from tests.support.pages import html_of
from viability import Settings, assess_counts
from viability._base.errors import ViabilityError
from viability.assess import resolve_settings
from viability.methods.pooled import grid
from viability.report.studies.monitoring import answer
from viability.studies.monitoring import Subject, deviations, monitoring_study

MU = math.log(0.5) / 10


def powers(settings):
    return next(monitoring_study(None, settings))["monitoring_power"]


def counts_of(series):
    """From named rows of yearly log counts, NaN in the years without a survey."""
    frames = [
        pl.DataFrame({"stock": name, "year": 2020 - np.arange(len(logs))[::-1], "count": 5000 * np.exp(logs)})
        for name, logs in series.items()
    ]
    return pl.concat(frames).drop_nans()


def lean(**plan):
    return Settings(
        windows={"use": ["recent"]},
        estimators={"methods": ["dennis_holmes"], "minimum_counts": 5},
        criteria={"rule_sets": ["cosewic"]},
        hatchery={"effectiveness": []},
        risk={"draws": 128, "paths": 1024, "decline_horizons": [], "extinction_horizons": [], "recovery_horizons": []},
        monitoring_study=plan,
    )


def test_power_agrees_with_a_plain_simulation_through_the_assessment():
    random, settings = np.random.default_rng(5), lean(series_years=[20], survey_intervals=[1])
    logs = random.normal(MU, 0.03**0.5, (150, 20)).cumsum(axis=1) + random.normal(0, 0.15**0.5, (150, 20))
    counts = counts_of({f"stock {number}": row for number, row in enumerate(logs)})
    found = assess_counts(counts, settings).stock_status["status"]
    power = powers(settings).filter(window_name="recent", error_scale=1)["power"].item()
    assert (found == "declining").mean() == pytest.approx(power, abs=0.1)  # 2.5 standard errors


def test_on_the_same_counts_the_rates_are_exactly_the_assessments():
    # Longer than the recent window; too short for running sums; gaps too long for them; too few counts.
    designs = [(30, 1), (12, 1), (20, 4), (12, 4)]
    settings = lean(series_years=[12, 20, 30], survey_intervals=[1, 4], replicates=20)
    steady = sum(deviations(Subject(None, 0, np.full(20, 0.03), np.full(20, 0.15)), 30, settings.seed))
    series = {
        f"{years} {every} {rate} {number}": np.where(np.arange(years)[::-1] % every, np.nan, row[-years:])
        for years, every in designs
        for rate, mu in (("power", MU), ("false_alarm_rate", 0))
        for number, row in enumerate(steady + mu * np.arange(30))
    }
    statuses = stock_table("stock_status", tidy(counts_of(series)), settings)
    studied = powers(settings).filter(window_name="recent", error_scale=1)
    assert set(statuses["method"]) == {"dennis_holmes", "kalman_reml", None}
    for years, every in designs:
        for rate in ("power", "false_alarm_rate"):
            found = statuses.filter(pl.col("stock").str.starts_with(f"{years} {every} {rate}"))["status"]
            assert (found == "declining").mean() == studied.filter(series_years=years, survey_interval=every)[
                rate
            ].item()


def test_years_beyond_the_recent_window_help_only_the_full_one():
    plan = {"series_years": [20, 50], "survey_intervals": [1, 3], "years_counted": 8, "replicates": 300}
    settings = resolve_settings(Settings(monitoring_study=plan))
    found = powers(settings)
    recent, full = (found.filter(window_name=name, error_scale=1, survey_interval=1) for name in ("recent", "full"))
    assert recent["power"].to_list() == [0, full["power"][1], full["power"][1]]
    assert (recent["years_needed"][0], full["years_needed"][0], full["more_years_needed"][0]) == (None, 50, 42)
    assert found.filter(window_name="recent", survey_interval=3)["unclassified_rate"].min() == 1
    said = answer(found.to_dicts(), settings.model_dump())
    assert "no number of years is enough" in said
    assert "about 50 years of counts, 42 more than the 8 so far" in said


def test_a_stocks_errors_carry_over_as_its_pattern_says():
    ones, shape = np.ones(4000), list(grid.PATTERNS).index("carry 0.75")
    _, errors = deviations(Subject("", 0, ones, 0.2 * ones, np.full(4000, shape)), 5, 1)
    assert np.cov(errors[:, 2], errors[:, 3]) == pytest.approx(np.array([[0.2, 0.15], [0.15, 0.2]]), abs=0.015)


def test_a_fixed_period_is_refused():
    with pytest.raises(ViabilityError, match="more counts would add nothing"):
        powers(Settings(windows={"use": ["1995-2014"]}))


def test_a_stocks_study_replays_and_is_reported(viability, history):
    row = ask("SELECT * FROM latest.monitoring_power WHERE error_scale = 1").row(0, named=True)
    n_counts = ask("SELECT count(count) FROM counts WHERE stock = 'Alder Creek'").item()
    assert (row["subject"], row["years_counted"]) == ("Alder Creek", n_counts)
    assert "is reproduced" in viability("replay", row["run_id"]).out
    viability("report", "--run", row["run_id"], "--out", "study.html")
    assert "To detect a decline of 50% in 10 years at Alder Creek" in html_of(history.with_name("study.html"))


def test_options_that_do_not_go_together_are_refused(viability, example):
    assert "either" in viability("study", "monitoring", "--stock", "Alder", "--years-counted", 5, code=2).err
    assert "need --stock" in viability("study", "monitoring", "--run", 1, code=2).err
    assert "decline" in viability("study", "monitoring", "--decline", 30, code=2).err
    assert "no stock 'Nile'" in viability("study", "monitoring", "--stock", "Nile", code=1).err
