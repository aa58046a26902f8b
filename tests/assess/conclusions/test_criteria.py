import numpy as np
import polars as pl
import pytest
from pytest import approx

from tests.support.counts import assessed, noisy_walk, one, region, stock, stock_table, tidy
from viability import Settings, ViabilityError, assess_counts, read_settings
from viability.report.evidence.status_words import verdict_words

THRIVING = noisy_walk(1, mu=0.08, process_sd=0.1, counting_sd=0.05, start=5000)
FAILING = noisy_walk(1, mu=-0.25, process_sd=0.1, counting_sd=0.05, start=5000)


@pytest.fixture(scope="module")
def tables():
    wild = {"species": "Chinook", "frac_wild": 1.0}
    return assessed(
        region(
            stock("thriving", THRIVING, **wild, recovery_target=1000.0),
            stock("failing", FAILING, **wild),
            stock("propped up", THRIVING, species="Chinook", frac_wild=0.3),
            stock("vanished", [*THRIVING, 0, 0, 0, 0], **wild),
            stock("short", THRIVING[:5], **wild),
            stock("smooth", 1000 * 1.1 ** np.arange(20), **wild),
            stock("redds", THRIVING, **wild, count_type="index"),
            stock("few shares", THRIVING, species="Chinook", frac_wild=[0, *[None] * 19]),
            stock("bears", FAILING),
            stock("odd last", [*THRIVING[:-1], 999_999], **wild),
            stock("hatchery", THRIVING, species="Chinook", frac_wild=[*[0] * 17, None, 0.3, 0.3]),
            stock("rebounding", [*FAILING * 1000, *THRIVING], **wild),
        )
    )


@pytest.mark.parametrize(
    ("name", "rule_set", "rule", "verdict", "is_concern"),
    [
        ("thriving", "biop_2000", "survival_100_e0.8", "met", False),
        ("thriving", "biop_2000", "recovery_48_e0.2", "met", False),
        ("thriving", "noaa_viability", "quasi_extinction_100", "met", False),
        ("thriving", "iucn", "a2_vulnerable", "not met", False),
        ("failing", "biop_2000", "recovery_growth_e0.2", "not met", True),
        ("failing", "iucn", "a2_critically_endangered", "met", True),
        ("failing", "iucn", "e_vulnerable", "met", True),
        ("failing", "cosewic", "a2_endangered", "met", True),
        ("propped up", "biop_2000", "survival_100_e0.8", "not met", True),
        ("vanished", "biop_2000", "survival_24_e0.2", "not met", True),
        ("vanished", "biop_2000", "recovery_growth_e0.2", "not met", True),
        ("vanished", "iucn", "a2_critically_endangered", "met", True),
        ("vanished", "iucn", "e_vulnerable", "undetermined", True),
        ("hatchery", "iucn", "e_vulnerable", "undetermined", None),
        ("hatchery", "noaa_viability", "quasi_extinction_100", "undetermined", None),
        ("rebounding", "noaa_viability", "quasi_extinction_100", "undetermined", None),
        ("short", "biop_2000", "survival_24_e0.2", "undetermined", None),
        ("smooth", "noaa_viability", "quasi_extinction_100", "undetermined", None),
        ("redds", "noaa_viability", "quasi_extinction_100", "undetermined", None),
        ("few shares", "biop_2000", "survival_100_e0.8", "undetermined", None),
        ("few shares", "iucn", "e_critically_endangered", "not met", False),
        ("bears", "iucn", "a2_vulnerable", "undetermined", None),
        ("bears", "iucn", "e_vulnerable", "met", True),
    ],
)
def test_verdicts(tables, name, rule_set, rule, verdict, is_concern):
    row = one(tables["criteria"].drop("hatchery_effectiveness"), stock=name, rule_set=rule_set, rule=rule)
    assert (row["verdict"], row["is_concern"]) == (verdict, is_concern)
    assert row["reason"] or verdict != "undetermined"


def test_values_are_those_of_the_other_views(tables):
    which = {"stock": "failing", "method": "dennis_holmes", "window_name": "recent", "hatchery_effectiveness": 0}
    decline = one(tables["criteria"], stock="failing", rule="a2_vulnerable", hatchery_effectiveness=0)
    assert (decline["value"], decline["horizon_years"]) == (
        approx(-one(tables["stock_status"], stock="failing")["change"]),
        12,
    )
    risk = one(tables["risks"], **which, metric="quasi_extinction", horizon_years=100)
    assert one(tables["criteria"], **which, rule="quasi_extinction_100")["value"] == risk["probability"]


