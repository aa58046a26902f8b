import duckdb
import numpy as np
import polars as pl
import pytest

from tests.support.counts import noisy_walk, one, region, stock, stock_table, tidy
from viability import Settings
from viability.assess import resolve_settings
from viability.assess.hindcast import track_record
from viability.assess.hindcast.cases import Hindcast
from viability.assess.hindcast.outcomes import Outcomes
from viability.assess.review.priors import Priors
from viability.assess.review.risk import learned_risk_prior, risks_of
from viability.assess.review.roster import populations_of
from viability.assess.series.populations import with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.report.evidence.track_record import backtest_sentences

SETTINGS = resolve_settings(Settings())
HIGH, LOW, GAP = [300.0], [50.0], [np.nan]


def cases_of(counts, origins=(2000,)):
    panel = stock_panel(counts, SETTINGS)
    hindcast = Hindcast(counts, panel, SETTINGS, is_full=False, outcomes=Outcomes.of(panel, SETTINGS))
    cases = pl.concat(hindcast.cases(year, ("quasi_extinction",)) for year in origins)
    return cases.join(panel.units.select("unit_id", "stock"), on="unit_id", how="left")


def since_1981(**endings):
    """Each stock's counts from 1997 on are given."""
    pasts = np.exp(np.random.default_rng(0).normal(5, 0.5, (len(endings), 16))).round()
    return region(*(stock(name, [*past, *endings[name]], 1981) for name, past in zip(endings, pasts, strict=True)))


def test_the_event_is_four_counted_years_running_among_those_followed_and_not_yet_there():
    frame = since_1981(
        already=LOW * 29,
        finishes=HIGH + LOW * 4 + HIGH * 24,
        in_year_11=HIGH * 11 + LOW * 4 + HIGH * 14,
        broken=HIGH * 5 + LOW * 2 + GAP + LOW * 2 + HIGH * 19,
        stops=HIGH * 4 + LOW * 12,
        patchy=HIGH * 4 + (GAP + HIGH) * 13,
    )
    cases = cases_of(tidy(frame))
    for method in ("gompertz", "dennis_holmes"):
        assert set(cases.filter(subset=method)["stock", "horizon_years", "occurred"].rows()) == {
            ("finishes", 10, True),
            ("finishes", 25, True),
            ("in_year_11", 10, False),
            ("in_year_11", 25, True),
            ("broken", 10, False),
            ("broken", 25, False),
            ("stops", 10, True),
        }


def test_a_risk_of_all_fish_is_not_judged_on_the_wild_fish_told_apart_later():
    counts = tidy(since_1981(a=HIGH * 29)).with_columns(frac_wild=pl.when(pl.col("year") > 2000).then(0.1))
    assert cases_of(counts)["occurred"].to_list() == [False] * 4


def test_the_risks_are_those_of_a_run_that_had_no_later_counts():
    frame = region(*(stock(str(seed), noisy_walk(seed, 45, mu=-0.08), 1981) for seed in range(4)))
    cases = cases_of(tidy(frame)).filter(horizon_years=25)
    earlier = tidy(frame).filter(pl.col("year") <= 2000)
    populations = populations_of(with_populations(stock_panel(earlier, SETTINGS), SETTINGS), SETTINGS).populations
    risks = risks_of(populations, Priors.for_all(learned_risk_prior(populations)), SETTINGS, [25])[:, 0]
    settings = Settings(estimators={"methods": ["dennis_holmes"]}, risk={"extinction_horizons": [25]})
    classic = stock_table("risks", earlier, settings).filter(
        metric="quasi_extinction", method="dennis_holmes", window_name="recent", horizon_years=25
    )
    said = {
        "gompertz": {each.names.population: risk for each, risk in zip(populations, risks, strict=True)},
        "dennis_holmes": dict(classic["stock", "probability"].rows()),
    }
    assert cases["expected"].is_between(0.02, 0.98).sum() >= 3
    assert cases["expected"].to_list() == [said[method][name] for method, name in cases["subset", "stock"].rows()]


def test_on_noaas_counts_gompertz_expects_about_what_happened_and_beats_dennis_holmes(noaa_tidy):
    cases = cases_of(noaa_tidy, range(1955, 1995, 5)).filter(horizon_years=25).drop("stock")
    record = track_record._scores([cases], is_sample=False).with_columns(run_id=1)
    ours, classic = (one(record, subset=method) for method in ("gompertz", "dennis_holmes"))
    assert ours["n_cases"] == classic["n_cases"] > 100
    assert ours["expected_share"] == pytest.approx(ours["observed_share"], rel=1 / 3)
    assert ours["brier"] < classic["brier"]
    errors = cases.filter(subset="gompertz").select((pl.col("expected") - pl.col("occurred")) ** 2)
    assert ours["brier"] == pytest.approx(errors.mean().item())

    with duckdb.connect() as connection:
        connection.register("backtest_track_record", record)
        connection.register("track_record", record.clear())
        text = backtest_sentences(connection, 1)[0]
    assert f"of {ours['n_cases']} cases" in text
    assert text.index(f"{ours['brier']:.3f}") < text.index("Dennis-Holmes") < text.index(f"{classic['brier']:.3f}")
