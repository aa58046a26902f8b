import numpy as np
import polars as pl
from polars.testing import assert_frame_equal
from pytest import approx

from tests.benchmarks.known_error import coverage_and_width, surveyed
from tests.support.counts import assessed, noisy_walk, one, region, stock, stock_table, tidy
from viability import Settings

QUICK = {"windows": {"use": ["full"]}, "criteria": {"rule_sets": []}, "risk": {"draws": 128}}


def test_known_errors_narrow_the_interval_on_the_change_and_keep_its_coverage():
    frame, truth = surveyed(100)
    found = []
    for counts in (frame.drop("count_cv"), frame):
        settings = Settings(**QUICK, estimators={"methods": ["dennis_holmes"]})
        status = stock_table("stock_status", tidy(counts), settings).sort("stock")
        found.append(coverage_and_width(status["change_low"].to_numpy(), status["change_high"].to_numpy(), truth))
    (_, plain_width), (held, width) = found
    assert held >= 0.91  # two standard errors under 95%
    assert width < 0.8 * plain_width


def test_a_poor_count_weighs_less_and_only_where_errors_are_used():
    steady = noisy_walk(1, mu=0, process_sd=0.05, counting_sd=0.1)
    frame = region(
        stock("poor end", [*steady[:-1], steady[-1] / 20], esu="A", count_cv=[*[0.1] * 19, 20]),
        stock("neighbour", noisy_walk(2, mu=0, process_sd=0.05, counting_sd=0.1), esu="A"),
        stock("apart", noisy_walk(3), esu="B"),
    )
    plain, weighed = (assessed(counts, **QUICK) for counts in (frame.drop("count_cv"), frame))
    for method in ("kalman", "kalman_reml", "multistock"):
        before, after = (one(each["estimates"], stock="poor end", method=method) for each in (plain, weighed))
        assert abs(after["mu"]) < 0.02 < -before["mu"]
        assert after["sigma2_nonprocess"] >= np.log1p(np.array([*[0.1] * 19, 20]) ** 2).mean() - 1e-9
        assert "known_errors" in after["flags"]
    assert one(weighed["stock_status"], stock="poor end")["change"] == approx(0, abs=0.3)
    assert one(plain["stock_status"], stock="poor end")["change"] < -0.5
    ignoring = (pl.col("esu") == "B") | ~pl.col("method").is_in(["kalman", "kalman_reml", "multistock"])
    for table in ("estimates", "risks"):
        assert_frame_equal(plain[table].filter(ignoring), weighed[table].filter(ignoring), check_exact=True)