def alternatives(tables, name, rule):
    rows = tables["criteria_alternatives"].filter(stock=name, rule=rule)
    return {row["alternative"]: row for row in rows.to_dicts()}


def test_each_alternative_is_a_risk_of_the_other_views(tables):
    ways = alternatives(tables, "rebounding", "survival_100_e0.2")
    keys = {name: (way["method"], way["window_name"], way["hatchery_effectiveness"]) for name, way in ways.items()}
    assert keys == {
        "stated": ("dennis_holmes", "recent", 0.2),
        "full_window": ("dennis_holmes", "full", 0.2),
        "pooled": ("pooled", "recent", 0.2),
        "hatchery": ("dennis_holmes", "recent", 0.8),
    }
    for way in ways.values():
        which = {key: way[key] for key in ("stock", "method", "window_name", "hatchery_effectiveness")}
        assert (
            way["value"] == one(tables["risks"], **which, metric="extinction_within", horizon_years=100)["probability"]
        )


def test_good_news_that_needs_its_window_is_not_robust(tables):
    verdicts = tables["criteria"].filter(rule="survival_100_e0.2").drop("hatchery_effectiveness")
    assert [
        one(verdicts, stock=name)[key] for name in ("rebounding", "thriving") for key in ("verdict", "is_robust")
    ] == [
        *("met", False),
        *("met", True),
    ]
    assert alternatives(tables, "rebounding", "survival_100_e0.2")["full_window"]["verdict"] == "not met"


def test_the_alternatives_are_tried_even_if_the_run_does_not_store_them():
    counts = stock("rebounding", [*FAILING * 1000, *THRIVING], species="Chinook")
    narrow = assessed(counts, estimators={"methods": ["dennis"]}, windows={"use": ["2010-2029"]})
    assert alternatives(narrow, "rebounding", "quasi_extinction_100").keys() == {"stated", "full_window", "pooled"}


def test_a_past_decline_is_tested_at_the_ends_of_its_interval(tables):
    ways, status = alternatives(tables, "failing", "a2_vulnerable"), one(tables["stock_status"], stock="failing")
    assert [-ways[name]["value"] for name in ways] == approx([status[f"change{end}"] for end in ("", "_high", "_low")])


def test_a_user_adds_a_rule_set_as_a_file(folder):
    (folder / "agency").mkdir()
    (folder / "agency/settings.toml").write_text("[criteria]\nrule_sets = ['ours.toml']")
    rule = "[[rules]]\nname = 'halving'\nquantity = 'decline_within'\n"
    rule += "threshold = 0.5\nyears = 15\nhatchery_effectiveness = [0.5]\n"
    (folder / "agency/ours.toml").write_text(rule + "at_most = 0.2")
    counts = stock("A", FAILING, species="Coho", frac_wild=0.9)
    criteria = assess_counts(counts, read_settings("agency/settings.toml")).tables["criteria"]
    assert criteria.select("rule_set", "rule", "verdict", "hatchery_effectiveness").rows() == [
        ("ours", "halving", "not met", 0.5)
    ]
    for mistake, message in (("at_mots = 0.2", "Did you mean 'rules.at_most'"), ("at_most = 20", "such as 0.05")):
        (folder / "agency/ours.toml").write_text(rule + mistake)
        with pytest.raises(ViabilityError, match=f"ours.toml.*{message}"):
            assess_counts(pl.DataFrame(counts), read_settings("agency/settings.toml"))


def test_good_news_that_an_odd_count_could_explain_is_in_doubt(tables):
    for name, is_doubted in (("odd last", True), ("thriving", False)):
        good = tables["criteria"].filter(stock=name, is_concern=False).to_dicts()
        assert {verdict_words(row).endswith("in doubt") for row in good} == {is_doubted}


@pytest.mark.parametrize(("column", "before", "after"), [("method_code", "1", "2"), ("count_type", "index", "total")])
def test_any_break_in_the_counts_puts_every_good_verdict_in_doubt(column, before, after):
    counts = stock("Alder", noisy_walk(3, 30, mu=0.05, process_sd=0.1, counting_sd=0.05), species="Coho")
    broken = counts.with_columns(pl.Series(column, [before] * 20 + [after] * 10))
    for frame, is_in_doubt in ((counts, False), (broken, True)):
        good = stock_table("criteria", tidy(frame), Settings()).filter(is_concern=False)
        assert good["is_in_doubt"].unique().to_list() == [is_in_doubt]
