import pytest

from viability._base.text import risk_with_interval
from viability.report.evidence.status_table import _risk
from viability.report.evidence.status_words import verdict_words
from viability.report.page.wording import FILTERS
from viability.report.records.rule_sets import title_of


@pytest.mark.parametrize(("is_vote", "title"), [(True, "Viability by a five-way vote"), (False, "Viability")])
def test_an_old_runs_title_is_not_shown(is_vote, title):
    stored = {"name": "noaa_viability", "title": "NOAA viability", "rules": [{"needs_agreement": is_vote}]}
    assert title_of(stored) == title


def test_a_value_that_passes_is_failed_by_the_vote_in_so_many_words():
    row = {"verdict": "not met", "is_robust": False, "is_in_doubt": False}
    assert verdict_words(row | {"is_outvoted": True}) == "not met by the vote, though its value passes"
    assert verdict_words(row | {"is_outvoted": False}) == "not met, not robust"


def test_a_value_is_not_rounded_onto_its_limit():
    shown = [FILTERS["tested"]({"value": value}, "quasi_extinction", 0.05) for value in (0.0503, 0.05, 0.07)]
    assert shown == ["5.03%", "5.0%", "7.0%"]


def test_a_fit_without_process_variance_has_a_range_of_risk_and_no_point():
    assert risk_with_interval(0, 0, 1, "process_variance_zero") == "anywhere from <1% to >99%"
    assert risk_with_interval(0, 0, 0.3, "short_series") == "<1% (<1% to 30%)"
    assert risk_with_interval(0.001, 0, 1) == "anywhere from <1% to >99%"


@pytest.mark.parametrize(
    ("high", "flags", "cell"),
    [
        (1, "process_variance_zero", ("anywhere", "<1% to >99%")),
        (0.3, "", ("<1%", "<1% to 30%")),
        (None, "", ("<1%", "")),
    ],
)
def test_the_evidence_table_has_that_range_in_two_lines(high, flags, cell):
    assert _risk({"decline_risk": 0, "decline_risk_low": 0, "decline_risk_high": high, "flags": flags}) == cell
