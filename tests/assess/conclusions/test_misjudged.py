"""Series that are read rightly, and are easy to judge wrongly."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from pytest import approx

from tests.support.counts import noisy_walk, one, region, stock, tidy
from viability._settings import Settings
from viability.assess import assess
from viability.pipelines.cyclic_findings import with_cycles_named
from viability.pipelines.in_memory import named_tables
from viability.quality import check_series

QUICK = {"estimators": {"methods": ["dennis_holmes", "kalman_reml", "multistock"]}, "windows": {"use": ["recent"]}}
LEVEL = noisy_walk(4, 32, mu=0.02, process_sd=0.15, counting_sd=0.1)
IS_ODD = np.arange(32) % 2 == 1


def tables_of(counts, *only):
    return named_tables(assess(tidy(counts), Settings(**QUICK, wsp={"all_stocks": "rapid_status" in only}), only=only))


@pytest.mark.parametrize("is_run", [IS_ODD, ~IS_ODD])
def test_zeros_in_a_pink_line_that_never_held_fish_are_blanks(is_run):
    zeros, blanks = (
        tables_of(stock("a", np.where(is_run, LEVEL, off), species="Pink"), "stock_status", "indicators")
        for off in (0, np.nan)
    )
    for name in blanks:
        assert_frame_equal(zeros[name], blanks[name])


def test_a_pink_line_that_died_out_keeps_its_zeros_as_does_another_species():
    died = np.where(IS_ODD | (np.arange(32) < 4), LEVEL, 0)
    counts = region(stock("a", died, species="Pink"), stock("b", np.where(IS_ODD, LEVEL, 0), species="Coho"))
    assert tables_of(counts, "describe_units")["units"]["n_counts"].to_list() == [32, 32]


def test_a_pink_stock_with_two_lines_says_that_its_figures_mix_them():
    lapsed = np.where(IS_ODD & (np.arange(32) > 23), np.nan, LEVEL)
    counts = region(stock("both", LEVEL, species="Pink"), stock("lapsed", lapsed, species="Pink"))
    both, lapsed = tables_of(counts, "stock_status")["stock_status"]["caution"]
    assert "mix the odd and even years" in both and "no count after" not in both
    assert "the odd line has no count after 2013" in lapsed


def test_the_units_of_an_index_change_no_result():
    index = np.where(np.arange(32) == 29, 0, np.round(LEVEL / 400))
    small, large = (
        tables_of(
            stock("a", index * scale, count_type="index", esu="E"),
            "stock_status",
            "indicators",
            "review_bands",
            "rapid_status",
        )
        for scale in (0.001, 1000)
    )
    for name, column in (
        ("stock_status", "change"),
        ("stock_status", "change_low"),
        ("indicators", "decline"),
        ("rapid_status", "percent_change"),
    ):
        assert small[name][column].to_list() == approx(large[name][column].to_list(), abs=1e-6)
    assert (small["review_bands"]["raw_total"] * 1e6).to_list() == approx(large["review_bands"]["raw_total"].to_list())


def test_a_cyclic_stock_is_called_so_once_and_its_survey_is_not_blamed():
    cycle = stock("a", LEVEL * np.tile([300, 1, 0.01, 1], 8), species="Sockeye")
    tables = tables_of(cycle, "stock_status", "criteria")
    status = one(tables["stock_status"])
    assert status["caution"].count("cyclic") == 1 and "survey" not in status["caution"]
    assert "cyclic" in status["flags"] and "jump" not in status["flags"]
    assert not tables["criteria"]["reason"].str.contains("survey").any()
    counts = tidy(region(cycle, stock("b", LEVEL * np.repeat([1, 1000], 16), species="Sockeye")))
    findings = with_cycles_named(check_series(counts), counts)
    assert sorted(findings["rule"]) == ["cyclic", "unit_jump"]
    assert "a cycle of 4 years" in one(findings, rule="cyclic")["message"]


def test_rules_about_wild_fish_use_natural_origin_counts_as_they_are():
    facts = {"species": "Chinook", "is_wild_only": True}
    counts = region(
        stock("growing", LEVEL * 1.05 ** np.arange(32), **facts),
        stock("failing", LEVEL * 0.82 ** np.arange(32), **facts),
        stock("stocked", LEVEL * 1.05 ** np.arange(32), frac_wild=0.2, **facts),
        stock("total", LEVEL, species="Chinook"),
    )
    rows = tables_of(counts, "criteria")["criteria"].filter(pl.col("rule") == "survival_100_e0.8")
    assert dict(rows["stock", "verdict"].rows()) == {
        "growing": "met",
        "failing": "not met",
        "stocked": "undetermined",
        "total": "undetermined",
    }
    assert one(rows, stock="growing")["reason"].endswith("hatchery parents, whose share is unknown")
